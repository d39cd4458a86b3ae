// Fits the board to the screen at the largest readable size, and turns pages where it can't fit.
import { write } from "./clock.js";

const board = document.getElementById("board");
const GAP = 12,
  PAGE_SECONDS = 10;
let shown = 0,
  turnedAt = Date.now(),
  shape = "";

const step = () => board.clientWidth + GAP;
const pages = () => Math.ceil((board.scrollWidth + GAP - 4) / step());

function setSize(size) {
  board.style.setProperty("--size", `${size}px`);

  board.style.setProperty("--columns", Math.max(1, Math.floor(board.clientWidth / (size * 25))));
  board.style.columnFill = "auto";
}

function fit() {
  const smallest = Math.max(14, Math.round(innerWidth / 105));
  for (let size = Math.max(smallest, Math.round(innerWidth / 50)); size >= smallest; size--) {
    setSize(size);
    if (pages() === 1 && board.scrollHeight <= board.clientHeight + 1) break;
  }

  board.style.columnFill = pages() === 1 ? "balance" : "auto";
}

function update(event) {
  const now = [board.clientWidth, board.clientHeight, board.querySelectorAll(".divert, li").length].join();
  if (now !== shape || event.type === "live") fit();
  shape = now;
  if (Date.now() - turnedAt > PAGE_SECONDS * 1000) [shown, turnedAt] = [shown + 1, Date.now()];
  shown %= pages();
  board.scrollLeft = shown * step();
  write(document.getElementById("wall-page"), pages() > 1 ? `Page ${shown + 1} of ${pages()}` : "");
}

for (const type of ["tick", "live"]) document.addEventListener(type, update);
update(new Event("live"));
navigator.wakeLock?.request().catch(() => {});

// A registered display checks in only while its board is known to be live.
let checkedInAt = 0;
document.addEventListener("confirmed", () => {
  if (!document.querySelector("[data-registered]") || Date.now() - checkedInAt < 25_000) return;
  checkedInAt = Date.now();
  fetch(location.pathname, { method: "POST", credentials: "omit" }).catch(() => {});
});
