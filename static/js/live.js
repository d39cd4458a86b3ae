// Keeps the parts of a page marked data-live current.
import { now, setClock, tick } from "./clock.js";
import { isSilent, noteConfirmed, noteHeard, noteTrouble, showContact } from "./contact.js";
import { listen } from "./listen.js";
import { morph, parseHtml } from "./morph.js";

// Lower than any version.
const NOT_FETCHED = -1;
const page = document.body.dataset;

let version = Number(page.version);
let connected = false;
let greeted = false;
// The version that a refetch must reach, or null if none is wanted.
let wantedVersion = null;
// The promise of the refetch that is under way, or null.
let catchingUp = null;
let changesWhileFetching = [];

function liveParts(root) {
  return [...root.querySelectorAll("[data-live]")];
}

function updateParts(freshParts) {
  for (const fresh of freshParts) {
    const old = document.getElementById(fresh.id);
    if (old) morph(old, fresh);
  }
}

function applyChange(change) {
  updateParts([...parseHtml(change.html).body.children]);
}

function announceUpdate() {
  tick();
  document.dispatchEvent(new Event("live"));
}

// Gives the version of the page that it showed.
function showPage(html) {
  const freshDocument = parseHtml(html);
  const fresh = freshDocument.body.dataset;
  updateParts(liveParts(freshDocument));
  if (!fresh.version) throw new Error("Not one of our pages");
  if (fresh.release !== page.release || fresh.user !== page.user) location.replace(location.pathname + location.search);
  // A change that arrived meanwhile may be newer than the fetched page.
  for (const change of changesWhileFetching) {
    if (change.version > fresh.version) applyChange(change);
  }
  announceUpdate();
  return Number(fresh.version);
}

// Gives the version reached, or nothing if the browser is leaving the page.
async function refetchPage() {
  const address = location.href;
  const reply = await fetch(address, {
    headers: { "X-Background": "1" },
    redirect: "manual",
    signal: AbortSignal.timeout(10_000),
  });
  if (reply.type === "opaqueredirect") return location.assign("/");
  if ([403, 404].includes(reply.status)) return location.reload();
  if (!reply.ok) throw new Error(reply.statusText);
  const html = await reply.text();
  if (address !== location.href) return refetchPage();
  return showPage(html);
}

function wantVersion(atLeast) {
  wantedVersion = Math.max(wantedVersion ?? 0, atLeast);
}

export function refresh(atLeast = 0) {
  wantVersion(atLeast);
  catchingUp ??= catchUp();
  return catchingUp;
}

function backOff(tries) {
  const ms = Math.min(200 * 2 ** tries, 3000);
  return new Promise((resume) => setTimeout(resume, ms));
}

async function catchUp() {
  let tries = 0;
  while (wantedVersion !== null) {
    const goal = wantedVersion;
    wantedVersion = null;
    const reached = await refetchPage().catch(() => NOT_FETCHED);
    // Another server process may lag a moment behind the one that told us.
    const waitedLongEnough = reached >= 0 && tries > 5;
    if (reached >= goal || waitedLongEnough) {
      tries = 0;
      continue;
    }
    wantVersion(goal);
    if (reached === NOT_FETCHED) noteTrouble();
    await backOff(tries);
    tries += 1;
  }
  catchingUp = null;
  changesWhileFetching = [];
  confirmIfCurrent();
}

function confirmIfCurrent() {
  if (!connected || catchingUp || isSilent()) return;
  noteConfirmed();
  showContact();
  document.dispatchEvent(new Event("confirmed"));
}

// "board/" in data-live stands for every topic that starts with it.
function covers(name, topic) {
  return name.endsWith("/") ? topic.startsWith(name) : name === topic;
}

function follows(topic) {
  if (topic === "region") return true;
  const names = liveParts(document).flatMap((part) => part.dataset.live.split(" "));
  return names.some((name) => covers(name, topic));
}

function onHello(hello) {
  if (greeted || hello.version !== version) refresh(hello.version);
  greeted = true;
}

function onChange(change) {
  if (change.topics.some(follows)) refresh(change.version);
  if (!change.html) return;
  if (catchingUp) changesWhileFetching.push(change);
  applyChange(change);
  announceUpdate();
}

function onMessage(message) {
  connected = message.type !== "error";
  if (!connected) {
    noteTrouble();
    return;
  }
  noteHeard();
  if (message.type === "heartbeat") setClock(Date.parse(message.now));
  // A copy kept for use offline isn't the page at this address.
  if (page.savedAt) {
    location.reload();
    return;
  }
  if (message.type === "hello") onHello(message);
  if (message.type === "change") onChange(message);
  version = message.version ?? version;
  confirmIfCurrent();
}

function refreshIfDue() {
  for (const element of document.querySelectorAll("[data-refresh-at]")) {
    if (element.dataset.refreshAt <= now()) {
      delete element.dataset.refreshAt;
      refresh();
    }
  }
}

export function goLive() {
  if (!liveParts(document).length) return;
  document.addEventListener("tick", showContact);
  document.addEventListener("tick", refreshIfDue);
  listen(onMessage);
}
