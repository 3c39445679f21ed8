// Town markers and names: as many as fit without touching, the most important first.

const towns = records(data.towns);
const townKey = town => `${town.name}|${town.lon}|${town.lat}`;
const townsByKey = new Map(towns.map(town => [townKey(town), town]));
const landmarks = records(data.labels).map(
  label => Object.assign(townsByKey.get(townKey(label)) || { hasColumn: label.has_column }, label));
const places = [...new Set([...landmarks, ...towns])];
const labelLayer = L.layerGroup().addTo(map);
const ruler = document.createElement("canvas").getContext("2d");
let labelled = [];

function drawLabels() {
  labelLayer.clearLayers();
  labelled = [];
  const size = map.getSize(), view = map.getBounds();
  const taken = data.epicentres.map(place => map.latLngToContainerPoint(place))
    .map(star => L.bounds(star.subtract([8, 8]), star.add([8, 8])));
  const room = size.x * size.y / (map.getZoom() < 10 ? 13000 : 5000);
  for (const town of places) {
    if (labelled.length > room) break;
    if (!view.contains([town.lat, town.lon])) continue;
    const point = map.latLngToContainerPoint([town.lat, town.lon]);
    const name = (town.label || town.name).slice(0, 40);
    ruler.font = `${town.is_city ? 700 : 400} 12px system-ui, sans-serif`;
    const box = L.bounds(point.subtract([7, 10]), point.add([ruler.measureText(name).width + 12, 10]));
    if (taken.some(other => other.intersects(box))) continue;
    taken.push(box);
    labelled.push(town);
    const className = `place${town.is_city ? " city" : ""}${town.hasColumn ? " column" : ""}`;
    const icon = L.divIcon({ className, html: element("span", "", name), iconSize: [0, 0] });
    L.marker([town.lat, town.lon], { icon, interactive: false, keyboard: false }).addTo(labelLayer);
  }
}

function townNear(place, withinPx) {
  const point = map.latLngToContainerPoint(place);
  const distance = town => point.distanceTo(map.latLngToContainerPoint([town.lat, town.lon]));
  return labelled.filter(town => distance(town) <= withinPx).sort((a, b) => distance(a) - distance(b))[0];
}
