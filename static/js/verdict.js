// Under a form's list of hospitals, says whether the chosen one takes this patient. The server worked that out.
import { setText } from "./clock.js";

// With several patients aboard, the first of these that applies to any is shown.
const STATES = ["closed", "unsuited", "diverting", "ask", "accepting"];
const TONES = { accepting: "success", closed: "error" };
const NO_NEED = "?";
const IN_DOUBT = ["ask", "No need is given, so check whether its divert covers this patient."];
const line = document.createElement("p");

function answerFor(need, verdicts) {
  if (need !== NO_NEED) return verdicts[need] ?? ["accepting", "Accepting. No divert."];
  const general = answerFor("general", verdicts);
  const divertsSome = Object.values(verdicts).some(([state]) => state === "diverting");
  return general[0] === "accepting" && divertsSome ? IN_DOUBT : general;
}

function show() {
  // On the console, the form comes and goes.
  const select = document.querySelector("select[data-need]");
  if (!select) return;
  if (select.nextSibling !== line) select.after(line);
  const verdicts = select.selectedOptions[0]?.dataset.verdicts;
  line.hidden = !verdicts;
  if (!verdicts) return;
  const needs = (
    select.form.querySelector("select[name$=need], [name=need]:checked")?.value || select.dataset.need
  ).split(" ");
  const answers = needs.map((need) => answerFor(need, JSON.parse(verdicts)));
  const [state, words] = answers.sort(([a], [b]) => STATES.indexOf(a) - STATES.indexOf(b))[0];
  const isForSome = answers.some(([other]) => other !== state);
  line.className = `notice ${TONES[state] ?? "warning"} mt-2 mb-0`;
  setText(line, isForSome ? `For one of the patients: ${words}` : words);
}

line.id = "verdict";
line.setAttribute("role", "status");
addEventListener("input", show);
document.addEventListener("live", show);
show();
