// Puts a page's rows on a map. It reads them as they stand, so the map can't disagree with the list.
import { baseMap, positionOf } from "./basemap.js";
import { arrange } from "./labels.js";
import { morphChildren } from "./morph.js";

// Each has its own shape and colour. The most pressing come first.
const LOOKS = ["closed", "diverting", "ask", "reference", "accepting", "unsuited"];
const URGENT = ["closed", "diverting", "ask"];
const BOARD_KEY = {
  closed: "Closed",
  diverting: "On divert",
  reference: "Divert for reference only",
  accepting: "Open",
};
// A destination check opens on this many of the first in its list.
const NEAREST = 6;
const NARROW = 500;
const CLOSE_ZOOM = 10;

const [map] = baseMap(document.getElementById("map"));
const markers = new Map();
const hereMarker = L.circleMarker([0, 0], { radius: 7, className: "here", interactive: false });
let drawn = "";
let framed = "";

function span(className, ...children) {
  const element = document.createElement("span");
  element.className = className;
  element.append(...children);
  return element;
}

function textsIn(row, selector) {
  return [...row.querySelectorAll(selector)].map((element) => element.textContent.trim());
}

function statusOf(row) {
  const verdict = row.querySelector(".verdict");
  if (verdict) {
    const word = verdict.textContent.replace(/\.$/, "");
    return { look: verdict.closest("div").className, word, keyWord: word };
  }
  const closures = textsIn(row, ".kind.closed");
  if (closures.length) return { look: "closed", word: closures[0] };
  const diverts = textsIn(row, ".divert.crews .kind");
  const overload = row.querySelector(".must-accept") ? ["overload"] : [];
  if (diverts.length) return { look: "diverting", word: [...diverts, ...overload].join(", ") };
  const others = textsIn(row, ".divert .kind");
  if (others.length) return { look: "reference", word: `${others.join(", ")} (reference)` };
  return { look: "accepting", word: "Open" };
}

function readRows() {
  const rows = document.querySelectorAll("[data-marker]:not(.crews-only :not(:has(.divert.crews)))");
  return [...rows].map((row, rank) => ({
    rank,
    row,
    slug: row.dataset.marker,
    name: row.dataset.name,
    position: positionOf(row.dataset.position),
    isApproximate: "approximate" in row.dataset,
    ...statusOf(row),
  }));
}

function details({ row, isApproximate }) {
  const copy = row.cloneNode(true);
  for (const element of copy.querySelectorAll(".pin, .notes"))
    element.replaceWith(...element.querySelectorAll(".note"));
  // The stream finds rows by their IDs.
  for (const element of copy.querySelectorAll("[id]")) element.removeAttribute("id");
  const box = document.createElement("div");
  box.className = row.className;
  box.append(...copy.childNodes);
  if (isApproximate) box.append(span("quiet w-100", "Placed by its ZIP code."));
  return box;
}

function newMarker(position) {
  const icon = L.divIcon({ className: "marker", html: span("spot"), iconSize: [0, 0], popupAnchor: [0, -8] });
  const marker = L.marker(position, { icon, autoPanOnFocus: true }).addTo(map);
  marker.bindPopup("", { minWidth: 220, maxWidth: 280 });
  marker.on("popupopen", () => marker.setPopupContent(details(marker.hospital)));
  marker.on("keydown", ({ originalEvent }) => originalEvent.key === "Escape" && marker.closePopup());
  return marker;
}

function showMarker(hospital) {
  const marker = markers.get(hospital.slug) ?? newMarker(hospital.position);
  markers.set(hospital.slug, marker);
  marker.hospital = hospital;
  marker.setLatLng(hospital.position).setZIndexOffset(-1000 * LOOKS.indexOf(hospital.look));
  marker.getElement().ariaLabel = `${hospital.name}: ${hospital.word}`;
  const spot = marker.getElement().firstChild;
  spot.dataset.look = hospital.look;
  spot.replaceChildren(span("shape"), span("label", span("hospital-name", hospital.name), span("word", hospital.word)));
}

function showKey(hospitals) {
  const words = new Map(hospitals.map(({ look, keyWord }) => [look, keyWord ?? BOARD_KEY[look]]));
  const entries = LOOKS.filter((look) => words.has(look)).map((look) => {
    const entry = span("key", span("shape"), words.get(look));
    entry.dataset.look = look;
    return entry;
  });
  const missing = hospitals.filter(({ position }) => !position);
  const diverting = missing.filter(({ look }) => URGENT.includes(look)).length;
  if (missing.length) {
    entries.push(
      span("danger", `Not on the map, with no known position: ${missing.length}, of which ${diverting} on divert.`),
    );
  }
  document.getElementById("map-key").replaceChildren(...entries);
}

// A crew looks first for where it can go.
function isAnswer({ keyWord, look, rank }) {
  return Boolean(keyWord) && look === "accepting" && rank < NEAREST;
}

function importance(hospital) {
  return isAnswer(hospital) ? 1 : -LOOKS.indexOf(hospital.look);
}

function arrangeLabels() {
  for (const marker of markers.values()) marker.getElement().firstChild.dataset.detail = "none";
  const inView = [...markers.values()].filter((marker) => map.getBounds().contains(marker.getLatLng()));
  inView.sort((a, b) => importance(b.hospital) - importance(a.hospital));
  const pins = inView.map((marker) => ({
    element: marker.getElement().firstChild,
    point: map.latLngToContainerPoint(marker.getLatLng()),
    // On a phone, these labels would crowd the ones that a crew is looking for.
    staysBare: marker.hospital.look === "unsuited" && map.getSize().x < NARROW && map.getZoom() < CLOSE_ZOOM,
    needsName: isAnswer(marker.hospital),
    isUrgent: isAnswer(marker.hospital) || URGENT.includes(marker.hospital.look),
  }));
  arrange(pins, map.getContainer());
}

// Only another choice of hospitals moves the map. A change of status never does.
function frame(placed) {
  const here = positionOf(document.querySelector("[data-here]")?.dataset.here);
  if (here) hereMarker.setLatLng(here).addTo(map);
  else hereMarker.remove();
  const positions = placed.map(({ position }) => position);
  const points = here ? [here, ...positions.slice(0, NEAREST)] : positions.sort();
  if (points.length && points.join() !== framed)
    map.fitBounds(points, { padding: [40, 40], maxZoom: 12, animate: false });
  framed = points.join();
}

function draw() {
  const hospitals = readRows();
  const here = document.querySelector("[data-here]")?.dataset.here;
  const summary = JSON.stringify([
    here,
    hospitals.map(({ slug, name, position, word }) => [slug, name, position, word]),
  ]);
  if (summary === drawn) return;
  drawn = summary;
  const placed = hospitals.filter(({ position }) => position);
  const slugs = new Set(placed.map(({ slug }) => slug));
  for (const [slug, marker] of markers) {
    if (slugs.has(slug)) continue;
    marker.remove();
    markers.delete(slug);
  }
  placed.forEach(showMarker);
  showKey(hospitals);
  map.invalidateSize();
  frame(placed);
  arrangeLabels();
  refreshPopups();
}

function refreshPopups() {
  for (const marker of markers.values()) {
    if (marker.isPopupOpen()) morphChildren(marker.getPopup().getContent(), details(marker.hospital));
  }
}

map.on("moveend resize named", arrangeLabels);
document.addEventListener("tick", draw);
document.addEventListener("live", draw);
document.addEventListener("live", refreshPopups);
draw();
