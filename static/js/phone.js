// Looks after what this browser keeps for one person: their unsent presses, and copies of their pages.
import { now } from "./clock.js";
import { dropCopies, stopKeeping } from "./copies.js";
import { formToken } from "./elements.js";
import { allPresses, dropPress, keepSending, readPresses } from "./outbox.js";
import { takePresses } from "./pressing.js";
import { warn } from "./send.js";
import { keep, recall } from "./storage.js";
import { showWaiting } from "./waiting.js";
import { within } from "./within.js";
import { startWorker } from "./worker.js";

// The server takes none that is older.
const LONGEST_WAIT = 12 * 3600_000;
const NO_WIPE = "wipe=; path=/; max-age=0";
const page = document.body.dataset;

function unsentInWords() {
  const unsent = allPresses().filter((press) => press.state !== "taken");
  return unsent.map((press) => press.label).join(", ");
}

async function forgetPerson() {
  await Promise.allSettled([dropCopies(), presses.clear()]);
  keep("kept for", "");
  keep("unit", "");
  await readPresses();
}

async function signOut(event) {
  const form = event.target;
  if (form.getAttribute("action") !== "/sign-out/") return;
  event.preventDefault();
  const unsent = unsentInWords();
  if (unsent && !confirm(`Not sent yet: ${unsent}. Signing out discards that. Sign out anyway?`)) return;
  // The end of the sign-in can take this page away first, and then the next page does the wiping.
  document.cookie = "wipe=1; path=/; max-age=60; samesite=lax";
  const options = { method: "POST", headers: { "X-CSRFToken": formToken() }, redirect: "manual" };
  const reply = await fetch(form.action, { ...options, signal: within(10_000) }).catch(() => null);
  if (reply?.type !== "opaqueredirect") {
    document.cookie = NO_WIPE;
    warn("You are still signed in: signing out needs a signal. Nothing was discarded.");
    return;
  }
  stopKeeping();
  await wipeIfTold();
  location.assign("/");
}

// The sign-in ended by itself. What is waiting stays for a while, in case the same person comes back.
async function keepOnlyWhatWaits() {
  await dropCopies();
  for (const press of allPresses()) {
    if (press.state === "taken" || now() - press.at > LONGEST_WAIT) await dropPress(press);
  }
  if (!allPresses().length) await forgetPerson();
}

async function wipeIfTold() {
  if (!/(^|; )wipe=/.test(document.cookie)) return;
  await forgetPerson();
  document.cookie = NO_WIPE;
}

async function checkPerson() {
  await wipeIfTold();
  const owner = recall("kept for");
  if (owner && !page.user) await keepOnlyWhatWaits();
  const isAnother = (owner && owner !== page.user) || allPresses().some((press) => String(press.user) !== page.user);
  if (page.user && isAnother) {
    const unsent = unsentInWords();
    await forgetPerson();
    if (unsent) warn(`The last person on this phone left something unsent, which has been discarded: ${unsent}.`);
  }
  if (page.user) keep("kept for", page.user);
}

async function start() {
  await readPresses();
  if (!page.savedAt) await checkPerson();
  showWaiting();
  keepSending();
}

takePresses();
addEventListener("submit", signOut);
startWorker().catch(() => {});
export const ready = start();
