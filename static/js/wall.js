// Fits the board to the screen at the largest readable size, and turns pages where it can't fit.
import "./check-in.js";
import { setText } from "./clock.js";

const GAP = 12;
const PAGE_SECONDS = 10;
const SMALLEST_STRIP_TEXT = 10;
// As a share of the screen's height.
const MOST_FOR_STRIP = 0.45;
const board = document.getElementById("board");
const strip = document.getElementById("wall-diverts");
let pages = 1;
let pageIndex = 0;
let turnedAt = Date.now();
let fittedShape = "";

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

function fitBoard() {
  const smallest = Math.max(14, Math.round(innerWidth / 105));
  const largest = Math.max(smallest, Math.round(Math.min(innerWidth / 50, board.clientWidth / 24)));
  for (let size = largest; size >= smallest; size--) {
    setSize(size);
    if (fitsOnOnePage()) break;
  }
  board.style.columnFill = pageCount() === 1 ? "balance" : "auto";
}

function stripItem(row) {
  const item = document.createElement("li");
  const kinds = [...row.querySelectorAll(".divert.crews .kind")].map((kind) => kind.textContent.trim());
  const words = document.createElement("b");
  words.textContent = kinds.join(", ") + (row.querySelector(".must-accept") ? " (overload)" : "");
  item.append(row.querySelector(".name").textContent, " ", words);
  return item;
}

// While pages turn, every divert that matters to crews stays in view above them.
function fillStrip() {
  const rows = [...board.querySelectorAll(".hospital:has(.divert.crews)")];
  strip.replaceChildren(...rows.map(stripItem));
  strip.hidden = !rows.length;
  for (let size = Math.round(innerWidth / 80); size >= SMALLEST_STRIP_TEXT; size--) {
    strip.style.fontSize = `${size}px`;
    if (strip.offsetHeight <= innerHeight * MOST_FOR_STRIP) break;
  }
}

function fit() {
  strip.hidden = true;
  board.style.setProperty("--span", "0px");
  fitBoard();
  if (pageCount() > 1) {
    fillStrip();
    fitBoard();
  }
  pages = pageCount();
  // The last page is padded out to a whole one, or it would repeat part of the page before.
  board.style.setProperty("--span", `${pages * pageWidth() - GAP}px`);
}

function turnPageIfDue() {
  if (Date.now() - turnedAt > PAGE_SECONDS * 1000) {
    pageIndex += 1;
    turnedAt = Date.now();
  }
}

function showPage() {
  pageIndex %= pages;
  board.scrollLeft = pageIndex * pageWidth();
  setText(document.getElementById("wall-page"), pages > 1 ? `Page ${pageIndex + 1} of ${pages}` : "");
}

function shape() {
  return [board.clientWidth, board.clientHeight, board.querySelectorAll(".divert, .must-accept, li").length].join();
}

function update({ contentChanged }) {
  if (contentChanged || shape() !== fittedShape) fit();
  fittedShape = shape();
  turnPageIfDue();
  showPage();
}

document.addEventListener("tick", () => update({ contentChanged: false }));
document.addEventListener("live", () => update({ contentChanged: true }));
update({ contentChanged: true });
