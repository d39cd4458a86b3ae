// Shows the selected incident, or any page that a command or a link leads to, beside the lists.
import { now } from "../clock.js";
import { morph, morphChildren, parseHtml } from "../morph.js";
import { announceUpdate } from "../pushed.js";
import { leaveFor, warn } from "../send.js";
import { inTurn } from "../turns.js";
import { within } from "../within.js";
import { commandForm, commandLine, NO_INCIDENT, selectedIncident, selectIncident } from "./line.js";

const LEAST_BETWEEN_FETCHES = 1000;
// An incident's read-out ends with the time.
const INCIDENT_LASTS = 20_000;
export const pane = document.getElementById("pane");
let address = incidentAddress();
// Counts what has been put in the pane, so that a slow reply can't cover a later one.
let showings = 0;
let fetchedAt = now();
let shownRevision = revision();
let hasHeardChange = false;

function incidentAddress() {
  return selectedIncident() ? pane.dataset.incidents.replace("/0/", `/${selectedIncident()}/`) : "";
}

function isShowingIncident() {
  return address === incidentAddress();
}

// It changes with all that the pane says of the incident.
function revision() {
  const row = document.getElementById(`incident-${selectedIncident()}`);
  return `${row?.dataset.revision} ${document.querySelector("#all-call [name=shown]")?.value}`;
}

function contentOf(page) {
  const main = page.querySelector("main");
  for (const element of main.querySelectorAll("#messages, script, [data-whole-page]")) element.remove();
  // Otherwise a change would have the whole console fetched again.
  for (const element of main.querySelectorAll("[data-live]")) {
    element.dataset.follows = element.dataset.live;
    element.removeAttribute("data-live");
  }
  // The focus moves only when a key says so, or letters would land in different places at different speeds.
  for (const element of main.querySelectorAll("[autofocus]")) element.removeAttribute("autofocus");
  return main;
}

function show(url, content) {
  const hadFocus = pane.contains(document.activeElement);
  const isSamePage = url === address;
  showings += 1;
  fetchedAt = now();
  address = url;
  if (isSamePage && isShowingIncident()) morphChildren(pane, content);
  else pane.replaceChildren(...content.childNodes);
  // A mass casualty's places left are at its top, and each assignment changes them.
  if (!isSamePage || pane.querySelector("[data-from-top]")) pane.scrollTop = 0;
  if (pane.querySelector("[data-unselects]")) selectIncident(NO_INCIDENT);
  if (hadFocus && !pane.contains(document.activeElement)) pane.focus();
  announceUpdate();
  document.dispatchEvent(new Event("pane"));
}

async function fetchPage(url, priority) {
  const reply = await fetch(url, { headers: { "X-Background": priority }, signal: within(10_000) });
  if (!reply.ok) throw new Error(reply.statusText);
  const page = parseHtml(await reply.text());
  if (!page.body.dataset.user) location.reload();
  return page;
}

export async function openInPane(url) {
  const asked = revision();
  try {
    const page = await fetchPage(url, "asked");
    if (page.body.matches(".console")) return showIncident();
    shownRevision = asked;
    show(url, contentOf(page));
  } catch {
    // What is left there would be taken for the incident that is now selected.
    show(url, document.createElement("div"));
    shownRevision = null;
    warn("That couldn't be opened. Check the connection, and try again.");
  }
}

export async function showIncident() {
  if (selectedIncident()) await openInPane(incidentAddress());
  else show("", document.createElement("div"));
}

export function enterPane() {
  const field = [...pane.querySelectorAll("input, select, textarea")].find((each) => each.offsetParent);
  (field ?? pane).focus();
}

function isStale() {
  const age = now() - fetchedAt;
  if (!address || age < LEAST_BETWEEN_FETCHES) return false;
  if (isShowingIncident()) return revision() !== shownRevision || age > INCIDENT_LASTS;
  return hasHeardChange && Boolean(pane.querySelector("[data-follows]"));
}

async function refreshIfStale() {
  if (!isStale()) return;
  const began = showings;
  const asked = revision();
  fetchedAt = now();
  hasHeardChange = false;
  const page = await fetchPage(address, "1").catch(() => null);
  if (!page) hasHeardChange = true;
  if (!page || began !== showings) return;
  const content = contentOf(page);
  shownRevision = asked;
  if (isShowingIncident()) return show(address, content);
  // Only these, so that what is being typed in its forms stays.
  for (const fresh of content.querySelectorAll("[data-follows]")) {
    const old = pane.querySelector(`#${CSS.escape(fresh.id)}`);
    if (old) morph(old, fresh);
  }
  announceUpdate();
}

function onClick(event) {
  const link = event.target.closest("a[data-pane], #pane a[href]");
  const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
  if (!link || event.defaultPrevented || opensElsewhere || link.matches("[href^='#'], [download], [href$='.xml']"))
    return;
  event.preventDefault();
  // A link that is only a query is relative to the pane's page.
  const url = new URL(link.getAttribute("href"), new URL(address, location.href));
  inTurn(() => openInPane(url.pathname + url.search));
}

// How the console's forms are sent.
export const paneHost = {
  addressOf: (form) => form.getAttribute("action") ?? address,

  // A command is for what is selected once those before it are done.
  sending(form, body) {
    if (form !== commandForm) return;
    const current = new FormData(commandForm);
    for (const name of ["incident", "procedure", "mci"]) body.set(name, current.get(name) ?? "");
  },

  async shown(form, reply) {
    const wasShowingIncident = isShowingIncident();
    const chosen = new URL(reply.url).searchParams.get("incident");
    if (chosen) selectIncident(chosen);
    if (pane.contains(document.activeElement)) commandLine.focus();
    if (chosen || wasShowingIncident || pane.contains(form)) await showIncident();
  },

  // It may have been a new call, and the commands that follow mustn't go to the one before it.
  lost(form) {
    if (form !== commandForm) return;
    selectIncident(NO_INCIDENT);
    showIncident();
  },

  showOther(reply, page, form) {
    if (!page.body.dataset.user || page.body.matches(".console")) return leaveFor(reply);
    const url = new URL(reply.url);
    const wasInPane = pane.contains(form);
    show(url.pathname + url.search, contentOf(page));
    if (wasInPane) pane.querySelector("[data-focus]")?.scrollIntoView({ block: "nearest" });
  },
};

export function watchPane() {
  // A reply that comes back to this address would select that incident again.
  history.replaceState(null, "", location.pathname);
  addEventListener("click", onClick);
  document.addEventListener("followed", () => (hasHeardChange = true));
  document.addEventListener("tick", refreshIfStale);
}
