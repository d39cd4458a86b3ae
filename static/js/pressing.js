// Takes a crew's forms, marked data-press, into the outbox. A button's form stays on the page; a page's form leaves it.
import { fill } from "./elements.js";
import { allPresses, dropPress, keepPress, lastTrouble } from "./outbox.js";
import { warn } from "./send.js";
import { recall } from "./storage.js";

// A form stays on its page for this long, in case the server finds something wrong with it.
const PATIENCE = 3000;
// The next button comes under the thumb at once, so the second half of a double tap must miss it.
const DOUBLE_TAP = 500;
const URGENT = ["responding", "transporting", "command", "cancel"];
const TRIP_IN_ADDRESS = /^\/trips\/(\d+)\//;
let isUsable = true;

function latest(test) {
  return allPresses()
    .filter((press) => press.state !== "refused" && test(press))
    .at(-1);
}

// What the phone has chosen that the page doesn't know yet. The server needs it, to tell what has been overtaken.
function addWhatIsAhead(fields, trip, isRedirect) {
  for (const press of allPresses()) {
    if (press.state !== "refused" && press.hospital && fields.has("event")) fields.append("bound_for", press.hospital);
  }
  const redirect = trip && latest((press) => press.trip === trip && press.step === "redirect");
  if (redirect) fields.set("trip_of", redirect.key);
  const lastRedirect = latest((press) => press.step === "redirect");
  if (isRedirect && lastRedirect) fields.set("bound_for", lastRedirect.hospital);
}

function describe(form, submitter) {
  const fields = new URLSearchParams(new FormData(form));
  if (submitter?.name) fields.set(submitter.name, submitter.value);
  fields.delete("csrfmiddlewaretoken");
  const action = form.getAttribute("action") ?? location.pathname;
  const isRedirect = action.endsWith("/redirect/");
  const step = fields.get("event") ?? fields.get("action") ?? (isRedirect ? "redirect" : "");
  const isReport = fields.has("complaint");
  const namesHospital = isReport || isRedirect || step === "transporting";
  const trip = fields.get("trip_of") || fields.get("same_patient") || action.match(TRIP_IN_ADDRESS)?.[1] || "";
  addWhatIsAhead(fields, trip, isRedirect);
  const chosen = namesHospital && fields.get("hospital") ? form.elements.hospital.selectedOptions[0] : null;
  return {
    action,
    fields: String(fields),
    unit: Number(fields.get("unit") || recall("unit") || 0),
    // These outlast the fields, so they hold nothing of the patient.
    label: form.dataset.press || submitter.textContent.trim(),
    isUrgent: URGENT.includes(step) || isReport || isRedirect || fields.has("text"),
    isReport,
    call: fields.get("response") ?? "",
    trip,
    step,
    hospital: chosen?.value ?? "",
    hospitalName: chosen?.textContent.trim().split(": ")[0] ?? "",
  };
}

function checkNumber(input) {
  const typed = input.value.trim();
  const least = Number(input.min || 0);
  const most = Number(input.max || Infinity);
  const isRight = /^\d+$/.test(typed) && least <= Number(typed) && Number(typed) <= most;
  const range = input.max ? ` from ${least} to ${most}` : "";
  input.setCustomValidity(!typed || isRight ? "" : `Type a whole number${range}.`);
  input.addEventListener("input", () => input.setCustomValidity(""), { once: true });
}

// With no signal the server can't say what is missing, and the crew would learn of it too late.
function isComplete(form, submitter) {
  const { hospital } = form.elements;
  const isNeeded = submitter?.value === "transporting" && !("hasDestination" in hospital.dataset);
  if (submitter?.name === "event" && hospital) hospital.required = isNeeded;
  for (const input of form.querySelectorAll("[inputmode=numeric][min]")) checkNumber(input);
  form.querySelector("details :invalid")?.closest("details").setAttribute("open", "");
  const isValid = form.reportValidity();
  if (submitter?.name === "event" && hospital) hospital.required = false;
  return isValid;
}

function answerTo(key) {
  // With no worker the crew's page won't open until there is a signal, so this one stays.
  const canLeave = Boolean(navigator.serviceWorker?.controller);
  return new Promise((resolve) => {
    function check() {
      const press = allPresses().find((each) => each.key === key);
      if (press?.state === "waiting") {
        if (canLeave && lastTrouble()) resolve();
        return;
      }
      document.removeEventListener("outbox", check);
      resolve(press);
    }
    document.addEventListener("outbox", check);
    check();
    if (canLeave) setTimeout(resolve, PATIENCE);
  });
}

async function showRefusal(form, press) {
  await dropPress(press);
  for (const [name, value] of Object.entries(press.anyway?.fields ?? {})) fill(form, name, value);
  warn(press.anyway ? `${press.words} Nothing was sent yet: press the button again to insist.` : press.words);
  form.querySelector(`details [name="${press.field}"]`)?.closest("details").setAttribute("open", "");
  scrollTo(0, 0);
}

async function sendPage(form, key) {
  const replaced = allPresses().find((press) => press.key === form.dataset.replaces);
  if (replaced) await dropPress(replaced);
  const press = await answerTo(key);
  if (press?.state === "refused") return showRefusal(form, press);
  location.assign(press?.then || `/crew/${recall("unit") ? `${recall("unit")}/` : ""}`);
  return new Promise(() => {});
}

async function sendButton(form, key) {
  if (form.matches("[data-clears]")) form.querySelector("input:not([type=hidden])").value = "";
  const panel = document.getElementById("crew");
  panel.style.pointerEvents = "none";
  setTimeout(() => panel.style.removeProperty("pointer-events"), DOUBLE_TAP);
  answerTo(key).then(askWhatItMeant);
}

async function askWhatItMeant(press) {
  if (press?.state !== "refused" || !press.then) return;
  await dropPress(press);
  location.assign(press.then);
}

async function take(form, submitter) {
  let key;
  try {
    key = await keepPress(describe(form, submitter));
  } catch {
    // The phone can store nothing, so it goes the usual way.
    isUsable = false;
    submitter.click();
    return;
  }
  if (form.closest("#crew")) await sendButton(form, key);
  else await sendPage(form, key);
}

const busy = new WeakSet();

async function onSubmit(event) {
  const form = event.target;
  if (!isUsable || !form.matches("[data-press]")) return;
  event.preventDefault();
  if (busy.has(form) || !isComplete(form, event.submitter)) return;
  busy.add(form);
  await take(form, event.submitter ?? form.querySelector("button"));
  busy.delete(form);
}

export function takePresses() {
  addEventListener("submit", onSubmit, { capture: true });
}
