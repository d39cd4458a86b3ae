// Offers the units, types and hospitals that the last words could be the start of. Tab takes each in turn.
import { commandLine, setLine } from "./line.js";

const MOST_OFFERED = 6;
const { grammar, words } = JSON.parse(document.getElementById("vocabulary").textContent);
const list = document.getElementById("completions");
let cycling = [];

function unitNames() {
  return [...document.querySelectorAll("[data-unit]")].map((tag) => tag.dataset.unit).sort();
}

// Each is a word to put on the line, and another name that it answers to.
function choices(kind) {
  return kind === "unit" ? unitNames().map((name) => [name, name.split(" ").at(-1)]) : (words[kind] ?? []);
}

function same(one, other) {
  return one.toLowerCase() === other.toLowerCase();
}

// How many of the words are a whole name of that kind. Where the kind has no list, one word is.
function lengthOfName(kind, typed) {
  const known = choices(kind);
  if (!known.length) return 1;
  for (let size = typed.length; size > 0; size -= 1) {
    const text = typed.slice(0, size).join(" ");
    if (known.some((names) => names.some((name) => same(name, text)))) return size;
  }
  return 0;
}

// The kind of thing that is being typed, and what there is of it so far.
function unfinished(line) {
  const [code, ...typed] = line.trimStart().split(/ +/);
  for (const kind of grammar[code.toUpperCase()] ?? []) {
    // The last word may not be finished yet.
    const size = typed.length > 1 ? lengthOfName(kind, typed.slice(0, -1)) : 0;
    if (!size) return { kind, start: typed.join(" ") };
    typed.splice(0, size);
  }
  return {};
}

// Lower is better: the whole of a name, its start, then the start of any word in it.
function rank(names, start) {
  const lowered = names.map((name) => name.toLowerCase());
  if (lowered.includes(start)) return 0;
  if (lowered.some((name) => name.startsWith(start))) return 1;
  return lowered.some((name) => name.includes(` ${start}`)) ? 2 : Infinity;
}

function completions() {
  const line = commandLine.value.replace(/ +/g, " ");
  const { kind, start } = unfinished(line);
  if (!start) return [];
  const before = line.slice(0, -start.length);
  return choices(kind)
    .map((names) => ({ word: names[0], rank: rank(names, start.toLowerCase()) }))
    .filter((each) => each.rank < Infinity)
    .sort((one, other) => one.rank - other.rank)
    .map(({ word }) => ({ word, line: `${before}${word} ` }));
}

function offer() {
  const tags = completions()
    .slice(0, MOST_OFFERED)
    .map(({ word }) => Object.assign(document.createElement("span"), { className: "tag", textContent: word }));
  const key = Object.assign(document.createElement("kbd"), { textContent: "Tab" });
  list.replaceChildren(...(tags.length ? [key, ...tags] : []));
}

function completeOnTab(event) {
  if (event.key !== "Tab" || event.shiftKey) return;
  // Pressed again, it goes on to the next of the same matches.
  const place = cycling.findIndex(({ line }) => line === commandLine.value);
  if (place < 0) cycling = completions();
  if (!cycling.length) return;
  event.preventDefault();
  setLine(cycling[(place + 1) % cycling.length].line);
}

export function watchCompletions() {
  commandLine.addEventListener("input", offer);
  commandLine.addEventListener("keydown", completeOnTab);
  addEventListener("submit", offer);
}
