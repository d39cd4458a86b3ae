// Knows when the page was last right, and says so in large words when the server has gone quiet.
import { duration, now, setText, toTheSecond } from "./clock.js";

export const SILENCE = 25_000;
export const GRACE = 5_000;
const page = document.body.dataset;

let confirmedAt = Number(page.now);
let hasBeenConfirmed = false;
let heardAt = Date.now();
// A copy kept for use offline has been in trouble all along.
let troubleSince = page.savedAt ? 0 : null;

export function noteHeard() {
  heardAt = Date.now();
}

export function noteTrouble() {
  troubleSince ??= Date.now();
}

export function noteConfirmed() {
  confirmedAt = now();
  troubleSince = null;
  hasBeenConfirmed = true;
}

// Whether the server has said that this page is current, and nothing has gone wrong since.
export function isConfirmed() {
  return hasBeenConfirmed && troubleSince === null;
}

export function isSilent() {
  return Date.now() - heardAt > SILENCE;
}

export function isLost() {
  const troubleHasLasted = troubleSince !== null && Date.now() - troubleSince > GRACE;
  return isSilent() || troubleHasLasted;
}

function ageOfData() {
  const seconds = Math.max(0, Math.round((now() - confirmedAt) / 1000));
  return seconds < 600 ? `${Math.floor(seconds / 60)} min ${seconds % 60} s` : duration(seconds);
}

export function showContact() {
  const lost = isLost();
  const banner = document.getElementById("lost");
  if (banner.hidden === lost) banner.hidden = !lost;
  for (const element of document.querySelectorAll("[data-updated], #lost-since")) {
    setText(element, toTheSecond(confirmedAt));
  }
  if (lost) setText(document.getElementById("lost-age"), ageOfData());
}
