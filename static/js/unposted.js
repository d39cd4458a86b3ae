// Numbers that were typed and not posted outlast a divert's button, which loads the page again.
import { keep, recall } from "./storage.js";

const KEY = "unposted";
// Milliseconds. Anything older isn't from the page before this one.
const KEPT_FOR = 60_000;
const form = document.getElementById("numbers");

function typed() {
  const fields = [...form.querySelectorAll("input:not([type=hidden])")];
  return fields.filter((field) => field.value !== field.defaultValue).map((field) => [field.name, field.value]);
}

function putAside(event) {
  const fields = event.target === form ? [] : typed();
  keep(KEY, JSON.stringify({ page: location.pathname, at: Date.now(), fields }));
}

function putBack() {
  const kept = JSON.parse(recall(KEY) || "null");
  keep(KEY, "");
  if (kept?.page !== location.pathname || Date.now() - kept.at > KEPT_FOR) return;
  for (const [name, value] of kept.fields) {
    if (form.elements[name]) form.elements[name].value = value;
  }
  document.getElementById("unposted").hidden = kept.fields.length === 0;
}

if (form) {
  document.querySelector("main").addEventListener("submit", putAside);
  putBack();
}
