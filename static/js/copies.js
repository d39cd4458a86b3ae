// Keeps copies of pages for the service worker to show when there is no signal.
import { now } from "./clock.js";
import { parseHtml } from "./morph.js";
import { within } from "./within.js";

const CACHE = "pages";
let isStopped = false;

// Only a page's markup is saved, so what has been chosen is written into it.
function writeChoices(root) {
  for (const radio of root.querySelectorAll("#place [type=radio]")) radio.toggleAttribute("checked", radio.checked);
}

// A form's copy is used hours later, so it chooses no hospital and gives no status.
function forgetHospitals(root) {
  for (const option of root.querySelectorAll("option[data-verdicts]")) {
    option.removeAttribute("selected");
    delete option.dataset.verdicts;
    option.textContent = option.dataset.name;
  }
}

// What is marked data-unkept is the patient's, or would mislead later. Any words in the mark take its place.
function strip(root) {
  for (const each of root.querySelectorAll("[data-unkept]")) {
    if (each.dataset.unkept) each.textContent = each.dataset.unkept;
    else each.remove();
  }
  // The content security policy would refuse these.
  for (const each of root.querySelectorAll("[style]")) each.removeAttribute("style");
  root.querySelector("#messages").replaceChildren();
}

async function store(root, path) {
  strip(root);
  forgetHospitals(root);
  root.querySelector("body").dataset.savedAt = Date.now();
  // The warning is shown from the start, before any script runs.
  root.querySelector("#lost").hidden = false;
  const cache = await caches.open(CACHE);
  if (!isStopped) await cache.put(path, new Response(`<!DOCTYPE html>${root.outerHTML}`));
}

// Call this when the page is known to be current.
export function keepThisPage(path) {
  if (!globalThis.caches || document.body.dataset.savedAt) return;
  const root = document.documentElement.cloneNode(true);
  root.querySelector("body").dataset.now = now();
  writeChoices(root);
  store(root, path).catch(() => {});
}

export async function bodyOfCopy(path) {
  const copy = await caches.match(path, { cacheName: CACHE });
  return copy && parseHtml(await copy.text()).body;
}

// Fetches a page ahead of need, unless this release has a copy that is young enough.
export async function keepAhead(address, oldest) {
  const path = new URL(address, location).pathname;
  const copy = (await bodyOfCopy(path))?.dataset;
  if (copy?.release === document.body.dataset.release && Date.now() - copy.savedAt < oldest) return;
  const headers = { "X-Background": "copy" };
  const reply = await fetch(address, { headers, redirect: "manual", signal: within(60_000) });
  if (reply.ok) await store(parseHtml(await reply.text()).documentElement, path);
}

export async function dropCopies() {
  if (!globalThis.caches) return;
  const cache = await caches.open(CACHE);
  for (const request of await cache.keys()) await cache.delete(request);
}

export function stopKeeping() {
  isStopped = true;
}
