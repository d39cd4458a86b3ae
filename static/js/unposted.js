// Numbers that were typed and not posted outlast a divert's button, which loads the page again.
import { keep, recall } from "./storage.js";

const KEY = "unposted";
// Milliseconds. Anything older isn't from the page before this one.
const KEPT_FOR = 60_000;
const form = document.getElementById("numbers");

// Each keeps the digest of the value that it was typed over, so that a colleague's change meanwhile is still noticed.
function typed() {
  const shown = JSON.parse(form.elements.shown.value);
  // A refused form comes back with what was typed as its defaults.
  const wasRefused = form.querySelector(".is-invalid, .notice.error") !== null;
  const fields = [...form.querySelectorAll("input:not([type=hidden])")];
  const unposted = fields.filter((field) => wasRefused || field.value !== field.defaultValue);
  return unposted.map((field) => [field.name, field.value, shown[field.name]]);
}

function putAside(event) {
  const fields = event.target === form ? [] : typed();
  keep(KEY, JSON.stringify({ page: location.pathname, at: Date.now(), fields }));
}

function putBack() {
  const kept = JSON.parse(recall(KEY) || "null");
  keep(KEY, "");
  if (kept?.page !== location.pathname || Date.now() - kept.at > KEPT_FOR) return;
  const shown = JSON.parse(form.elements.shown.value);
  const differing = kept.fields.filter(([name, value]) => form.elements[name] && form.elements[name].value !== value);
  for (const [name, value, replaced] of differing) {
    form.elements[name].value = value;
    shown[name] = replaced;
  }
  form.elements.shown.value = JSON.stringify(shown);
  document.getElementById("unposted").hidden = differing.length === 0;
}

if (form) {
  document.querySelector("main").addEventListener("submit", putAside);
  putBack();
}
