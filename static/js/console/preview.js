// Says what the command would do, as the server reads it. No key waits for it.
// If Enter is pressed while it stands, the server does that or nothing.
import { setText } from "../clock.js";
import { isIdle } from "../turns.js";
import { within } from "../within.js";
import { commandForm, commandLine } from "./line.js";

const AFTER_TYPING = 150;
const TIME_TO_NOTICE = 2000;
const preview = document.getElementById("preview");
const { foreseen } = commandForm.elements;
let latest = "";
let reading;
let timer;
let askings = 0;

function say({ words, tone }) {
  setText(preview, words);
  preview.className = tone;
  preview.title = words;
}

async function ask(asking) {
  const options = { method: "POST", body: new FormData(commandForm), signal: within(5000) };
  const answer = await fetch(commandLine.dataset.preview, options)
    .then((reply) => reply.json())
    .catch(() => ({ words: "", tone: "" }));
  if (asking !== askings) return;
  say(answer);
  // While earlier commands are under way, it may be of a screen that they will change.
  if (!isIdle() || answer.tone === "refused" || answer.words === latest) return;
  latest = answer.words;
  clearTimeout(reading);
  // If it has changed by itself, the dispatcher is still going by what they read before.
  if (foreseen.value) reading = setTimeout(() => (foreseen.value = latest), TIME_TO_NOTICE);
  else foreseen.value = latest;
}

function askSoon() {
  askings += 1;
  clearTimeout(timer);
  if (commandLine.value.trim()) timer = setTimeout(ask, AFTER_TYPING, askings);
}

// What it last said was of another line, or another incident.
function askAfresh() {
  say({ words: "", tone: "" });
  clearTimeout(reading);
  latest = "";
  foreseen.value = "";
  askSoon();
}

export function watchPreview() {
  commandLine.addEventListener("input", askAfresh);
  document.addEventListener("turn", askAfresh);
  document.addEventListener("selected", askAfresh);
  document.addEventListener("pane", askSoon);
}
