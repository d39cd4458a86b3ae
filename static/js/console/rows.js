// The rows marked data-item, and which of them is selected. Selecting a prompt selects its incident too.
import { inTurn } from "../turns.js";
import { commandLine, hasEverSelected, selectedIncident, selectIncident } from "./line.js";
import { openInPane, showIncident } from "./pane.js";

let selectedId;

export function visibleRows(within = document) {
  return [...within.querySelectorAll("[data-item]")].filter((row) => !row.closest("[hidden]"));
}

export function selectedRow() {
  return visibleRows().find((row) => row.id === selectedId);
}

// Whether the selected row was of this kind, and has since been settled.
export function hasLostSelection(idPrefix) {
  return Boolean(selectedId?.startsWith(idPrefix)) && !selectedRow();
}

function markSelection() {
  const incidentId = `incident-${selectedIncident()}`;
  for (const row of visibleRows()) {
    row.classList.toggle("selected", row.id === selectedId);
    if (row.id === incidentId) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
  }
}

function followIncident() {
  const isOnItAlready = selectedRow()?.dataset.incident === selectedIncident();
  if (!isOnItAlready) selectedId = `incident-${selectedIncident()}`;
  markSelection();
}

export function select(row) {
  if (!row) return;
  selectedId = row.id;
  markSelection();
  row.scrollIntoView({ block: "nearest" });
  if (row.dataset.opens) return openInPane(row.dataset.opens);
  if (!row.dataset.incident) return;
  selectIncident(row.dataset.incident);
  return showIncident();
}

// After a dispatch an incident moves down the list, which stays where it is: the calls at its top are waiting.
// `step` is 1 for the next row and -1 for the one before.
export function moveSelection(step) {
  const rows = visibleRows();
  const place = rows.indexOf(selectedRow());
  if (place < 0) return select(rows.at(step > 0 ? 0 : -1));
  return select(rows[place + step]);
}

function onClick(event) {
  const row = event.target.closest("#console [data-item]");
  if (!row || event.defaultPrevented) return;
  if (event.target.closest("[data-selects]")) event.preventDefault();
  // A button acts on its own row, and mustn't change what the next command is for.
  else if (event.target.closest("a, button, summary")) return;
  inTurn(() => select(document.getElementById(row.id)));
  if (getSelection().isCollapsed) commandLine.focus();
}

// On a console that opened empty, the first call is the only one that a command could be for.
function selectFirstCall() {
  const first = document.querySelector("#incidents [data-item]");
  if (first && !hasEverSelected()) inTurn(() => hasEverSelected() || select(first));
}

export function watchRows() {
  document.addEventListener("part", selectFirstCall);
  addEventListener("click", onClick);
  document.addEventListener("live", markSelection);
  document.addEventListener("selected", followIncident);
  followIncident();
}
