// Fills in a hospital's coordinates from a pin that can be dragged.
import { baseMap, positionOf } from "./basemap.js";

const latitude = document.getElementById("id_latitude");
const longitude = document.getElementById("id_longitude");
const saveButton = document.getElementById("save-pin");
const position = positionOf(document.getElementById("pin").dataset.position);
const [map, counties] = baseMap(document.getElementById("map"));
const icon = L.divIcon({ className: "pin-marker", iconSize: [26, 26] });
const pin = L.marker(position ?? [0, 0], { icon, draggable: true, autoPan: true, keyboard: false });

function moveTo(point) {
  const { lat, lng } = point.wrap();
  pin.setLatLng(point).addTo(map);
  latitude.value = lat.toFixed(4);
  longitude.value = lng.toFixed(4);
  document.getElementById("pin-at").textContent = `${latitude.value}, ${longitude.value}`;
  saveButton.hidden = false;
}

async function showRegion() {
  const bounds = (await counties)?.getBounds();
  if (bounds?.isValid()) map.fitBounds(bounds);
}

pin.on("dragend", () => moveTo(pin.getLatLng()));
map.on("click", ({ latlng }) => moveTo(latlng));
saveButton.addEventListener("click", () => latitude.form.requestSubmit());
if (position) {
  map.setView(position, 11, { animate: false });
  pin.addTo(map);
} else {
  showRegion();
}
