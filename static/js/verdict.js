// Under a form's list of hospitals, says whether the chosen one takes this patient. The server worked that out.
import { setText } from "./clock.js";

const TONES = { accepting: "success", closed: "error" };
const select = document.querySelector("select[data-need]");
const line = document.createElement("p");

function show() {
  const verdicts = select.selectedOptions[0]?.dataset.verdicts;
  line.hidden = !verdicts;
  if (!verdicts) return;
  const need = select.form.querySelector("select[name$=need]")?.value || select.dataset.need;
  const [state, words] = JSON.parse(verdicts)[need] ?? ["accepting", "Accepting. No divert."];
  line.className = `notice ${TONES[state] ?? "warning"} mt-2 mb-0`;
  setText(line, words);
}

line.id = "verdict";
line.role = "status";
select.after(line);
select.form.addEventListener("input", show);
document.addEventListener("live", show);
show();
