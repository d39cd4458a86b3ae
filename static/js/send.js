// Sends the forms inside data-quick one after another, without leaving the page.
import { clock, now } from "./clock.js";
import { refresh } from "./live.js";
import { morph, parseHtml } from "./morph.js";
import { partsReach } from "./pushed.js";
import { inTurn } from "./turns.js";
import { pause, within } from "./within.js";

// A live update can renew these between the two halves of a double click.
const TOKENS = ["csrfmiddlewaretoken", "request_id"];
const messages = document.getElementById("messages");
const underWay = new Set();
let moreAreQueued = false;

export function warn(text, forHowLong) {
  const notice = document.createElement("p");
  notice.className = "notice error";
  notice.setAttribute("role", "alert");
  notice.textContent = text;
  if (forHowLong) notice.dataset.until = now() + forHowLong;
  messages.replaceChildren(...messages.querySelectorAll(".stays"), notice);
}

// A page that shows other pages inside itself replaces these.
let host = {
  addressOf: (form) => form.getAttribute("action"),
  // Told just before a form goes, and just after its reply has been shown.
  sending() {},
  async shown() {},
  // Told if no proper reply came.
  lost() {},
  showOther: leaveFor,
};

export function leaveFor(reply) {
  underWay.clear();
  location.assign(reply.url);
}

function showFormErrors(form, page) {
  const summary = page.querySelector("[data-focus]");
  const checkedForm = page.getElementById(form.id);
  if (checkedForm) morph(form, checkedForm);
  messages.replaceChildren(summary);
}

function showMessages(page) {
  // A refusal or a warning stays up while the commands typed after it go through.
  const earlier = messages.querySelectorAll(moreAreQueued ? ".error, .warning" : ".stays");
  messages.replaceChildren(...earlier, ...(page.getElementById("messages")?.children ?? []));
  messages.scrollTop = messages.scrollHeight;
  moreAreQueued = underWay.size > 1;
}

// The next key must find the screen as this press left it.
function showOutcome(page, pressedAt) {
  const refreshed = Promise.all([partsReach(page, pressedAt), refresh()]);
  return Promise.race([refreshed, pause(1000)]);
}

// Gives true if the server refused what was sent.
async function handleReply(form, reply, pressedAt) {
  const page = parseHtml(await reply.text());
  if (!reply.ok) {
    warn(`That wasn't saved. ${page.querySelector("h1")?.textContent ?? ""}`);
    host.lost(form);
    return true;
  }
  const refused = Boolean(page.querySelector("#messages .error"));
  // The server sends us elsewhere when it needs more, or when the sign-in has ended.
  if (new URL(reply.url).pathname !== location.pathname) {
    showMessages(page);
    await host.showOther(reply, page, form);
    return refused || !page.body.dataset.user;
  }
  if (page.querySelector("[data-focus]")) {
    showFormErrors(form, page);
    return false;
  }
  showMessages(page);
  await showOutcome(page, pressedAt);
  await host.shown(form, reply);
  return refused;
}

// Gives true if it was refused, or may not have arrived.
async function send(form, address, body) {
  try {
    host.sending(form, body);
    const options = { method: "POST", body, headers: { "X-Quick": "1" }, signal: within(15_000) };
    const pressedAt = performance.now();
    return await handleReply(form, await fetch(address, options), pressedAt);
  } catch {
    host.lost(form);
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
  commandLine.setSelectionRange(0, command.length);
}

function clearWhatWasSent(form, body) {
  const field = form.matches("[data-clears]") && form.querySelector("input:not([type=hidden])");
  if (field && field.value === body.get(field.name)) field.value = "";
}

function enqueue(form, address, body) {
  const request = { meaning: meaningOf(form, body) };
  const commandLine = form.elements.line;
  // A command that is typed twice is meant twice.
  if (isRepeat(request) && !commandLine) return;
  underWay.add(request);
  // The line is free at once for the next command.
  if (commandLine) commandLine.value = "";
  inTurn(async () => {
    const refused = await send(form, address, body);
    underWay.delete(request);
    if (!refused) clearWhatWasSent(form, body);
    if (commandLine && refused) offerForCorrection(commandLine, body.get("line"));
  });
}

function onSubmit(event) {
  const { target: form, submitter } = event;
  const isQuick = form.method === "post" && form.closest("[data-quick]") && !form.matches("[data-leaves]");
  if (!isQuick || event.defaultPrevented) return;
  event.preventDefault();
  const body = new FormData(form);
  if (submitter?.name) body.append(submitter.name, submitter.value);
  enqueue(form, submitter?.getAttribute("formaction") ?? host.addressOf(form), body);
}

export function watchForms(ownHost = {}) {
  host = { ...host, ...ownHost };
  addEventListener("submit", onSubmit);
  addEventListener("beforeunload", (event) => {
    if (underWay.size > 1) event.preventDefault();
  });
}
