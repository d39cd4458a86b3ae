// A copy of the destinations may be older than what the crew's own page last heard, and must not contradict it.
import { clock } from "./clock.js";
import { bodyOfCopy } from "./copies.js";
import { element } from "./elements.js";

export async function addNewerDiverts() {
  const crewPage = await bodyOfCopy("/crew/");
  if (!crewPage || Number(crewPage.dataset.now) <= Number(document.body.dataset.now)) return;
  for (const { dataset } of crewPage.querySelectorAll("[data-diverts]")) {
    const card = document.getElementById(`to-${dataset.hospital}`);
    if (!card || !dataset.diverts || card.matches(".outdated")) continue;
    if (card.querySelector("[data-verdicts]").dataset.status === dataset.diverts) continue;
    const news = element("strong", {}, `On ${dataset.diverts}, as of ${clock(Number(crewPage.dataset.now))}.`);
    const advice = " This list is older, so ask whether it takes your patient.";
    card.querySelector(".heading").after(element("p", { class: "danger" }, news, advice));
    card.classList.add("outdated");
  }
}
