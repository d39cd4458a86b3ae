// A crew's own page: keeps itself, and the pages that it leads to, for when there is no signal.
import "./ahead.js";
import { isConfirmed } from "./contact.js";
import { dropCopies, keepAhead, keepThisPage } from "./copies.js";
import { ready } from "./phone.js";
import { warn } from "./send.js";
import { keep, recall } from "./storage.js";

const MINUTE = 60_000;
// A blank form changes only when the region's lists do.
const OLDEST_FORM = 12 * 60 * MINUTE;
// The destinations are fetched again for each new call, but not for two in a row.
const OLDEST_DESTINATIONS = 10 * MINUTE;
const crew = document.getElementById("crew");
let keptFor = null;
let workShown = workInHand();

function workInHand() {
  return [...crew.querySelectorAll("form[data-active], form[id^=steps-]")].map((form) => form.id);
}

async function keepLinkedPages() {
  for (const link of document.querySelectorAll("a[data-keep=form]")) await keepAhead(link.pathname, OLDEST_FORM);
  await keepAhead(crew.querySelector("a[data-keep=destinations]").href, OLDEST_DESTINATIONS);
}

function keepPages() {
  keepThisPage("/crew/");
  if (keptFor === workInHand().join()) return;
  keptFor = workInHand().join();
  keepLinkedPages().catch(() => {
    keptFor = null;
  });
}

// A new call or trip goes at the top, which a page that has been scrolled would hide.
function showNewWork() {
  const isNew = workInHand().some((id) => !workShown.includes(id));
  workShown = workInHand();
  if (isNew) scrollTo(0, 0);
}

if (document.body.dataset.savedAt && location.search === "?instead") warn("That page needs a signal.");
document.addEventListener("live", showNewWork);
await ready;
// The kept forms are filled in for one unit.
if (recall("unit") !== crew.dataset.unit) await dropCopies();
keep("unit", crew.dataset.unit);
if (globalThis.caches) {
  // The signal may not last until the stream has opened.
  keepThisPage("/crew/");
  document.addEventListener("confirmed", keepPages);
  if (isConfirmed()) keepPages();
}
