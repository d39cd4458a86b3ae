// What every page runs.
import { stayAwake } from "./awake.js";
import { watchBanners } from "./banners.js";
import { watchIdle } from "./idle.js";
import { goLive } from "./live.js";
import { startSound } from "./sound.js";
import { keep, recall } from "./storage.js";

// A page restored by the Back button would show an old status.
function reloadIfRestored(event) {
  if (event.persisted) location.reload();
}

function printIfAsked(event) {
  if (event.target.closest("[data-print]")) print();
}

function confirmFirst(event) {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
}

function refuseLargeFile(event) {
  const input = event.target.querySelector("[data-megabytes]");
  if (!input) return;
  const megabytes = input.dataset.megabytes;
  const isTooLarge = input.files[0]?.size > megabytes * 1e6;
  input.setCustomValidity(isTooLarge ? `The file is over the limit of ${megabytes} MB.` : "");
  if (!input.reportValidity()) event.preventDefault();
}

// These are loaded only in a browser that needs them.
function resumeWhatWasLeft() {
  const { user, savedAt } = document.body.dataset;
  if (document.body.matches(".wall")) return;
  if (recall("kept for")) import("./phone.js");
  if (user && recall("notifications for")) import("./notifications.js");
  if (user && !savedAt) keep("terminal", document.getElementById("lapsing")?.dataset.terminal ?? "");
  if (!user && location.pathname === "/" && recall("terminal")) import("./terminal.js");
}

document.documentElement.classList.add("scripted");
document.querySelector("[data-focus]")?.focus();
goLive();
watchIdle();
startSound();
stayAwake();
watchBanners();
resumeWhatWasLeft();

addEventListener("pageshow", reloadIfRestored);
addEventListener("click", printIfAsked);
addEventListener("click", confirmFirst);
// The answer is pushed, so the page needn't load again and lose what has been typed on it.
async function sendInPlace(event) {
  const form = event.target;
  if (!("inPlace" in form.dataset)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  const sending = fetch(form.action, { method: "POST", body: new FormData(form) });
  const reply = await sending.catch(() => null);
  if (!reply?.ok || reply.url.includes("/sign-in/")) form.submit();
}

function keepFocusWhereItIs(event) {
  if (event.target.closest("[data-in-place] button")) event.preventDefault();
}

function closeMoreMenu(event) {
  const menu = document.querySelector(".top .more[open]");
  const isLeaving = event.type === "click" ? !menu?.contains(event.target) : event.key === "Escape";
  if (menu && isLeaving) menu.open = false;
}

addEventListener("mousedown", keepFocusWhereItIs);
addEventListener("click", closeMoreMenu);
addEventListener("keydown", closeMoreMenu);
addEventListener("submit", sendInPlace, { capture: true });
addEventListener("submit", refuseLargeFile);
