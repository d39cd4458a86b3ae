// Shows a crew's page as its presses will leave it, so that a whole call can be run with no signal.
import { clock, now } from "./clock.js";
import { element } from "./elements.js";
import { listenAfresh } from "./listen.js";
import { allPresses, dropPress } from "./outbox.js";

// How long a press that was taken waits for the stream to show it.
const PATIENCE = 1200;
const GOOD_NEWS_FOR = 20_000;
const crew = document.getElementById("crew");
const part = crew.querySelector("[data-part]");
// For each status: its own words, and the statuses that follow it, likeliest first.
const STATUSES = JSON.parse(document.getElementById("statuses").textContent);
const STATUS_AFTER_STEP = { arrive: "at_hospital", transfer: "care_transferred" };
const TRIP_STEPS = ["arrive", "transfer", "cancel"];
// For each press that was taken, when this page learned so.
const takenAt = new Map();
const askedAfresh = new Set();
let drawn = "";

function isShown(press) {
  return press.state === "taken" && press.takenAt <= Number(part.dataset.drawn);
}

function pressesAhead() {
  return allPresses().filter((press) => press.state !== "refused" && !isShown(press));
}

// An update leaves a style alone, and so does the copy that is kept of this page.
function hide(elements, isHidden) {
  for (const each of elements) each.style.display = isHidden ? "none" : "";
}

function addedTo(parent, ...children) {
  parent.append(element("div", { class: "ahead", "data-unkept": "" }, ...children));
}

function stepButton(name, value, label, isLikeliest) {
  return element("button", { class: `btn ${isLikeliest ? "btn-primary whole" : "btn-plain"}`, name, value }, label);
}

function stateLine(words, press) {
  const state = press.state === "waiting" ? ", not sent yet" : "";
  return element("p", {}, element("span", { class: "tag warn" }, words), ` since ${clock(press.at)}${state}`);
}

function reportLink(label, query) {
  return element("a", { class: "btn btn-plain", href: `/patches/new/?${new URLSearchParams(query)}` }, label);
}

function hasLeft(trip, ahead) {
  return stepsOf(trip, ahead).some((press) => press.step !== "arrive");
}

function statusOf(press, call, ahead) {
  const aboard = (call.dataset.aboard ?? call.dataset.trip).split(" ");
  if (press.trip && aboard.includes(press.trip)) {
    if (press.step === "transfer" && !aboard.every((trip) => hasLeft(trip, ahead))) return undefined;
    return STATUS_AFTER_STEP[press.step];
  }
  return press.call === call.elements.response.value && STATUSES[press.step]?.isStage ? press.step : undefined;
}

function callButtons(call, status, ahead) {
  let events = STATUSES[status].next.filter((event) => STATUSES[event].isStage || "checked" in call.dataset);
  // A trip's own card has these.
  if (call.dataset.trip) events = events.filter((event) => !Object.values(STATUS_AFTER_STEP).includes(event));
  const buttons = events.map((event) => {
    return stepButton("event", event, STATUSES[event].label, event === STATUSES[status].next[0]);
  });
  const isUnsentTrip = status === "transporting" && !call.dataset.trip;
  if (isUnsentTrip) {
    const redirect = stepButton("event", "transporting", "Redirect", false);
    buttons.splice(1, 0, ...reportLinks(call, ahead), redirect);
  }
  return { buttons, asksForHospital: isUnsentTrip || events.includes("transporting") };
}

function reportLinks(call, ahead) {
  const hospital = ahead.filter((press) => press.hospital).at(-1)?.hospital ?? "";
  const reports = ahead.filter((press) => press.isReport && !press.trip);
  if (!reports.length) return [reportLink("Send report", { hospital, call: call.elements.response.value })];
  return reports.map((report, place) => {
    const label = reports.length > 1 ? `Update patient ${place + 1}` : "Update report";
    return reportLink(label, { from: report.key, hospital });
  });
}

function showCall(call, ahead) {
  const press = ahead.filter((each) => statusOf(each, call, ahead)).at(-1);
  const choice = call.elements.hospital;
  hide(call.querySelectorAll("[data-as-sent]"), Boolean(press));
  call.toggleAttribute("data-alarm", !press && "unanswered" in call.dataset);
  const reported = ahead.filter((each) => each.isReport).at(-1);
  if (choice && reported && !choice.value) choice.value = reported.hospital;
  if (!press) {
    choice?.style.removeProperty("display");
    return;
  }
  const status = statusOf(press, call, ahead);
  const { buttons, asksForHospital } = callButtons(call, status, ahead);
  if (choice) choice.style.display = asksForHospital ? "block" : "none";
  const where = status === "transporting" && press.hospitalName ? ` to ${press.hospitalName}` : "";
  addedTo(call.querySelector("[data-state]"), stateLine(STATUSES[status].label + where, press));
  addedTo(call, element("div", { class: "buttons" }, ...buttons));
}

function tripSteps(steps) {
  const last = steps.at(-1);
  if (!last) return [element("div", { class: "buttons" }, stepButton("action", "arrive", "Arrived", true))];
  if (last.step !== "arrive") return [stateLine(last.label, last)];
  const transfer = stepButton("action", "transfer", "Care transferred", true);
  return [stateLine(last.label, last), element("div", { class: "buttons" }, transfer)];
}

function hospitalOf(trip) {
  return document.getElementById(`trip-${trip}`)?.dataset.hospital;
}

