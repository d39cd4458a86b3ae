// Says what a declaration will start and end, before it is sent.
import { clock, now, setText } from "./clock.js";
import "./unposted.js";

const MOST_DIVERTS = 3;
const MINUTE = 60_000;
const form = document.getElementById("declare");

function until(chosen) {
  const minutes = Math.min(form.elements.minutes.value || chosen.minutes, chosen.mostMinutes ?? Infinity);
  return clock(Math.min(now() + MINUTE * minutes, chosen.latest ?? Infinity));
}

function awaitsApproval(chosen, isRenewal) {
  return "approval" in chosen && !isRenewal && !("authority" in form.dataset);
}

function whatStarts(chosen, isRenewal) {
  if (!chosen) return "Choose a divert.";
  if (awaitsApproval(chosen, isRenewal)) return `This asks for approval. The ${chosen.name} divert starts only then.`;
  const closing = "closes" in chosen ? " It closes the hospital to every patient." : "";
  return `This ${isRenewal ? "renews" : "starts"} the ${chosen.name} divert, until ${until(chosen)}.${closing}`;
}

function whatEnds(chosen, others, ending) {
  if (ending.length) return `It will end: ${ending.join(", ")}.`;
  const isOverLimit = others.length >= MOST_DIVERTS && !(chosen && "closes" in chosen);
  return isOverLimit ? "It will be refused: three diverts is the most. End one first." : "Nothing will end.";
}

function buttonText(chosen, isRenewal, ending) {
  const action = chosen && awaitsApproval(chosen, isRenewal) ? "Ask to go on divert" : "Go on divert";
  return ending.length && chosen ? `${action}, and end ${ending.join(" and ")} divert` : action;
}

function limitMinutes(chosen) {
  const select = form.elements.minutes;
  for (const option of select.options) option.disabled = Number(option.value) > chosen?.minutes;
  if (select.selectedOptions[0].disabled) select.value = "";
}

function askForNotes(code, chosen) {
  let hasReasons = false;
  for (const list of form.querySelectorAll("[data-reasons-for]")) {
    list.hidden = list.dataset.reasonsFor !== code;
    hasReasons ||= !list.hidden;
  }
  const isRequired = chosen && "authorizer" in chosen;
  setText(form.elements.authorized_by.labels[0], `Authorized by (${isRequired ? "required" : "optional"})`);
  setText(form.elements.reason.labels[0], hasReasons ? "Remark (optional)" : "Reason (optional)");
}

function update() {
  const input = form.querySelector("[name=type]:checked");
  const chosen = input?.dataset;
  const current = [...document.querySelectorAll(".current")].map((element) => element.dataset);
  const isRenewal = current.some(({ code }) => code === input?.value);
  // A closure is neither replaced nor counted.
  const others = current.filter((divert) => divert.code !== input?.value && !("closes" in divert));
  const ending = form.elements.mode.value === "replace" && !chosen?.bar ? others.map(({ name }) => name) : [];
  limitMinutes(chosen);
  askForNotes(input?.value, chosen);
  const preview = chosen?.bar ?? `${whatStarts(chosen, isRenewal)} ${whatEnds(chosen, others, ending)}`;
  setText(document.getElementById("preview"), preview);
  setText(document.getElementById("go"), buttonText(chosen, isRenewal, ending));
}

function statusNow() {
  return [...document.querySelectorAll(".current, #now form[id]")].map(({ id }) => id).join();
}

// What the page's confirmation confirmed.
const statusAtFirst = statusNow();

function dropStaleConfirmation() {
  if (statusNow() !== statusAtFirst) document.querySelector("#messages .success")?.remove();
}

document.addEventListener("tick", dropStaleConfirmation);
form.addEventListener("input", update);
document.addEventListener("tick", update);
document.addEventListener("live", update);
update();
