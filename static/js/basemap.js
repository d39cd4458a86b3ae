// A map of county outlines, with streets if the region has set a source for them. Leaflet is the global `L`.
const CREDIT = "Counties: US Census Bureau. ZIP codes: GeoNames (CC BY 4.0)";
const NAMES_FROM_ZOOM = 8;

function asText(text) {
  const element = document.createElement("span");
  element.textContent = text;
  return element;
}

function nameCounty(map, county) {
  const icon = L.divIcon({ className: "county-name", html: asText(county.feature.properties.name), iconSize: null });
  L.marker(county.getBounds().getCenter(), { icon, interactive: false, keyboard: false, pane: "shadowPane" }).addTo(
    map,
  );
}

async function addCounties(map, address, hasStreets) {
  const reply = await fetch(address);
  const style = ({ properties }) => ({ className: properties.name ? "county" : "state-line" });
  const counties = L.geoJSON(await reply.json(), { interactive: false, style }).addTo(map);
  map.getContainer().classList.toggle("streets", hasStreets);
  const unnamed = new Set(hasStreets ? [] : counties.getLayers().filter(({ feature }) => feature.properties.name));
  function nameThoseInView() {
    const isClose = map.getZoom() >= NAMES_FROM_ZOOM;
    map.getContainer().classList.toggle("close", isClose);
    for (const county of isClose ? unnamed : []) {
      if (!map.getBounds().intersects(county.getBounds())) continue;
      nameCounty(map, county);
      unnamed.delete(county);
    }
    map.fire("named");
  }
  map.on("moveend", nameThoseInView);
  nameThoseInView();
  return counties;
}

// Gives the map, and a promise of its counties. That gives nothing if they can't be fetched: markers need no outlines.
export function baseMap(element) {
  const { outlines, tiles, tilesCredit } = element.dataset;
  const isCalm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const map = L.map(element, {
    zoomSnap: 0.25,
    maxZoom: tiles ? 18 : 14,
    zoomAnimation: !isCalm,
    scrollWheelZoom: false,
  });
  map.setView([39, -97], 4);
  map.attributionControl.setPrefix(false).addAttribution(CREDIT);
  if (tiles) L.tileLayer(tiles, { attribution: asText(tilesCredit).innerHTML, referrerPolicy: "origin" }).addTo(map);
  // The wheel scrolls the page until the map has been chosen.
  map.on("focus", () => map.scrollWheelZoom.enable());
  map.on("blur", () => map.scrollWheelZoom.disable());
  return [map, addCounties(map, outlines, Boolean(tiles)).catch(() => null)];
}

export function positionOf(text) {
  return text ? text.split(",").map(Number) : null;
}
