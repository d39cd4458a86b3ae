// Says what the command would do, as the server reads it. It only informs: no key waits for it.
import { setText } from "../clock.js";
import { within } from "../within.js";
import { commandForm, commandLine } from "./line.js";

const AFTER_TYPING = 150;
const preview = document.getElementById("preview");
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
  if (asking === askings) say(answer);
}

function askSoon() {
  askings += 1;
  clearTimeout(timer);
  if (commandLine.value.trim()) timer = setTimeout(ask, AFTER_TYPING, askings);
}

// What it last said was of another line, or another incident.
function askAfresh() {
  say({ words: "", tone: "" });
  askSoon();
}

export function watchPreview() {
  commandLine.addEventListener("input", askAfresh);
  addEventListener("submit", askAfresh);
  document.addEventListener("selected", askAfresh);
  document.addEventListener("pane", askSoon);
}
