// Says what a declaration will start and end, before it is sent.
import { clock, now, setText } from "./clock.js";

const MOST_DIVERTS = 3;
const form = document.getElementById("declare");

function whatStarts(chosen, current) {
  if (!chosen) return "Choose a divert.";
  const isRenewal = current.some(({ code }) => code === form.elements.type.value);
  const minutes = form.elements.minutes.value || chosen.minutes;
  const until = clock(now() + 60_000 * minutes);
  return `This ${isRenewal ? "renews" : "starts"} the ${chosen.name} divert, until ${until}.`;
}

function whatEnds(current) {
  const others = current.filter(({ code }) => code !== form.elements.type.value);
  const names = others.map(({ name }) => name);
  if (others.length && form.elements.mode.value === "replace") return `It will end: ${names.join(", ")}.`;
  if (others.length >= MOST_DIVERTS) return "It will be refused: three diverts is the most. End one first.";
  return "Nothing will end.";
}

function limitMinutes(chosen) {
  const select = form.elements.minutes;
  for (const option of select.options) option.disabled = Number(option.value) > chosen?.minutes;
  if (select.selectedOptions[0].disabled) select.value = "";
}

function update() {
  const chosen = form.querySelector("[name=type]:checked")?.dataset;
  const current = [...document.querySelectorAll(".current")].map((element) => element.dataset);
  setText(document.getElementById("preview"), `${whatStarts(chosen, current)} ${whatEnds(current)}`);
  limitMinutes(chosen);
}

form.addEventListener("input", update);
document.addEventListener("tick", update);
update();