// As on the server, patients on one call who are bound for one hospital are redirected together, and arrive together.
function alsoMoves(press, trip) {
  if (press.step === "redirect" && new URLSearchParams(press.fields).getAll("also").includes(trip)) return true;
  if (!["redirect", "arrive"].includes(press.step) || hospitalOf(press.trip) !== hospitalOf(trip)) return false;
  const loads = [...crew.querySelectorAll("[data-together]")].map((call) => call.dataset.together.split(" "));
  return loads.some((load) => load.includes(trip) && load.includes(press.trip));
}

function pressesOn(trip, ahead) {
  const found = [];
  for (const press of ahead.filter((each) => each.trip)) {
    const isOnTheWay = !found.some((each) => TRIP_STEPS.includes(each.step));
    if (press.trip === trip || (isOnTheWay && alsoMoves(press, trip))) found.push(press);
  }
  return found;
}

function stepsOf(trip, ahead) {
  return pressesOn(trip, ahead).filter((press) => TRIP_STEPS.includes(press.step));
}

function redirectOf(trip, ahead) {
  return pressesOn(trip, ahead)
    .filter((press) => press.step === "redirect")
    .at(-1);
}

function showRedirect(card, redirect) {
  addedTo(card.querySelector("[data-state]"), stateLine(`Redirected to ${redirect.hospitalName}`, redirect));
  // The server refuses a press on a redirected trip, unless it shows that the crew knew where they were going.
  for (const form of card.querySelectorAll("form[action^='/trips/']")) {
    addedTo(form, element("input", { type: "hidden", name: "hospital", value: redirect.hospital }));
  }
}

function showTrip(form, ahead) {
  const trip = form.dataset.trip;
  const steps = stepsOf(trip, ahead);
  const redirect = redirectOf(trip, ahead);
  hide(form.querySelectorAll("[data-as-sent]"), steps.length > 0);
  // What is said of the first hospital is no longer this patient's.
  const card = form.closest("section");
  hide(card.querySelectorAll("[data-of-hospital]"), Boolean(redirect));
  if (redirect) showRedirect(card, redirect);
  for (const link of form.querySelectorAll("a[href*='hospital=']")) {
    const query = new URLSearchParams(link.search);
    link.dataset.boundFor ??= query.get("hospital");
    query.set("hospital", redirect?.hospital ?? link.dataset.boundFor);
    link.search = query;
  }
  if (steps.length) addedTo(form, ...tripSteps(steps));
}

function patientIn(report) {
  const fields = new URLSearchParams(report.fields);
  return report.fields ? `Class ${fields.get("patient_class")}: ${fields.get("complaint")}` : "Reported";
}

// With no call, a new patient has no buttons but these until the server has the report.
function showUnsentTrip(report, ahead) {
  const steps = stepsOf(report.key, ahead);
  const bound = redirectOf(report.key, ahead) ?? report;
  const form = element("form", { class: "panel", method: "post", action: "/trips/0/", "data-press": "" });
  form.append(element("input", { type: "hidden", name: "trip_of", value: report.key }));
  form.append(element("h2", {}, `To ${bound.hospitalName}`), stateLine(patientIn(report), report), ...tripSteps(steps));
  if (!steps.length) {
    const redirectLink = { class: "btn btn-plain", href: `/trips/0/redirect/?trip_of=${report.key}` };
    const update = reportLink("Update report", { from: report.key, hospital: bound.hospital });
    form.lastChild.append(update, element("a", redirectLink, "Redirect"));
  }
  addedTo(document.getElementById("unsent-trips"), form);
}

function draw() {
  const ahead = pressesAhead();
  const content = JSON.stringify([ahead.map(({ key, state }) => [key, state]), part.dataset.receipt]);
  if (content === drawn) return;
  drawn = content;
  for (const added of crew.querySelectorAll(".ahead")) added.remove();
  const calls = [...crew.querySelectorAll("form[id^=call-]")];
  for (const call of calls) showCall(call, ahead);
  for (const form of crew.querySelectorAll("form[id^=steps-]")) showTrip(form, ahead);
  if (calls.some((call) => "active" in call.dataset)) return;
  for (const report of ahead.filter((press) => press.isReport && !press.trip)) showUnsentTrip(report, ahead);
}

function sayTaken(press) {
  takenAt.set(press.key, Date.now());
  if (!press.words) return;
  const attributes = { class: "notice success", role: "status", "data-until": now() + GOOD_NEWS_FOR };
  document.getElementById("messages").replaceChildren(element("p", attributes, press.words));
}

// A press that was taken is kept until the page shows it, or the buttons would go back a step.
function settleTaken(event) {
  // One that is still waiting may name the trip that it began.
  const isIdle = !allPresses().some((press) => press.state === "waiting");
  for (const press of allPresses().filter((each) => each.state === "taken")) {
    if (!takenAt.has(press.key)) sayTaken(press);
    const isCaughtUp = isShown(press) || (askedAfresh.has(press.key) && event.type === "confirmed");
    if (isCaughtUp && isIdle) {
      dropPress(press);
    } else if (!isCaughtUp && !askedAfresh.has(press.key) && Date.now() - takenAt.get(press.key) > PATIENCE) {
      // The stream may have died without a word, as a phone's does when it changes network.
      askedAfresh.add(press.key);
      listenAfresh();
    }
  }
}

function redraw() {
  drawn = "";
  draw();
}

document.addEventListener("outbox", draw);
document.addEventListener("part", redraw);
for (const type of ["outbox", "confirmed", "tick"]) document.addEventListener(type, settleTaken);
draw();
