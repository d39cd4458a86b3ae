// Applies the board's pins and filters without a page load, and remembers them.
import { refresh } from "./live.js";
import { keep, recall } from "./storage.js";

const STORAGE_KEY = "board";
const form = document.getElementById("filters");

function remember(search) {
  const query = new URLSearchParams(search);
  query.delete("q");
  query.delete("view");
  const hasChoices = [...query.values()].some(Boolean);
  keep(STORAGE_KEY, hasChoices ? query : "");
}

function applyFilters() {
  const filled = [...new FormData(form)].filter(([, value]) => value);
  const query = new URLSearchParams(filled);
  const address = filled.length ? `/?${query}` : "/";
  history.replaceState(null, "", address.replaceAll("%2C", ","));
  remember(location.search);
  refresh();
}

function togglePin(slug) {
  const pins = new Set(form.elements.pin.value.split(",").filter(Boolean));
  if (pins.has(slug)) pins.delete(slug);
  else pins.add(slug);
  form.elements.pin.value = [...pins].join(",");
}

const savedQuery = recall(STORAGE_KEY);
const isPlainBoard = location.pathname === "/" && !location.search;
if (isPlainBoard && savedQuery) location.replace(`/?${savedQuery}`);

// Opening a colleague's link doesn't overwrite what this browser remembers. "Show every hospital" does.
addEventListener("click", (event) => {
  if (event.target.matches(".filtered a[href^='/?']")) remember(event.target.search);
});

form.addEventListener("input", applyFilters);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.submitter?.name === "toggle") togglePin(event.submitter.value);
  applyFilters();
});
