// The rows marked data-item, and which of them is selected.
let selectedId;

export function visibleRows() {
  return [...document.querySelectorAll("[data-item]")].filter((row) => !row.closest("[hidden]"));
}

export function selectedRow() {
  return visibleRows().find((row) => row.id === selectedId);
}

function markSelection() {
  for (const row of visibleRows()) row.classList.toggle("selected", row.id === selectedId);
}

export function select(row) {
  selectedId = row?.id;
  markSelection();
}

// `step` is 1 for the next row and -1 for the one before.
export function moveSelection(step) {
  const rows = visibleRows();
  const selected = selectedRow();
  if (selected) rows.at((rows.indexOf(selected) + step) % rows.length).focus();
  else rows.at(step > 0 ? 0 : -1).focus();
}

export function watchSelection() {
  addEventListener("focusin", (event) => {
    const row = event.target.closest?.("[data-item]");
    if (row) selectedId = row.id;
    markSelection();
  });
  document.addEventListener("live", markSelection);
}
