// Says what a declaration will start and end, before it is sent.
import { clock, now, write } from "./clock.js";

const form = document.getElementById("declare");

function preview() {
  const chosen = form.querySelector("[name=type]:checked")?.dataset;
  const current = [...document.querySelectorAll(".current")].map((element) => element.dataset);
  const others = current.filter(({ code }) => code !== form.elements.type.value).map(({ name }) => name);
  const start = !chosen
    ? "Choose a divert."
    : `This ${others.length < current.length ? "renews" : "starts"} the ${chosen.name} divert, until ${clock(now() + 60_000 * (form.elements.minutes.value || chosen.minutes))}.`;
  let rest = "Nothing will end.";
  if (others.length && form.elements.mode.value === "replace") rest = `It will end: ${others.join(", ")}.`;
  else if (others.length > 2) rest = "It will be refused: three diverts is the most. End one first.";
  write(document.getElementById("preview"), `${start} ${rest}`);
  for (const option of form.elements.minutes.options) option.disabled = Number(option.value) > chosen?.minutes;
  if (form.elements.minutes.selectedOptions[0].disabled) form.elements.minutes.value = "";
}

form.addEventListener("input", preview);
document.addEventListener("tick", preview);
preview();
