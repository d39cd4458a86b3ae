// Fits ED load to the screen at the largest readable size, and turns pages where it can't fit.
import "./check-in.js";
import { setText } from "./clock.js";

const PAGE_SECONDS = 10;
const main = document.querySelector("main");
const scroller = () => document.querySelector("#load .scroll");

function fits() {
  const { scrollHeight, clientHeight, scrollWidth, clientWidth } = scroller();
  return scrollHeight <= clientHeight + 1 && scrollWidth <= clientWidth + 1;
}

function fit() {
  if (!scroller()) return;
  const smallest = Math.max(12, Math.round(innerWidth / 115));
  for (let size = Math.max(smallest, Math.round(innerWidth / 64)); size >= smallest; size--) {
    main.style.fontSize = `${size}px`;
    if (fits()) break;
  }
}

// Where each page starts, such that no row is cut in two or hidden by the headings.
function pageStarts() {
  const headings = scroller().querySelector("thead").offsetHeight;
  const starts = [0];
  for (const row of scroller().querySelectorAll("tbody tr")) {
    const isPastTheEnd = row.offsetTop + row.offsetHeight > starts.at(-1) + scroller().clientHeight + 1;
    if (isPastTheEnd) starts.push(row.offsetTop - headings);
  }
  return starts;
}

function showPage() {
  if (!scroller()) return;
  const starts = pageStarts();
  const index = Math.floor(Date.now() / 1000 / PAGE_SECONDS) % starts.length;
  scroller().scrollTop = starts[index];
  const top = scroller().scrollTop + scroller().querySelector("thead").offsetHeight - 2;
  const bottom = scroller().scrollTop + scroller().clientHeight + 1;
  for (const row of scroller().querySelectorAll("tbody tr")) {
    const isOnThisPage = row.offsetTop >= top && row.offsetTop + row.offsetHeight <= bottom;
    row.style.visibility = isOnThisPage ? "" : "hidden";
  }
  setText(document.getElementById("wall-page"), starts.length > 1 ? `Page ${index + 1} of ${starts.length}` : "");
}

addEventListener("resize", fit);
document.addEventListener("live", fit);
document.addEventListener("tick", showPage);
fit();
