// Fits the board to the screen at the largest readable size, and turns pages where it can't fit.
import { setText } from "./clock.js";

const GAP = 12;
const PAGE_SECONDS = 10;
const board = document.getElementById("board");
let pageIndex = 0;
let turnedAt = Date.now();
let fittedShape = "";
let checkedInAt = 0;

function pageWidth() {
  return board.clientWidth + GAP;
}

function pageCount() {
  return Math.ceil((board.scrollWidth + GAP - 4) / pageWidth());
}

function fitsOnOnePage() {
  return pageCount() === 1 && board.scrollHeight <= board.clientHeight + 1;
}

function setSize(size) {
  board.style.setProperty("--size", `${size}px`);
  const columns = Math.max(1, Math.floor(board.clientWidth / (size * 25)));
  board.style.setProperty("--columns", columns);
  board.style.columnFill = "auto";
}

function fit() {
  const smallest = Math.max(14, Math.round(innerWidth / 105));
  const largest = Math.max(smallest, Math.round(innerWidth / 50));
  for (let size = largest; size >= smallest; size--) {
    setSize(size);
    if (fitsOnOnePage()) break;
  }
  board.style.columnFill = pageCount() === 1 ? "balance" : "auto";
}

function turnPageIfDue() {
  if (Date.now() - turnedAt > PAGE_SECONDS * 1000) {
    pageIndex += 1;
    turnedAt = Date.now();
  }
}

function showPage() {
  const count = pageCount();
  pageIndex %= count;
  board.scrollLeft = pageIndex * pageWidth();
  setText(document.getElementById("wall-page"), count > 1 ? `Page ${pageIndex + 1} of ${count}` : "");
}

function update({ contentChanged }) {
  const shape = [board.clientWidth, board.clientHeight, board.querySelectorAll(".divert, li").length].join();
  if (contentChanged || shape !== fittedShape) fit();
  fittedShape = shape;
  turnPageIfDue();
  showPage();
}

function checkIn() {
  if (!document.querySelector("[data-registered]")) return;
  if (Date.now() - checkedInAt < 25_000) return;
  checkedInAt = Date.now();
  fetch(location.pathname, { method: "POST", credentials: "omit" }).catch(() => {});
}

document.addEventListener("tick", () => update({ contentChanged: false }));
document.addEventListener("live", () => update({ contentChanged: true }));
// A registered display checks in only while its board is known to be live.
document.addEventListener("confirmed", checkIn);
update({ contentChanged: true });
navigator.wakeLock?.request().catch(() => {});
