// Falls back to the public board when a signed-in screen goes unused.
import { now } from "./clock.js";

const page = document.body.dataset;
const warning = document.getElementById("idle");
let idleAt = Number(page.idleAt);
// A screen that is only watched asks five times in each idle period, since there may be thousands.
const WATCHED_PAUSE = Math.max(30_000, (idleAt - Number(page.now)) / 5);
let askedAt = Date.now();
let usedSinceAsking = false;

async function askServer({ postpone }) {
  askedAt = Date.now();
  usedSinceAsking = false;
  const headers = postpone ? {} : { "X-Background": "1" };
  try {
    const reply = await fetch("/account/still-here/", { headers });
    const session = await reply.json();
    if (String(session.user) === page.user) idleAt = session.idle_at;
    else location.assign("/");
  } catch {
    // With no server the public board can't load either; the lost-contact warning stays up.
  }
}

function noteUse() {
  usedSinceAsking = true;
  if (!warning.hidden) askServer({ postpone: true });
}

function checkIdle() {
  const timeLeft = idleAt - now();
  const sinceAsking = Date.now() - askedAt;
  // A console or an ED screen is watched, not touched.
  const isWatched = Boolean(document.querySelector("[data-keep-awake]"));
  const isInUse = usedSinceAsking || (isWatched && sinceAsking > WATCHED_PAUSE);
  const pause = timeLeft > 0 ? 10_000 : 2000;
  warning.hidden = isWatched || timeLeft > 60_000;
  if (isInUse && sinceAsking > 30_000) {
    askServer({ postpone: true });
  } else if (timeLeft < 65_000 && sinceAsking > pause) {
    // Another tab may have postponed it.
    askServer({ postpone: false });
  }
}

export function watchIdle() {
  if (!page.user) return;
  addEventListener("pointerdown", noteUse);
  addEventListener("keydown", noteUse);
  document.addEventListener("tick", checkIdle);
}
