// Whatever can be typed goes to the command line. Only Alt and the function keys act, each in its turn.
import { warn } from "../send.js";
import { inTurn } from "../turns.js";
import { commandLine, setLine } from "./line.js";
import { enterPane, pane, showIncident } from "./pane.js";
import { hasLostSelection, moveSelection, select, selectedRow, visibleRows } from "./rows.js";

const ARROW_STEPS = { ArrowDown: 1, ArrowUp: -1 };
// The letters of the buttons on prompts and patches, and the key that selects the first such row.
const ROW_KEYS = { y: "F2", x: "F2", g: "F2", a: "F3", l: "F3", w: "F3", h: "F3", c: "F3" };
const ID_PREFIXES = { F2: "due-", F3: "patch-" };
const PAGE_KEYS = ["d", "m", "n", "o", "p", "s", "u", "v"];

function control(key, within = document) {
  return within.querySelector(`[data-key="${key}"]`);
}

function pressInRow(key) {
  if (hasLostSelection(ID_PREFIXES[ROW_KEYS[key]])) {
    return warn(`Nothing was done: the selected row has been settled. Press ${ROW_KEYS[key]} for the next.`);
  }
  const selected = selectedRow();
  const list = document.querySelector(`[data-first=${ROW_KEYS[key]}]`);
  // Unselected, a key acts only where it can't be mistaken: on the list's only row.
  const rows = list.contains(selected ?? null) ? [selected] : visibleRows(list);
  if (rows.length > 1) return warn(`Choose a row first: ${ROW_KEYS[key]}, then the arrow keys.`);
  const button = rows.length && control(key, rows[0]);
  if (button) button.click();
  else warn(`There is nothing here for Alt ${key.toUpperCase()} to do.`);
}

function pressOnPage(key) {
  const button = control(key);
  if (button) button.click();
  else warn(`There is nothing here for Alt ${key.toUpperCase()} to do.`);
}

function altAction(key) {
  if (key in ROW_KEYS) return () => pressInRow(key);
  if (PAGE_KEYS.includes(key)) return () => pressOnPage(key);
  return null;
}

function isInField(element) {
  return element.matches("input, select, textarea") && element !== commandLine;
}

// Words that were begun before the form had opened would be split between it and the command line.
function enterPaneUnlessTyping() {
  const before = commandLine.value;
  return () => {
    if (commandLine.value === before) enterPane();
    else warn("The form wasn't open yet, so that went to the command line. Press Esc, then F8.");
  };
}

function action(event) {
  if (event.altKey) return altAction(letterOf(event));
  if (event.key === "F1") return () => control("F1").click();
  if (event.key === "F8") return enterPaneUnlessTyping();
  const list = /^F\d$/.test(event.key) && document.querySelector(`[data-first=${event.key}]`);
  if (list) return () => select(visibleRows(list)[0]);
  if (event.key in ARROW_STEPS && !pane.contains(event.target)) return () => moveSelection(ARROW_STEPS[event.key]);
  return null;
}

// On a Mac, Alt changes the character, so the key's place has to do.
function letterOf(event) {
  return /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
}

function stepBack() {
  if (document.activeElement !== commandLine) commandLine.focus();
  else if (commandLine.value) setLine("");
  else inTurn(showIncident);
}

function onKey(event) {
  // AltGr, which types characters, comes as Ctrl with Alt.
  if (event.metaKey || (event.ctrlKey && !event.altKey)) return;
  const isTyping = event.key.length === 1 && (!event.altKey || event.ctrlKey);
  if (isTyping) {
    const pressesButton = event.key === " " && event.target.matches("button, summary");
    if (!isInField(event.target) && !pressesButton) commandLine.focus();
  } else if (event.key === "Escape") {
    stepBack();
  } else if (event.altKey && letterOf(event) === "z") {
    event.preventDefault();
    setLine("UNDO");
  } else {
    act(event);
  }
}

function act(event) {
  const job = action(event);
  if (!job) return;
  event.preventDefault();
  // A key that is held down mustn't answer a whole list.
  if (!event.repeat || event.key in ARROW_STEPS) inTurn(job);
}

// Otherwise a later Enter or space would press the same button again.
function leaveButton(event) {
  const wasClicked = event.detail > 0 && event.target.closest("main :is(button, a)");
  if (wasClicked) commandLine.focus({ preventScroll: true });
}

export function watchKeys() {
  addEventListener("keydown", onKey);
  addEventListener("click", leaveButton);
}
