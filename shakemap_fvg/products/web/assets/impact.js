// Losses by municipality: as layers, and in the pop-up.

// Two digits at most, as in the report.
function rough(count) {
  if (count < 0.95) return count < 0.05 ? "0" : "<\u00a01";
  return Math.round(Number(count.toPrecision(2))).toLocaleString(data.language);
}

function impactLayer(name) {
  const { breaks, colours } = data.impact.layers[name];
  const frame = L.bounds([west, south], [east, north]);
  const backdrop = L.rectangle(bounds, { pane: "shaking", interactive: false, stroke: false, fillColor: "#dcdcdc", fillOpacity: 1 });
  return L.layerGroup([backdrop, ...municipalities.map(place => {
    const fillColor = colours[breaks.filter(edge => place[name] >= edge).length];
    const style = { pane: "shaking", interactive: false, color: "#666", weight: 0.4, fillColor, fillOpacity: 0.9 };
    const rings = place.rings.map(ring => L.PolyUtil.clipPolygon(ring.map(([lat, lon]) => L.point(lon, lat)), frame)
      .map(({ x, y }) => [y, x]));
    return rings.length ? L.polygon(rings, style) : L.circleMarker([place.lat, place.lon], style);
  })]);
}

function impactTable(heading, rows) {
  return element("table", "impact", element("caption", "", heading), ...rows.map(([name, value]) =>
    element("tr", "", element("th", "", data.impact.names[name]), element("td", "", value))));
}

function municipalLosses(municipality) {
  const rows = Object.keys(data.impact.layers).map(name => [name, rough(municipality[name])]);
  return impactTable(data.impact.heading, rows);
}

function ownDamage(town) {
  return impactTable("", [["mean_grade", fixed(town.mean_grade, 1)], ["p_d5", percent(town.p_d5)]]);
}
