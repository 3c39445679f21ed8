// Which places a text means: in any case, without accents, abbreviated, mistyped, or as coordinates.

const folded = name => name.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
const unsainted = name => folded(name.replace(/(^|\s)(s|san|sant|santa|santo|st|sv)(?=[\s.'’`])/gi, " s"));
const searchIndex = places.map(town => ({ town, keys: [folded(town.name), unsainted(town.name)] }));

// The fewest wrong, missing, extra or exchanged letters between what is typed and the start of a name.
function slips(typed, name) {
  const rows = [Array.from({ length: name.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= typed.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= name.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (typed[i - 1] !== name[j - 1]));
      if (i > 1 && j > 1 && typed[i - 1] === name[j - 2] && typed[i - 2] === name[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  const last = rows[typed.length];
  return Math.min(...last) + (last[name.length] > Math.min(...last) ? 0.1 : 0);
}

// As 46.27, 13.14 or 46,27 13,14 or 46°16'12"N 13°08'E; in either order.
function coordinatesIn(typed) {
  if (/[^\d\s.,;°'"′″’()+\-nsewo]/i.test(typed.replace(/lat|lon|lng|[:=]/gi, ""))) return null;
  const numbers = typed.includes(".") ? typed : typed.replace(/(\d),(\d)/g, "$1.$2");
  const angle = /(-?\d+(?:\.\d+)?)(?:\s*°\s*(?:([\d.]+)\s*['′’](?:\s*([\d.]+)\s*(?:["″]|''))?)?)?\s*([swo]\b)?/gi;
  const angles = [...numbers.matchAll(angle)].map(
    ([, degrees, minutes = 0, seconds = 0, isNegative]) => (isNegative ? -1 : 1) * (+degrees + minutes / 60 + seconds / 3600));
  return angles.length === 2 && angles.every(Number.isFinite) ? angles : null;
}

function matchesFor(typed) {
  const angles = coordinatesIn(typed);
  if (angles && !places.some(town => town.name === typed)) {
    return [angles, [...angles].reverse()].flatMap(([lat, lon]) => {
      const there = places.find(town => Math.hypot(town.lat - lat, town.lon - lon) < 2e-5);
      return there || (bounds.contains([lat, lon]) ? { name: `${+lat.toFixed(5)}, ${+lon.toFixed(5)}`, lat, lon, isPoint: true } : []);
    }).slice(0, 1);
  }
  const wanted = [folded(typed), unsainted(typed)].map(key => key.slice(0, 120));
  const best = rank => searchIndex
    .map(({ town, keys }) => [Math.min(...keys.map((key, i) => rank(wanted[i], key))), town])
    .filter(([score]) => score < Infinity).sort(([a], [b]) => a - b).slice(0, 8).map(([, town]) => town);
  if (!wanted[0]) return [];
  const found = best((part, key) => key === part ? 0 : key.startsWith(part) ? 1 : key.includes(part) ? 2 : Infinity);
  if (found.length || wanted[0].length < 4 || wanted[0].length > 40) return found;
  return best((part, key) => {
    const count = slips(part, key);
    return count < (part.length < 7 ? 2 : 3) ? count : Infinity;
  });
}
