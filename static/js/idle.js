// Falls back to the public board when a signed-in screen goes unused.
import { now } from "./clock.js";

const page = document.body.dataset;
const warning = document.getElementById("idle");
let idleAt = Number(page.idleAt),
  askedAt = Date.now(),
  active = false;

async function ask(postpone) {
  askedAt = Date.now();
  active = false;
  try {
    const reply = await (
      await fetch("/account/still-here/", { headers: postpone ? {} : { "X-Background": "1" } })
    ).json();
    if (String(reply.user) !== page.user) return location.assign("/");
    idleAt = reply.idle_at;
  } catch {
    // With no server the public board can't load either; the lost-contact warning stays up.
  }
}

export function watchIdle() {
  if (!page.user) return;
  for (const type of ["pointerdown", "keydown"]) {
    addEventListener(type, () => {
      active = true;
      if (!warning.hidden) ask(true);
    });
  }
  document.addEventListener("tick", () => {
    const left = idleAt - now(),
      since = Date.now() - askedAt;
    // A console or an ED screen is watched, not touched.
    const watched = document.querySelector("[data-keep-awake]");
    warning.hidden = Boolean(watched) || left > 60_000;
    if ((active || watched) && since > 30_000) ask(true);
    // Another tab may have postponed it.
    else if (left < 65_000 && since > (left > 0 ? 10_000 : 2000)) ask(false);
  });
}
