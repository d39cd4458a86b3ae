// Keeps a page current. Parts and rows are pushed to it; for what is marked data-live, it fetches itself again.
import { now, setClock } from "./clock.js";
import { isSilent, noteConfirmed, noteHeard, noteTrouble, showContact } from "./contact.js";
import { listen, want } from "./listen.js";
import { morph, parseHtml } from "./morph.js";
import { addOwnToken, announceUpdate, keysToDraw, receipts, showPart, showRows } from "./pushed.js";
import { pause, within } from "./within.js";

// Lower than any version.
const NOT_FETCHED = -1;
// Where the stream works and the page can't be fetched, each reload brings the copy again.
const COPY_STAYS = 3000;
// However busy its topics, a signed-in page fetches itself no more often than this.
const LEAST_BETWEEN_FETCHES = 1000;
const page = document.body.dataset;
const isPublic = !page.user;

// The version of the page as it was last fetched, and the latest that the stream has spoken of.
let pageVersion = Number(page.version);
let heardVersion = pageVersion;
// Whether the stream is open and has sent all that this page missed.
let isCurrent = false;
let greeted = false;
// The version that a refetch must reach, or null if none is wanted.
let wantedVersion = null;
// The promise of the refetch that is under way, or null.
let catchingUp = null;
let rowsWhileFetching = [];
let fetchedAt = 0;
let isAskedFor = false;
// Reloading for a new release would lose a half-written form. Sending it loads a new page anyway.
let isFillingIn = false;

function liveParts(root) {
  return [...root.querySelectorAll("[data-live]")];
}

function followed() {
  const parts = liveParts(document);
  const names = parts.flatMap((part) => part.dataset.live.split(" ")).filter(Boolean);
  return parts.length ? ["region", ...names] : [];
}

// A page that is shown inside this one fetches itself, and only needs telling.
function followedWithin() {
  return [...document.querySelectorAll("[data-follows]")].flatMap((part) => part.dataset.follows.split(" "));
}

function wants() {
  if (isPublic) return { draw: [], follow: ["screens"] };
  const follow = [...new Set([...followed(), ...followedWithin()])].filter(Boolean);
  return { draw: keysToDraw(), follow, since: pageVersion, receipts: receipts() };
}

// Gives the version of the page that it showed.
function showPage(html) {
  const freshDocument = parseHtml(html);
  const fresh = freshDocument.body.dataset;
  if (!fresh.version) throw new Error("Not one of our pages");
  for (const part of liveParts(freshDocument)) {
    const old = document.getElementById(part.id);
    if (old) morph(old, part);
  }
  const isOutdated = fresh.release !== page.release || fresh.roles !== page.roles;
  if ((isOutdated && !isFillingIn) || fresh.user !== page.user) location.replace(location.pathname + location.search);
  pageVersion = Number(fresh.version);
  // Rows that arrived meanwhile may be newer than the fetched page.
  for (const rows of rowsWhileFetching) showIfNewer(rows);
  announceUpdate();
  return pageVersion;
}

