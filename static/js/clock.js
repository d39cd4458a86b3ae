// The server's time, and everything on a page that follows it.
const page = document.body.dataset;
let offset = Number(page.now) - (page.savedAt ?? Date.now());

export function now() {
  return Date.now() + offset;
}

export function setClock(serverTime) {
  offset = serverTime - Date.now();
}

function timeFormat(options) {
  const usual = { timeZone: page.zone, hourCycle: "h23", hour: "2-digit", minute: "2-digit" };
  return new Intl.DateTimeFormat("en-US", { ...usual, ...options }).format;
}

export const clock = timeFormat({});
export const toTheSecond = timeFormat({ month: "short", day: "numeric", second: "2-digit" });

export function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 10) return `${minutes}m ${String(seconds % 60).padStart(2, "0")}s`;
  const hours = Math.floor(minutes / 60);
  const parts = [];
  if (hours) parts.push(`${hours} h`);
  if (minutes % 60) parts.push(`${minutes % 60} min`);
  return parts.join(" ");
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function wholeSeconds(ms) {
  return Math.max(0, Math.ceil(ms / 1000));
}

function age(ms) {
  const seconds = wholeSeconds(ms);
  return ms < 600_000 ? `${Math.floor(seconds / 60)} min` : duration(seconds);
}

// For each attribute that holds an instant: what to do, given the milliseconds until it.
const TIMED_ATTRIBUTES = {
  "data-until"(element, ms) {
    if (ms <= 0) element.remove();
  },
  "data-from"(element, ms) {
    const isEarly = ms > 0;
    if (element.hidden !== isEarly) element.hidden = isEarly;
  },
  "data-new-until"(element, ms) {
    if (ms <= 0) {
      delete element.dataset.newUntil;
      delete element.dataset.chime;
    }
  },
  "data-countdown"(element, ms) {
    setText(element, `${duration(wholeSeconds(ms))} left`);
  },
  "data-eta"(element, ms) {
    setText(element, ms > 0 ? `${Math.ceil(ms / 60_000)} min` : "Due");
  },
  "data-old-from"(element, ms) {
    element.classList.toggle("old", ms <= 0);
  },
  "data-ago"(element, ms) {
    setText(element, `${age(-ms)} ago`);
  },
  "data-since"(element, ms) {
    setText(element, duration(wholeSeconds(-ms)));
  },
};

export function tick() {
  const time = now();
  for (const [attribute, update] of Object.entries(TIMED_ATTRIBUTES)) {
    for (const element of document.querySelectorAll(`[${attribute}]`)) {
      update(element, element.getAttribute(attribute) - time);
    }
  }
  for (const element of document.querySelectorAll("[data-clock]")) setText(element, clock(time));
  for (const element of document.querySelectorAll("[data-from-now]")) {
    const { fromNow, latest = Infinity } = element.dataset;
    setText(element, clock(Math.min(time + 60_000 * fromNow, latest)));
  }
  document.dispatchEvent(new Event("tick"));
}

// A CSS animation would have the browser restyle the page 60 times a second, for as long as any divert is new.
function flash() {
  const root = document.documentElement.dataset;
  root.flash = root.flash === "off" ? "on" : "off";
}

flash();
setInterval(flash, 800);
setInterval(tick, 500);
