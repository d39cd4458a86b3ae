// Refuses a click on a row that an update has slid under a resting pointer: it was meant for another.
import { warn } from "./send.js";

// The pointer has been aimed again once it has moved this far.
const AIMED_PIXELS = 12;
const SAID_FOR = 15_000;
let pointer = null;
let rowId;
// Where the pointer was when another row came under it.
let displaced = null;

function rowUnderPointer() {
  return document.elementFromPoint(pointer.x, pointer.y)?.closest("[data-item]")?.id;
}

function notePointer({ clientX, clientY, pointerType }) {
  pointer = pointerType === "mouse" ? { x: clientX, y: clientY } : null;
  if (displaced && Math.hypot(clientX - displaced.x, clientY - displaced.y) > AIMED_PIXELS) displaced = null;
  noteRow();
}

function noteRow() {
  if (pointer) rowId = rowUnderPointer();
}

function noteUpdate() {
  if (!pointer) return;
  if (rowId && rowUnderPointer() !== rowId) displaced = pointer;
  noteRow();
}

function guardClick(event) {
  // A click that a key or a finger made has nothing to do with where the pointer rests.
  const isByMouse = event.detail > 0 && event.pointerType === "mouse";
  if (!displaced || !isByMouse || !event.target.closest("[data-item] button, #console [data-item]")) return;
  displaced = null;
  event.preventDefault();
  event.stopPropagation();
  warn("Nothing was done: the list had moved under the pointer. Check the row, and click again.", SAID_FOR);
}

export function watchPointer() {
  addEventListener("pointermove", notePointer);
  addEventListener("scroll", noteRow, { capture: true, passive: true });
  addEventListener("click", guardClick, { capture: true });
  document.addEventListener("live", noteUpdate);
}
