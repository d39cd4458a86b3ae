// A hospital's terminal signs itself out long before a divert lapses, so its public board gives the warning.
import { clock, now } from "./clock.js";
import { element } from "./elements.js";
import { keep, recall } from "./storage.js";
import { within } from "./within.js";

const { slugs, warnsFor } = JSON.parse(recall("terminal"));
const strip = element("div", { id: "lapsing", role: "status" });
let isReading = false;
let isOutdated = true;

function forget() {
  keep("terminal", "");
  strip.remove();
}

function warning(hospital, divert) {
  const endsAt = Date.parse(divert.expires_at);
  const times = { "data-from": endsAt - warnsFor, "data-until": endsAt };
  const words = element("strong", {}, `The ${divert.name} divert at ${hospital.name} ends at ${clock(endsAt)}`);
  const renew = element(
    "a",
    { class: "btn btn-primary btn-sm", href: `/status/${hospital.slug}/` },
    "Sign in to renew",
  );
  const notOurs = element("button", { class: "btn btn-plain btn-sm" }, "Don't warn here");
  notOurs.addEventListener("click", forget);
  const sentence = element("span", {}, words, ", unless it is renewed.");
  const banner = element("div", { class: "banner", ...times }, sentence, renew, notOurs);
  banner.hidden = now() < endsAt - warnsFor;
  return banner;
}

// From the whole board, since this one may be filtered.
async function read() {
  const board = await (await fetch("/api/v1/board/", { signal: within(10_000) })).json();
  const own = board.hospitals.filter((hospital) => slugs.includes(hospital.slug));
  strip.replaceChildren(...own.flatMap((hospital) => hospital.diverts.map((divert) => warning(hospital, divert))));
}

async function readIfOutdated() {
  if (!isOutdated || isReading) return;
  isReading = true;
  isOutdated = false;
  await read().catch(() => {
    isOutdated = true;
  });
  isReading = false;
}

document.querySelector(".warnings").append(strip);
document.addEventListener("live", () => {
  isOutdated = true;
});
setInterval(readIfOutdated, 2000);
readIfOutdated();
