// The places whose observations the map follows.

function observedValues(station) {
  const rows = station.values.map(([measure, value, isOutlier]) => element("tr", "",
    element("th", "", measure === "MCS" ? measure : `${measure} (${measure === "PGV" ? "cm/s" : "g"})`),
    element("td", "", value.toLocaleString(data.language, { maximumSignificantDigits: 3 }), isOutlier ? " ✖" : "")));
  return element("div", "popup", element("h3", "", station.name),
    element("p", "", text[station.kind]), element("table", "", ...rows));
}

for (const station of records(data.stations).filter(({ lat, lon }) => bounds.contains([lat, lon]))) {
  const icon = L.divIcon({ className: `observed ${station.kind}`, iconSize: [14, 14] });
  L.marker([station.lat, station.lon], { icon, keyboard: false, title: station.name })
    .bindPopup(() => observedValues(station), { minWidth: 180 }).addTo(map);
}
