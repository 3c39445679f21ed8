// The search box: by pointer or by keyboard, and from the page's address.

const searchBox = document.getElementById("search"), matchList = document.getElementById("matches");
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
  if (!matches.length) matchList.append(element("li", "faint", coordinatesIn(searchBox.value) ? text.off_map : text.no_match));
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
  showPopup(place, town.isPoint ? null : town);
}

searchBox.addEventListener("input", () => {
  matches = matchesFor(searchBox.value);
  chosen = 0;
  showMatches(Boolean(folded(searchBox.value)));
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

// A place's address is map.html#town=Gemona del Friuli, or its coordinates in place of the name.
function addressOf(place, town) {
  const isUnique = town && places.filter(other => other.name === town.name).length === 1;
  return `#town=${encodeURIComponent(isUnique ? town.name : `${place.lat.toFixed(5)},${place.lng.toFixed(5)}`)}`;
}

function followAddress() {
  const [[key, value] = []] = new URLSearchParams(location.hash.slice(1));
  const wanted = value || key || "", [match] = matchesFor(wanted);
  if (match) goTo(match);
  else if (wanted) {
    [searchBox.value, matches] = [wanted, []];
    showMatches(true);
  }
}
addEventListener("hashchange", followAddress);