// Gives the version reached, or nothing if the browser is leaving the page.
async function refetchPage() {
  const address = location.href;
  fetchedAt = Date.now();
  const reply = await fetch(address, {
    // What the person asked for goes before the screens that are catching up.
    headers: { "X-Background": isAskedFor ? "asked" : "1" },
    redirect: "manual",
    signal: within(isAskedFor || isPublic ? 10_000 : 60_000),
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

function catchUpTo(version) {
  wantVersion(version);
  catchingUp ??= catchUp();
  return catchingUp;
}

// After the person has pressed or chosen something.
export function refresh() {
  if (!liveParts(document).length || page.savedAt) return Promise.resolve();
  isAskedFor = true;
  return catchUpTo(0);
}

async function waitForTurn() {
  while (!isPublic && !isAskedFor && Date.now() - fetchedAt < LEAST_BETWEEN_FETCHES) await pause(50);
}

async function catchUp() {
  let tries = 0;
  while (wantedVersion !== null) {
    await waitForTurn();
    const goal = wantedVersion;
    wantedVersion = null;
    const fetching = refetchPage().catch(() => NOT_FETCHED);
    isAskedFor = false;
    const reached = await fetching;
    // Another server process may lag a moment behind the one that told us.
    const waitedLongEnough = reached >= 0 && tries > 5;
    if (reached >= goal || waitedLongEnough) {
      tries = 0;
      continue;
    }
    wantVersion(goal);
    if (reached === NOT_FETCHED) noteTrouble();
    await pause(Math.min(200 * 2 ** tries, 3000));
    tries += 1;
  }
  catchingUp = null;
  rowsWhileFetching = [];
  confirmIfCurrent();
}

function confirmIfCurrent() {
  if (!isCurrent || catchingUp || isSilent()) return;
  noteConfirmed();
  showContact();
  document.dispatchEvent(new Event("confirmed"));
}

// "board/" in data-live stands for every topic that starts with it.
function follows(topic) {
  return followed().some((name) => (name.endsWith("/") ? topic.startsWith(name) : name === topic));
}

function showIfNewer(rows) {
  // Rows for a need or a filter that another tab chose, or that this one has left, aren't this page's.
  const isOurs = !rows.key || keysToDraw().includes(rows.key);
  if (isOurs && rows.version >= pageVersion) showRows(rows.html);
}

function onRows(rows) {
  if (catchingUp) rowsWhileFetching.push(rows);
  showIfNewer(rows);
  announceUpdate();
}

function onHello(hello) {
  if (isPublic) {
    if (greeted || hello.version !== heardVersion) catchUpTo(hello.version);
    greeted = true;
    isCurrent = true;
    return;
  }
  isCurrent = false;
  addOwnToken(document);
  const isRefused = keysToDraw().some((key) => hello.refused?.includes(key));
  const isAnotherPerson = String(hello.user) !== page.user || hello.roles !== page.roles;
  // The page's own view says what to do about each of these.
  if (isRefused || isAnotherPerson || hello.release !== page.release) catchUpTo(0);
}

function onChange(change) {
  if (change.version >= pageVersion && change.topics.some(follows)) catchUpTo(change.version);
  if (followedWithin().length) document.dispatchEvent(new Event("followed"));
  if (isPublic && change.html) onRows(change);
}

function hasUnsentText() {
  return [...document.querySelectorAll("[data-clears] input:not([type=hidden])")].some((field) => field.value);
}

function leaveCopy() {
  if (!isFillingIn && !hasUnsentText()) location.reload();
}

function onMessage(message) {
  // An overloaded server says that it is behind, which is no better than having lost it.
  if (message.type === "error" || message.type === "behind") {
    isCurrent = false;
    noteTrouble();
    return;
  }
  noteHeard();
  if (message.type === "heartbeat") setClock(Date.parse(message.now));
  // A copy kept for use offline isn't the page at this address.
  if (page.savedAt) {
    setTimeout(leaveCopy, COPY_STAYS - performance.now());
    return;
  }
  if (message.type === "hello") onHello(message);
  if (message.type === "change") onChange(message);
  if (message.type === "current") isCurrent = true;
  if (message.type === "part") showPart(message);
  if (message.type === "rows" && !isPublic) onRows(message);
  heardVersion = message.version ?? heardVersion;
  confirmIfCurrent();
}

function refreshIfDue() {
  for (const element of document.querySelectorAll("[data-refresh-at]")) {
    if (element.dataset.refreshAt <= now()) {
      delete element.dataset.refreshAt;
      catchUpTo(0);
    }
  }
}

function noteTyping({ target }) {
  if (target.form?.method === "post" && !target.closest("[data-quick]")) isFillingIn = true;
}

export function goLive() {
  if (!liveParts(document).length && !keysToDraw().length && !page.savedAt) return;
  addEventListener("input", noteTyping);
  document.addEventListener("tick", showContact);
  document.addEventListener("tick", refreshIfDue);
  document.addEventListener("live", () => want(wants()));
  listen(onMessage, wants());
}
