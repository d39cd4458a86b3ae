// Shows the parts and rows that the server pushes.
import { tick } from "./clock.js";
import { formToken } from "./elements.js";
import { listenAfresh } from "./listen.js";
import { morph, morphChildren, parseHtml } from "./morph.js";

// How long a press waits for the stream to show what it did.
const PATIENCE = 1000;
// When each part was last pushed, by this device's clock.
const pushedAt = new Map();
let endWaiting = () => {};

export function announceUpdate() {
  tick();
  document.dispatchEvent(new Event("live"));
}

function parts(root) {
  return [...root.querySelectorAll("[data-part]")];
}

function shownPart(key) {
  return parts(document).find((part) => part.dataset.part === key);
}

export function keysToDraw() {
  const rows = [...document.querySelectorAll("[data-rows]")].flatMap((list) => list.dataset.rows.split(" "));
  return [...parts(document).map((part) => part.dataset.part), ...rows];
}

// With these, the server needn't draw again what this screen already shows.
export function receipts() {
  return Object.fromEntries(parts(document).map((part) => [part.dataset.part, part.dataset.receipt]));
}

export function showRows(html) {
  for (const fresh of [...parseHtml(html).body.children]) {
    const selector = fresh.id ? `#${CSS.escape(fresh.id)}` : `[data-row="${CSS.escape(fresh.dataset.row)}"]`;
    for (const old of document.querySelectorAll(selector)) morph(old, fresh);
  }
}

// A drawing is shared, so it comes with nobody's form token. Signing in again changes the token too.
export function addOwnToken(root) {
  const token = formToken();
  if (!token) return;
  for (const field of root.querySelectorAll("[name=csrfmiddlewaretoken]")) field.value = token;
}

function fill(part, fresh, labels) {
  morphChildren(part, fresh);
  Object.assign(part.dataset, labels);
  document.dispatchEvent(new Event("part"));
  announceUpdate();
}

export function showPart({ key, html, labels }) {
  const part = shownPart(key);
  if (!part) return;
  const fresh = parseHtml(`<body>${html}`).body;
  addOwnToken(fresh);
  pushedAt.set(key, performance.now());
  fill(part, fresh, labels);
}

function isShown(fresh) {
  const shown = shownPart(fresh.dataset.part)?.dataset;
  return !shown || shown.digest === fresh.dataset.digest || Number(shown.drawn) >= Number(fresh.dataset.drawn);
}

// The stream may have died without a word, as a phone's does when it changes network.
function showWithoutStream(missing, pressedAt) {
  const unheard = missing.filter((fresh) => (pushedAt.get(fresh.dataset.part) ?? -1) < pressedAt);
  for (const fresh of unheard) fill(shownPart(fresh.dataset.part), fresh, fresh.dataset);
  // The server no longer knows what this screen shows.
  if (unheard.length) listenAfresh();
}

// Settles once the screen is at least as new as the page that answered a press.
export function partsReach(answer, pressedAt) {
  endWaiting();
  const missing = () => parts(answer).filter((fresh) => !isShown(fresh));
  return new Promise((resolve) => {
    const timer = setTimeout(giveUp, PATIENCE);

    function end() {
      clearTimeout(timer);
      document.removeEventListener("live", check);
      resolve();
    }

    function check() {
      if (!missing().length) end();
    }

    function giveUp() {
      end();
      showWithoutStream(missing(), pressedAt);
    }

    endWaiting = end;
    document.addEventListener("live", check);
    check();
  });
}
