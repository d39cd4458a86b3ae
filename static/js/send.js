// Sends the forms inside data-quick one after another, without leaving the page.
import { clock, now } from "./clock.js";
import { refresh } from "./live.js";
import { morph, parseHtml } from "./morph.js";
import { partsReach } from "./pushed.js";
import { within } from "./within.js";

// A live update can renew these between the two halves of a double click.
const TOKENS = ["csrfmiddlewaretoken", "request_id"];
const messages = document.getElementById("messages");
const underWay = new Set();
let sending = Promise.resolve();
let moreAreQueued = false;

export function warn(text, forHowLong) {
  const notice = document.createElement("p");
  notice.className = "notice error";
  notice.setAttribute("role", "alert");
  notice.textContent = text;
  if (forHowLong) notice.dataset.until = now() + forHowLong;
  messages.replaceChildren(...messages.querySelectorAll(".stays"), notice);
}

export function afterSending(action) {
  sending.then(action);
}

function showFormErrors(form, page) {
  const summary = page.querySelector("[data-focus]");
  const checkedForm = page.getElementById(form.id);
  if (checkedForm) morph(form, checkedForm);
  messages.replaceChildren(summary);
}

function showMessages(page) {
  // A refusal stays up while the commands typed after it go through.
  const earlierRefusals = messages.querySelectorAll(moreAreQueued ? ".error" : ".stays");
  messages.replaceChildren(...earlierRefusals, ...page.getElementById("messages").children);
  moreAreQueued = underWay.size > 1;
}

async function showOutcome(page, pressedAt) {
  const refreshed = Promise.all([partsReach(page, pressedAt), refresh()]);
  if (moreAreQueued) return;
  const timeout = new Promise((resume) => setTimeout(resume, 1000));
  await Promise.race([refreshed, timeout]);
}

// Gives true if the server refused what was sent.
async function handleReply(form, reply, pressedAt) {
  const page = parseHtml(await reply.text());
  if (!reply.ok) {
    warn(`That wasn't saved. ${page.querySelector("h1")?.textContent ?? ""}`);
    return true;
  }
  // The server sends us elsewhere when it needs more, or when the sign-in has ended.
  if (new URL(reply.url).pathname !== location.pathname) {
    underWay.clear();
    location.assign(reply.url);
    return false;
  }
  if (page.querySelector("[data-focus]")) {
    showFormErrors(form, page);
    return false;
  }
  const refused = Boolean(page.querySelector("#messages .error"));
  showMessages(page);
  await showOutcome(page, pressedAt);
  return refused;
}

// Gives true if it was refused, or may not have arrived.
async function send(form, body) {
  try {
    const options = { method: "POST", body, signal: within(15_000) };
    const pressedAt = performance.now();
    const reply = await fetch(form.getAttribute("action"), options);
    return await handleReply(form, reply, pressedAt);
  } catch {
    warn(
      `That may not have been saved: there was no contact with the server at ${clock(now())}. Check, and try again.`,
    );
    return true;
  }
}

function meaningOf(form, body) {
  const fields = [...body].filter(([name]) => !TOKENS.includes(name));
  return JSON.stringify([form.getAttribute("action"), form.id, fields]);
}

// Only the press just before can be repeated: after any other, the same words are news.
function isRepeat(request) {
  const latest = [...underWay].at(-1);
  return latest?.meaning === request.meaning;
}

function keepRefusal(command) {
  const refusal = [...messages.querySelectorAll(".error:not(.stays)")].at(-1);
  if (!refusal) return;
  const dismiss = document.createElement("button");
  dismiss.className = "btn btn-plain btn-sm ms-2";
  dismiss.textContent = "Dismiss";
  dismiss.addEventListener("click", () => refusal.remove());
  refusal.classList.add("stays");
  refusal.prepend(`“${command}”: `);
  refusal.append(dismiss);
}

function offerForCorrection(commandLine, command) {
  // Whoever has gone on to the next command hasn't seen this refusal.
  if (commandLine.value || underWay.size) keepRefusal(command);
  if (commandLine.value) return;
  commandLine.value = command;
  commandLine.select();
}

function clearWhatWasSent(form, body) {
  const field = form.matches("[data-clears]") && form.querySelector("input:not([type=hidden])");
  if (field && field.value === body.get(field.name)) field.value = "";
}

function enqueue(form, body) {
  const request = { meaning: meaningOf(form, body) };
  if (isRepeat(request)) return;
  underWay.add(request);
  const commandLine = form.elements.line;
  // The line is free at once for the next command.
  if (commandLine) commandLine.value = "";
  sending = sending.then(async () => {
    const refused = await send(form, body);
    underWay.delete(request);
    if (!refused) clearWhatWasSent(form, body);
    if (commandLine && refused) offerForCorrection(commandLine, body.get("line"));
  });
}

function onSubmit(event) {
  const form = event.target;
  const isQuick = form.method === "post" && form.closest("[data-quick]");
  const goesElsewhere = event.submitter?.hasAttribute("formaction");
  if (!isQuick || goesElsewhere || event.defaultPrevented) return;
  event.preventDefault();
  enqueue(form, new FormData(form, event.submitter));
}

export function watchForms() {
  addEventListener("submit", onSubmit);
  addEventListener("beforeunload", (event) => {
    if (underWay.size > 1) event.preventDefault();
  });
}
