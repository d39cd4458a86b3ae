// Keeps the parts of a page marked data-live current, and says so when it can't.
import { length, now, setClock, tick, toTheSecond, write } from "./clock.js";
import { morph } from "./morph.js";
import { connect } from "./stream.js";

const SILENCE = 25_000;
const GRACE = 5_000;
const page = document.body.dataset;
const regions = () => [...document.querySelectorAll("[data-live]")];

let version = Number(page.version);
let confirmedAt = Number(page.now); // When the page was last known to be right.
let heardAt = Date.now();
let troubleSince = page.savedAt ? 0 : null;
let connected = false,
  greeted = false;
let wanted = null; // The version that a refetch must reach.
let fetching = false,
  recent = [];

function apply(html, parts) {
  const fresh = new DOMParser().parseFromString(html, "text/html");
  for (const part of parts(fresh)) {
    const old = document.getElementById(part.id);
    if (old) morph(old, part);
  }
  return fresh.body.dataset;
}
const patch = (html) => apply(html, (fresh) => [...fresh.body.children]);

function changed() {
  tick();
  document.dispatchEvent(new Event("live"));
}

async function fetchPage() {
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
  if (address !== location.href) return fetchPage();
  const fresh = apply(html, (page) => page.querySelectorAll("[data-live]"));
  if (!fresh.version) throw new Error("Not one of our pages");
  if (fresh.release !== page.release || fresh.user !== page.user) location.replace(location.pathname + location.search);
  // A change that arrived meanwhile may be newer than the fetched page.
  for (const change of recent) if (change.version > fresh.version) patch(change.html);
  changed();
  return Number(fresh.version);
}

export function refresh(atLeast = 0) {
  wanted = Math.max(wanted ?? 0, atLeast);
  return (fetching ||= catchUp());
}

async function catchUp() {
  for (let tries = 0; wanted !== null;) {
    const goal = wanted;
    wanted = null;
    // Another server process may lag a moment behind the one that told us.
    const reached = await fetchPage().catch(() => -1);
    if (reached >= goal || (reached >= 0 && tries > 5)) tries = 0;
    else {
      wanted = Math.max(wanted ?? 0, goal);
      if (reached < 0) troubleSince ??= Date.now();
      await new Promise((resume) => setTimeout(resume, Math.min(200 * 2 ** tries++, 3000)));
    }
  }
  fetching = false;
  recent = [];
  confirm();
}

function confirm() {
  if (!connected || fetching || Date.now() - heardAt > SILENCE) return;
  confirmedAt = now();
  troubleSince = null;
  showContact();
  document.dispatchEvent(new Event("confirmed"));
}

// "board/" in data-live stands for every topic that starts with it.
const follows = (topic) =>
  topic === "region" ||
  regions().some(({ dataset }) =>
    dataset.live.split(" ").some((name) => name === topic || (name.endsWith("/") && topic.startsWith(name))),
  );

function hear(message) {
  connected = message.type !== "error";
  if (!connected) {
    troubleSince ??= Date.now();
    return;
  }
  heardAt = Date.now();
  if (message.type === "heartbeat") setClock(Date.parse(message.now));
  // A copy kept for use offline isn't the page at this address.
  if (page.savedAt) return location.reload();
  if (message.type === "hello") {
    if (greeted || message.version !== version) refresh(message.version);
    greeted = true;
  }
  if (message.type === "change") {
    if (message.topics.some(follows)) refresh(message.version);
    if (message.html) {
      if (fetching) recent.push(message);
      patch(message.html);
      changed();
    }
  }
  version = message.version ?? version;
  confirm();
}

function showContact() {
  const lost = Date.now() - heardAt > SILENCE || (troubleSince !== null && Date.now() - troubleSince > GRACE);
  const banner = document.getElementById("lost");
  if (banner.hidden === lost) banner.hidden = !lost;
  for (const element of document.querySelectorAll("[data-updated], #lost-since"))
    write(element, toTheSecond(confirmedAt));
  const age = Math.max(0, Math.round((now() - confirmedAt) / 1000));
  if (lost)
    write(document.getElementById("lost-age"), age < 600 ? `${Math.floor(age / 60)} min ${age % 60} s` : length(age));
}

function listen() {
  if (!globalThis.SharedWorker) return void connect(hear);
  const worker = new SharedWorker(new URL(`stream.js?${page.release}`, import.meta.url), { type: "module" });
  const leave = () => {
    worker.port.postMessage("leaving");
    worker.port.close();
  };
  // A worker that has died says nothing, not even an error.
  let lastWord = Date.now();
  const watchdog = setInterval(() => {
    if (Date.now() - lastWord > SILENCE + GRACE) worker.onerror();
  }, 1000);
  worker.port.onmessage = ({ data }) => {
    lastWord = Date.now();
    hear(data);
  };
  worker.onerror = () => {
    clearInterval(watchdog);
    leave();
    worker.onerror = null;
    connect(hear);
  };
  addEventListener("pagehide", leave);
}

export function goLive() {
  if (!regions().length) return;
  document.addEventListener("tick", () => {
    showContact();
    for (const element of document.querySelectorAll("[data-refresh-at]")) {
      if (element.dataset.refreshAt <= now()) {
        delete element.dataset.refreshAt;
        refresh();
      }
    }
  });
  listen();
}
