// Puts the map together and wires its controls.

const STAR = '<svg viewBox="-12 -12 24 24"><path fill="#fff" stroke="#000" stroke-width="1.3" ' +
  'd="M0-11 2.6-3.6 10.5-3.4 4.2 1.4 6.5 8.9 0 4.4-6.5 8.9-4.2 1.4-10.5-3.4-2.6-3.6Z"/></svg>';
const layerChoice = document.getElementById("layer"), tileChoice = document.getElementById("tiles");

map.createPane("shaking").style.zIndex = 350;
const overlay = L.imageOverlay(data.layers[data.shown[0]].image, bounds, { pane: "shaking", className: "shaking" }).addTo(map);
const borders = L.polyline(municipalities.flatMap(municipality => municipality.rings),
  { color: "#000", weight: 0.6, opacity: 0.35, interactive: false });
const tiles = L.tileLayer("https://{s}.tile.opentopomap.org/{z}/{x}/{y}.png",
  { attribution: "© OpenStreetMap contributors, SRTM, OpenTopoMap (CC BY-SA)" });

L.control.zoom({ zoomInTitle: text.zoom_in, zoomOutTitle: text.zoom_out }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
map.attributionControl.setPrefix("Leaflet").addAttribution("NOAA GLOBE, ISTAT, GeoNames");
for (const epicentre of data.epicentres) {
  const icon = L.divIcon({ className: "epicentre", html: STAR, iconSize: [26, 26] });
  L.marker(epicentre, { icon, interactive: false, keyboard: false, zIndexOffset: 1000 }).addTo(map);
}

let losses = null;

function showLayer() {
  const name = layerChoice.value;
  if (losses) losses.remove();
  losses = name in data.impact.layers ? impactLayer(name).addTo(map) : null;
  if (losses) overlay.remove(); else overlay.setUrl(data.layers[name].image).addTo(map);
  for (const section of document.querySelectorAll("#legend section")) {
    section.hidden = section.dataset.layer !== layerChoice.value;
  }
}

function inspect(place) {
  const town = townNear(place, matchMedia("(pointer: coarse)").matches ? 16 : 8);
  showPopup(town ? L.latLng(town.lat, town.lon) : place, town);
}

layerChoice.addEventListener("change", showLayer);
tileChoice.checked = false;  // a browser may remember it from the last visit
tileChoice.addEventListener("change", () => {
  if (tileChoice.checked) tiles.addTo(map); else tiles.remove();
  overlay.setOpacity(tileChoice.checked ? 0.6 : 1);
  map.getPane("relief").hidden = tileChoice.checked;
});
map.on("click", event => inspect(event.latlng));
map.getContainer().addEventListener("keydown", event => {
  if (event.key === "Enter" && event.target === map.getContainer()) inspect(map.getCenter());
});
document.addEventListener("keydown", event => { if (event.key === "Escape") map.closePopup(); });
map.on("moveend", () => {
  drawLabels();
  if (map.getZoom() >= 10) borders.addTo(map); else borders.remove();
});

map.fitBounds(bounds, { animate: false });
map.setMinZoom(Math.max(map.getZoom() - 2, 0));
showLayer();
followAddress();
