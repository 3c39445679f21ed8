// The search box: any case, with or without accents, by pointer or by keyboard.

const searchBox = document.getElementById("search"), matchList = document.getElementById("matches");
const folded = name => name.normalize("NFKD").toLowerCase().replace(/[\p{M}\s'’`.-]/gu, "");
const searchIndex = places.map(town => [folded(town.name), town]);
let matches = [], chosen = 0;

function showMatches(isOpen) {
  matchList.replaceChildren(...matches.map((town, index) => {
    const item = element("li", "", town.name);
    item.id = `match-${index}`;
    item.setAttribute("role", "option");
    item.setAttribute("aria-selected", index === chosen);
    item.addEventListener("mousedown", event => { event.preventDefault(); goTo(town); });
    return item;
  }));
  if (!matches.length) matchList.append(element("li", "faint", text.no_match));
  matchList.hidden = !isOpen;
  searchBox.setAttribute("aria-expanded", isOpen);
  searchBox.setAttribute("aria-activedescendant", isOpen && matches.length ? `match-${chosen}` : "");
}

function goTo(town) {
  searchBox.value = town.name;
  showMatches(false);
  if (matchMedia("(pointer: coarse)").matches) searchBox.blur();  // puts the phone's keyboard away
  const place = L.latLng(town.lat, town.lon);
  map.setView(place, Math.max(map.getZoom(), 11), { animate: false });
  showPopup(place, town);
}

searchBox.addEventListener("input", () => {
  const wanted = folded(searchBox.value);
  const rank = name => name === wanted ? 0 : name.startsWith(wanted) ? 1 : 2;
  matches = searchIndex.filter(([name]) => wanted && name.includes(wanted))
    .sort(([a], [b]) => rank(a) - rank(b)).slice(0, 8).map(([, town]) => town);
  chosen = 0;
  showMatches(Boolean(wanted));
});
searchBox.addEventListener("blur", () => showMatches(false));
searchBox.addEventListener("keydown", event => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step && matches.length) {
    event.preventDefault();
    chosen = (chosen + step + matches.length) % matches.length;
    showMatches(true);
  } else if (event.key === "Enter" && matches.length) goTo(matches[chosen]);
  else if (event.key === "Escape") showMatches(false);
});
