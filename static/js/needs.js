// Until the server has answered for a newly chosen need, each hospital shows the verdict that came with it for that need.
import { element } from "./elements.js";

const LAST = ["closed", "unsuited"];
const ADVICE = {
  diverting: "Don't divert on your own. Call medical command.",
  ask: "Don't divert on your own. Call medical command.",
};
const list = document.getElementById("destinations");
const form = document.getElementById("place");

export function isForChosenNeed() {
  return list.dataset.need === form.elements.need.value;
}

function showVerdict(card, need) {
  const answer = card.querySelector("[data-verdicts]");
  if (answer.dataset.need === need) return;
  const [state, words] = JSON.parse(answer.dataset.verdicts)[need] ?? ["accepting", "Accepting. No divert."];
  const [verdict, ...why] = words.split(". ");
  answer.dataset.need = need;
  answer.className = state;
  const line = answer.querySelector("p");
  line.replaceChildren(element("b", { class: "verdict" }, `${verdict}.`), ` ${why.join(". ")} ${ADVICE[state] ?? ""}`);
  answer.querySelector("[data-command]")?.remove();
  const patch = answer.querySelector("a[href^='/patches/']");
  if (patch) patch.search = new URLSearchParams({ hospital: card.id.replace("to-", ""), need });
}

export function showChosenNeed() {
  const need = form.elements.need.value;
  const isOwn = isForChosenNeed();
  if (!need) return;
  for (const card of list.querySelectorAll(".destination")) {
    showVerdict(card, need);
    // An order, since an update would put the cards back.
    card.style.order = isOwn ? "" : LAST.indexOf(card.querySelector("[data-verdicts]").className) + 1;
  }
  for (const note of list.querySelectorAll("[data-only-for]")) {
    note.hidden = !note.dataset.onlyFor.split(" ").includes(need);
  }
  document.getElementById("other-need").hidden = isOwn;
}
