// Applies the board's pins and filters without a page load, and remembers them.
import { refresh } from "./live.js";

const form = document.getElementById("filters");
const KEY = "board";

function remember(search) {
  const query = new URLSearchParams(search);
  query.delete("q");
  try {
    localStorage.setItem(KEY, [...query.values()].some(Boolean) ? query : "");
  } catch {
    /* Storage is off. */
  }
}

function apply() {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
  history.replaceState(null, "", `/${query.size ? "?" : ""}${query}`.replaceAll("%2C", ","));
  remember(location.search);
  refresh();
}

let saved;
try {
  saved = localStorage.getItem(KEY);
} catch {
  /* Storage is off. */
}
if (location.pathname === "/" && !location.search && saved) location.replace(`/?${saved}`);
// Opening a colleague's link doesn't overwrite what this browser remembers. "Show every hospital" does.
addEventListener("click", (event) => event.target.matches(".filtered a[href^='/?']") && remember(event.target.search));

form.addEventListener("input", apply);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.submitter?.name === "toggle") {
    const pins = new Set(form.elements.pin.value.split(",").filter(Boolean));
    if (!pins.delete(event.submitter.value)) pins.add(event.submitter.value);
    form.elements.pin.value = [...pins].join(",");
  }
  apply();
});
