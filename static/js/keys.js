// Lets whatever has a data-key answer to that key, and the arrow keys choose a row.
import { moveSelection, select, selectedRow, visibleRows, watchSelection } from "./rows.js";
import { afterSending, warn } from "./send.js";

const ASSIGN_KEY = "a";
const DISPATCH_KEY = "d";
const ARROW_STEPS = { ArrowDown: 1, ArrowUp: -1 };
// Someone who forgets "/" and types a command mustn't press the buttons of its letters.
const TYPING_WITHIN = 350;
const commandLine = document.querySelector("[data-key='/']");
// The key that will press its button unless another follows it, and its timer.
let pending = null;

function selectorFor(key) {
  return `[data-key~="${CSS.escape(key)}"]`;
}

// Unselected, a key acts only where it can't be mistaken: on the only row that offers it, or the queue's head.
function chooseRow(key, offering) {
  const selected = selectedRow();
  if (offering.includes(selected)) return selected;
  if (offering.length === 1 || key === ASSIGN_KEY) return offering[0];
  return null;
}

function isBesideSelection(row) {
  const selected = selectedRow();
  return row !== selected && row.parentNode === selected?.parentNode;
}

function activate(control) {
  if (control?.matches("input")) control.focus();
  else control?.click();
}

function press(key) {
  const selector = selectorFor(key);
  const offering = visibleRows().filter((row) => row.querySelector(selector));
  const row = chooseRow(key, offering);
  if (!row && offering.length) {
    warn("Choose a row with the arrow keys first.");
  } else if (row && isBesideSelection(row) && key !== ASSIGN_KEY) {
    warn("The selected row has no such action.");
  } else {
    // A selection is never moved, or the next key would act on another patient.
    select(selectedRow() ?? row);
    activate((row ?? document).querySelector(selector));
  }
}

function startCommand(text) {
  commandLine.value = text;
  commandLine.focus();
}

function pressUnlessTyping(typed) {
  const timer = setTimeout(() => {
    pending = null;
    // After what is being sent, so that quick keys act on the row as it then stands.
    afterSending(() => press(typed.toLowerCase()));
  }, TYPING_WITHIN);
  if (commandLine) pending = { typed, timer };
}

function onCharacter(event) {
  const key = event.key.toLowerCase();
  const selector = selectorFor(key);
  if (document.querySelector(`${selector}:is(input, summary)`)) {
    event.preventDefault();
    press(key);
  } else if (pending) {
    clearTimeout(pending.timer);
    startCommand(pending.typed);
    pending = null;
  } else if (commandLine && key === DISPATCH_KEY && !selectedRow()?.querySelector(selector)) {
    // Units go only for a chosen row, or after Enter.
    startCommand("");
  } else if (key !== " ") {
    pressUnlessTyping(event.key);
  }
}

function leaveFieldIfAsked(event) {
  if (event.key === "Escape") document.activeElement.blur();
  const isInEmptyCommandLine = event.target === commandLine && !commandLine.value;
  if (event.key === "?" && isInEmptyCommandLine) commandLine.blur();
}

function isShortcut(event) {
  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
  const isInField = document.activeElement.matches("input, select, textarea");
  return !hasModifier && !event.repeat && !isInField;
}

function onKey(event) {
  leaveFieldIfAsked(event);
  if (!isShortcut(event)) return;
  const step = ARROW_STEPS[event.key];
  if (step && visibleRows().length) {
    event.preventDefault();
    moveSelection(step);
  } else if (event.key.length === 1) {
    onCharacter(event);
  }
}

export function watchKeys() {
  watchSelection();
  addEventListener("keydown", onKey);
}
