// The strip that says what hasn't been sent, and what the server wouldn't take. It stays in view.
import { clock, now } from "./clock.js";
import { button, element } from "./elements.js";
import { allPresses, dropPress, lastTrouble, latestDestination, sendAnyway, waiting } from "./outbox.js";

// With a good signal a press is gone before this, and the page needn't jump.
const SHOWN_AFTER = 1500;
const strip = element("div", { id: "outbox" });
let drawn = "";

function named(press) {
  const { hospitalName } = latestDestination(press);
  return hospitalName ? `${press.label} to ${hospitalName}` : press.label;
}

function takeBack(press) {
  const question = `Take back “${named(press)}”? If it did get through, it stands: check when you have a signal.`;
  if (confirm(question)) dropPress(press);
}

function waitingRow(press, isLast) {
  const row = element("li", {}, element("span", {}, `${clock(press.at)} ${named(press)}`));
  if (press.isUrgent) row.append(element("b", {}, "Use the radio"));
  // Earlier ones have others resting on them.
  if (isLast) row.append(button("Take back", () => takeBack(press)));
  return row;
}

function waitingList(presses) {
  const urgent = presses.filter((press) => press.isUrgent).at(-1);
  const others = presses.length > 1 ? ` and ${presses.length - 1} more` : "";
  const summary = element("summary", {}, element("strong", {}, "Not sent yet: "));
  summary.append(`${(urgent ?? presses.at(-1)).label}${others}. `);
  if (urgent) summary.append(element("strong", {}, "Use the radio."));
  const rows = presses.map((press) => waitingRow(press, press === presses.at(-1)));
  const advice = element("p", {}, "They go by themselves, with these times, when there is a signal.");
  const list = element("details", { class: "unsent", role: "status" }, summary, element("ol", {}, ...rows), advice);
  list.open = Boolean(strip.querySelector("details")?.open);
  return list;
}

function signInAgain() {
  const link = element("a", { class: "btn btn-primary btn-sm", href: "/sign-in/" }, "Sign in");
  const words = "The sign-in has ended. They go once the same person signs in again, and never under another name.";
  return element("div", { class: "banner" }, element("span", {}, words), link);
}

// One answer settles all that were refused in the same words. A report is answered alone, and a new patient's first.
function nextToAnswer(refused) {
  const report = refused.find((press) => press.isReport && press.anyway && !press.trip);
  const first = report ?? refused[0];
  if (first.isReport) return [first];
  const reason = (press) => JSON.stringify([press.words, press.anyway, press.then]);
  return refused.filter((press) => !press.isReport && reason(press) === reason(first));
}

async function discard(presses) {
  for (const press of presses) await dropPress(press);
}

function refusal(refused) {
  const alike = nextToAnswer(refused);
  const [press] = alike;
  const names = alike.map((each) => `${named(each)}, ${clock(each.at)}`).join("; ");
  const words = element("span", {}, element("strong", {}, `Not taken: ${names}. `), press.words);
  const others = refused.length - alike.length;
  if (others) words.append(element("strong", {}, ` ${others} more after this.`));
  const banner = element("div", { class: "banner urgent", role: "alert", "data-chime": press.key }, words);
  const link = (label, href) => element("a", { class: "btn btn-plain btn-sm", href }, label);
  if (press.anyway) banner.append(button(press.anyway.label, () => sendAnyway(alike.map((each) => each.key))));
  if (press.then) banner.append(link("Say what happened", press.then));
  if (press.isReport) banner.append(link("Open it", `${press.action}?from=${press.key}`));
  banner.append(button("Discard", () => discard(alike)));
  return banner;
}

function draw() {
  const trouble = lastTrouble();
  const unsent = waiting().some((press) => trouble || now() - press.at > SHOWN_AFTER) ? waiting() : [];
  // A refusal can quote a report, so it is only for whoever is signed in.
  const refused = allPresses().filter((press) => press.state === "refused" && document.body.dataset.user);
  const content = JSON.stringify([unsent, refused, trouble === "signed out"]);
  if (content === drawn) return;
  drawn = content;
  // One question at a time, or they would fill the screen.
  const notices = refused.length ? [refusal(refused)] : [];
  if (unsent.length) notices.push(waitingList(unsent));
  if (unsent.length && trouble === "signed out") notices.push(signInAgain());
  strip.replaceChildren(...notices);
}

export function showWaiting() {
  strip.dataset.unkept = "";
  document.getElementById("lost").after(strip);
  document.addEventListener("outbox", draw);
  document.addEventListener("tick", draw);
  draw();
}
