// The server's time, and everything on a page that follows it.
const zone = document.body.dataset.zone;
let offset = Number(document.body.dataset.now) - (document.body.dataset.savedAt ?? Date.now());

export const now = () => Date.now() + offset;
export const setClock = (serverTime) => {
  offset = serverTime - Date.now();
};

const format = (options) =>
  new Intl.DateTimeFormat("en-US", { timeZone: zone, hourCycle: "h23", hour: "2-digit", minute: "2-digit", ...options })
    .format;
export const clock = format({});
export const toTheSecond = format({ month: "short", day: "numeric", second: "2-digit" });

export function length(seconds) {
  const minutes = Math.floor(seconds / 60),
    hours = Math.floor(minutes / 60);
  if (minutes < 10) return `${minutes}m ${String(seconds % 60).padStart(2, "0")}s`;
  return [hours && `${hours} h`, minutes % 60 && `${minutes % 60} min`].filter(Boolean).join(" ");
}

export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const seconds = (ms) => Math.max(0, Math.ceil(ms / 1000));
// For each attribute that holds an instant: what to do, given the milliseconds until it.
const timed = {
  until: (element, ms) => ms <= 0 && element.remove(),
  from: (element, ms) => {
    if (element.hidden !== ms > 0) element.hidden = ms > 0;
  },
  "new-until": (element, ms) => {
    if (ms <= 0) {
      delete element.dataset.newUntil;
      delete element.dataset.chime;
    }
  },
  countdown: (element, ms) => write(element, `${length(seconds(ms))} left`),
  "old-from": (element, ms) => element.classList.toggle("old", ms <= 0),
  ago: (element, ms) =>
    write(element, `${ms > -600_000 ? `${Math.floor(seconds(-ms) / 60)} min` : length(seconds(-ms))} ago`),
  since: (element, ms) => write(element, length(seconds(-ms))),
};

export function tick() {
  const time = now();
  for (const [name, act] of Object.entries(timed)) {
    for (const element of document.querySelectorAll(`[data-${name}]`))
      act(element, element.getAttribute(`data-${name}`) - time);
  }
  for (const element of document.querySelectorAll("[data-clock]")) write(element, clock(time));
  document.dispatchEvent(new Event("tick"));
}

setInterval(tick, 500);
