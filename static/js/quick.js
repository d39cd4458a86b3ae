// Inside data-quick, forms are sent without leaving the page, and buttons with data-key answer to one key.
import { refresh } from "./live.js";
import { morph } from "./morph.js";

const messages = document.getElementById("messages");
const underWay = new Set();
let sending = Promise.resolve(),
  queued = false,
  selectedId;

function warn(text) {
  const notice = Object.assign(document.createElement("p"), {
    className: "notice error",
    role: "alert",
    textContent: text,
  });
  messages.replaceChildren(notice);
  return true;
}

// Gives true if it was refused.

async function send(form, body) {
  try {
    const reply = await fetch(form.getAttribute("action"), {
      method: "POST",
      body,
      signal: AbortSignal.timeout(15_000),
    });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    if (!reply.ok) return warn(`That wasn't saved. ${page.querySelector("h1")?.textContent ?? ""}`);
    // The server sends us elsewhere when it needs more, or when the sign-in has ended.
    if (new URL(reply.url).pathname !== location.pathname) {
      underWay.clear();
      return location.assign(reply.url);
    }
    const problem = page.querySelector("[data-focus]"),
      checked = page.getElementById(form.id);
    if (problem) {
      if (checked) morph(form, checked);
      return messages.replaceChildren(problem);
    }
    // A refusal stays up while the commands typed after it go through.
    const refusals = queued ? messages.querySelectorAll(".error") : [],
      refused = Boolean(page.querySelector("#messages .error"));
    messages.replaceChildren(...refusals, ...page.getElementById("messages").children);
    queued = underWay.size > 1;
    const shown = refresh();
    if (!queued) await Promise.race([shown, new Promise((resume) => setTimeout(resume, 1000))]);
    return refused;
  } catch {
    return warn("That may not have been saved: there is no contact with the server. Check, and try again.");
  }
}

// A live update can renew these between the two halves of a double click.
const TOKENS = ["csrfmiddlewaretoken", "request_id"];

function meaning(form, body) {
  const fields = [...body].filter(([name]) => !TOKENS.includes(name));
  return JSON.stringify([form.getAttribute("action"), form.id, fields]);
}

addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.submitter?.hasAttribute("formaction") || !form.closest("[data-quick]")) return;
  event.preventDefault();
  const body = new FormData(form, event.submitter),
    line = form.elements.line;
  const request = { says: meaning(form, body) };
  // Only the press just before can be repeated: after any other, the same words are news.
  if ([...underWay].pop()?.says === request.says) return;
  underWay.add(request);
  // Free at once for the next command. A refused one comes back to be corrected.
  if (line) line.value = "";
  sending = sending
    .then(() => send(form, body))
    .then((refused) => {
      underWay.delete(request);
      if (line && !line.value && refused) {
        line.value = body.get("line");
        line.select();
      }
    });
});

addEventListener("beforeunload", (event) => underWay.size > 1 && event.preventDefault());

const items = () => [...document.querySelectorAll("[data-item]")].filter((item) => !item.closest("[hidden]"));
const selected = () => items().find((item) => item.id === selectedId);

function mark() {
  for (const item of items()) item.classList.toggle("selected", item === selected());
}

function press(key) {
  const offer = `[data-key~="${CSS.escape(key)}"]`;
  const offering = items().filter((item) => item.querySelector(offer));
  // Unselected, a key acts only where it can't be mistaken: on the only row that offers it, or the queue's head.
  const item =
    offering.find((each) => each === selected()) ?? (offering.length === 1 || key === "a" ? offering[0] : null);
  if (!item && offering.length) return warn("Choose a row with the arrow keys first.");
  if (item && selected()?.parentNode === item.parentNode && item !== selected() && key !== "a")
    return warn("The selected row has no such action.");
  // A selection is never moved, or the next key would act on another patient.
  selectedId = selected()?.id ?? item?.id;
  mark();
  const target = (item ?? document).querySelector(offer);
  if (target?.matches("input")) target.focus();
  else target?.click();
}

addEventListener("focusin", (event) => {
  selectedId = event.target.closest?.("[data-item]")?.id ?? selectedId;
  mark();
});
document.addEventListener("live", mark);
// Someone who forgets "/" and types a command mustn't press the buttons of its letters.
const commandLine = document.querySelector("[data-key='/']");
const TYPING_WITHIN = 350;
let waiting;

function typeOrPress(event) {
  if (waiting) {
    clearTimeout(waiting.timer);
    commandLine.value = waiting.key;
    commandLine.focus();
    waiting = null;
  } else if (commandLine && event.key.toLowerCase() === "d" && !selected()?.querySelector("[data-key~=d]")) {
    // Units go only for a chosen row, or after Enter.
    commandLine.value = "";
    commandLine.focus();
  } else if (event.key !== " ") {
    const timer = setTimeout(() => {
      waiting = null;
      // After what is being sent, so that quick keys act on the row as it then stands.
      sending.then(() => press(event.key.toLowerCase()));
    }, TYPING_WITHIN);
    waiting = commandLine && { key: event.key, timer };
  }
}

addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.activeElement.blur();
  if (event.key === "?" && event.target.matches("[data-key='/']") && !event.target.value) event.target.blur();
  if (
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    event.repeat ||
    document.activeElement.matches("input, select, textarea")
  )
    return;
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step && items().length) {
    event.preventDefault();
    items()
      .at(selected() ? (items().indexOf(selected()) + step) % items().length : Math.min(step, 0))
      .focus();
  } else if (event.key.length === 1) {
    const key = event.key.toLowerCase();
    if (document.querySelector(`[data-key~="${CSS.escape(key)}"]:is(input, summary)`)) {
      event.preventDefault();
      return press(key);
    }
    typeOrPress(event);
  }
});
