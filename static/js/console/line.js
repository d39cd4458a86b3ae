// The command line, and the incident that its commands are for.
export const commandForm = document.getElementById("command");
export const commandLine = commandForm.elements.line;
// With this, the server asks which incident is meant instead of taking the only likely one.
export const NO_INCIDENT = "none";

export function selectedIncident() {
  const id = commandForm.elements.incident.value;
  return id === NO_INCIDENT ? "" : id;
}

export function hasEverSelected() {
  return Boolean(commandForm.elements.incident.value);
}

export function selectIncident(id) {
  commandForm.elements.incident.value = id;
  document.dispatchEvent(new Event("selected"));
}

export function setLine(text) {
  commandLine.value = text;
  commandLine.focus();
  commandLine.dispatchEvent(new Event("input", { bubbles: true }));
}
