// What every page runs.
import { watchIdle } from "./idle.js";
import { goLive } from "./live.js";
import { startSound } from "./sound.js";

document.documentElement.classList.add("scripted");
document.querySelector("[data-focus]")?.focus();
goLive();
watchIdle();
startSound();

// A page restored by the Back button would show an old status.
addEventListener("pageshow", (event) => event.persisted && location.reload());
addEventListener("click", (event) => event.target.closest("[data-print]") && print());
addEventListener("click", (event) => {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
addEventListener("submit", (event) => {
  const input = event.target.querySelector("[data-megabytes]");
  if (!input) return;
  const over = input.files[0]?.size > input.dataset.megabytes * 1e6;
  input.setCustomValidity(over ? `The file is over the limit of ${input.dataset.megabytes} MB.` : "");
  if (!input.reportValidity()) event.preventDefault();
});
