// Fills in a crew's form where the server can't: on a kept copy, and from a report that is still on the phone.
import { now } from "./clock.js";
import { element, fill } from "./elements.js";
import { allPresses } from "./outbox.js";
import { ready } from "./phone.js";

const FROM_THE_ADDRESS = ["hospital", "need", "kind", "command_hospital", "incident_number"];
const form = document.querySelector("form[data-press]");
const query = new URLSearchParams(location.search);

function askOnlyForChanges() {
  for (const field of form.querySelectorAll("[name=complaint], [name=patient_class]")) field.required = false;
  const words = "This updates your report on the same patient. Fill in only what has changed.";
  form.prepend(element("p", { class: "notice" }, words));
  document.querySelector("h1").textContent = "Update report";
}

function fillCopy() {
  const caution =
    "With no signal, this form can't say who is diverting. Your unit's page has the latest that it heard.";
  form.elements.hospital?.after(element("p", { class: "quiet small mb-0" }, caution));
  for (const name of FROM_THE_ADDRESS.filter((each) => form.elements[each])) {
    if (query.has(name)) fill(form, name, query.get(name));
  }
  if (form.elements.opened_at) fill(form, "opened_at", now() / 1000);
  if (query.has("trip")) fill(form, "same_patient", query.get("trip"));
  if (query.has("reported")) askOnlyForChanges();
}

function fillFrom(press) {
  // It says that this is a new patient.
  form.querySelector(".notice.warning")?.remove();
  for (const [name, value] of new URLSearchParams(press.fields)) fill(form, name, value);
  fill(form, "opened_at", now() / 1000);
  if (press.state === "refused") {
    form.dataset.replaces = press.key;
    if (press.trip) offerAsNew(press);
    return;
  }
  // The first may have got through, so this is an update to it.
  fill(form, "trip_of", press.key);
  askOnlyForChanges();
  fill(form, "hospital", query.get("hospital") ?? press.hospital);
}

// Its trip may be over, and the patient still on the way.
function offerAsNew(press) {
  if (!new URLSearchParams(press.fields).has("shown")) askOnlyForChanges();
  const box = element("input", { type: "checkbox", class: "form-check-input me-2" });
  const links = ["same_patient", "trip_of", "trip", "shown"].map((name) => form.elements[name]).filter(Boolean);
  box.addEventListener("input", () => links.forEach((field) => (field.disabled = box.checked)));
  form.prepend(element("label", { class: "notice d-block" }, box, "Send it as a new patient"));
}

if (document.body.dataset.savedAt) fillCopy();
for (const name of ["call", "trip_of"]) {
  if (query.has(name)) fill(form, name, query.get(name));
}
await ready;
const earlier = allPresses().find((press) => press.key === query.get("from"));
if (earlier) fillFrom(earlier);
form.dispatchEvent(new Event("input"));
