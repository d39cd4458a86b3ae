// Sends what a crew has pressed, again and again until the server answers. Each change fires "outbox".
import { now } from "./clock.js";
import { formToken } from "./elements.js";
import "./presses.js";

const RETRY_EVERY = 3000;
const page = document.body.dataset;
let kept = [];
let sending = null;
let triedAt = 0;
// What the last try met: "no signal", "signed out", or nothing.
let trouble = "";

export function allPresses() {
  return kept;
}

export function waiting() {
  return kept.filter((press) => press.state === "waiting");
}

export function lastTrouble() {
  return page.user || page.savedAt ? trouble : "signed out";
}

export async function readPresses() {
  // A browser can refuse to store anything.
  kept = await presses.all().catch(() => []);
  document.dispatchEvent(new Event("outbox"));
}

// Where the browser can, this sends them even after the phone has been locked.
async function askWorkerToSend() {
  const worker = await navigator.serviceWorker?.getRegistration();
  await worker?.sync?.register("presses").catch(() => {});
}

async function tryOnce() {
  triedAt = Date.now();
  const result = await presses.send(formToken()).catch(() => "no signal");
  trouble = result === "sent" ? "" : result;
  await readPresses();
}

export function sendNow() {
  sending ??= tryOnce().finally(() => {
    sending = null;
  });
  return sending;
}

function sendIfDue() {
  const isDue = !trouble || Date.now() - triedAt > RETRY_EVERY;
  if (waiting().length && isDue && (page.user || page.savedAt)) sendNow();
}

function newKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

// The phone's idea of the time may lag, but a press comes after what was on the screen, and after the last one.
function pressTime() {
  const drawnAt = Number(document.querySelector("#crew [data-part]")?.dataset.drawn ?? 0);
  return Math.max(now(), drawnAt + 1, ...kept.map((press) => press.at + 1));
}

// Settles once it is safe on the phone, and gives its key.
export async function keepPress(details) {
  const key = newKey();
  const press = { ...details, key, user: Number(page.user), at: pressTime(), token: formToken(), state: "waiting" };
  await presses.add(press);
  await readPresses();
  askWorkerToSend();
  sendNow();
  return key;
}

export async function dropPress(press) {
  await presses.remove(press.key);
  await readPresses();
}

// Where a report's patient is going now. The status that redirected them may have been refused along with it.
export function latestDestination(press) {
  const later = kept.filter((each) => each.at > press.at && each.step === "transporting" && each.state === "refused");
  const isNewPatient = press.isReport && !press.trip;
  return (isNewPatient && later.at(-1)) || press;
}

function insist(press) {
  const fields = new URLSearchParams(press.fields);
  const { hospital, hospitalName } = latestDestination(press);
  if (press.isReport && hospital) fields.set("hospital", hospital);
  for (const [name, value] of Object.entries(press.anyway.fields)) fields.set(name, value);
  const at = press.anyway.is_new_press ? pressTime() : press.at;
  return presses.update(press.key, () => ({ state: "waiting", fields: String(fields), at, hospital, hospitalName }));
}

// The presses that rested on these try again too.
export async function sendAnyway(keys) {
  for (const press of kept.filter((each) => each.state === "refused")) {
    const restsOnIt = keys.includes(new URLSearchParams(press.fields).get("trip_of"));
    if (keys.includes(press.key)) await insist(press);
    else if (restsOnIt) await presses.update(press.key, () => ({ state: "waiting" }));
  }
  await readPresses();
  askWorkerToSend();
  await sendNow();
}

export function keepSending() {
  presses.onChange(readPresses);
  document.addEventListener("tick", sendIfDue);
  addEventListener("online", sendNow);
  sendIfDue();
}
