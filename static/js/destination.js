// The destination check: applies choices at once, finds the phone, and keeps a copy for when there is no signal.
import { isConfirmed } from "./contact.js";
import { keepThisPage } from "./copies.js";
import { refresh } from "./live.js";
import { isForChosenNeed, showChosenNeed } from "./needs.js";
import { addNewerDiverts } from "./newer.js";
import { ready } from "./phone.js";
import { keep, recall } from "./storage.js";

const form = document.getElementById("place");
const { county, latitude, longitude } = form.elements;
const locateButton = document.getElementById("locate");
const noPositionNotice = document.getElementById("located");
const STORAGE_KEY = "destination";
// No county's slug has a space.
const BY_POSITION = "my position";
const isCopy = Boolean(document.body.dataset.savedAt);

function applyChoices() {
  const filled = [...new FormData(form)].filter(([, value]) => value);
  history.replaceState(null, "", `?${new URLSearchParams(filled)}`);
  showChosenNeed();
  refresh();
}

function locate() {
  navigator.geolocation.getCurrentPosition(usePosition, showNoPosition, { timeout: 10_000, maximumAge: 60_000 });
}

// Only the choice is kept. An old position would give wrong distances, so the phone is asked again.
function resumeLastChoice() {
  const choice = recall(STORAGE_KEY);
  if (!choice || latitude.value) return;
  if (choice === BY_POSITION) {
    locate();
  } else if (!county.value) {
    county.value = choice;
    if (county.value) applyChoices();
    else county.value = "";
  }
}

function usePosition({ coords }) {
  // Rounded, so that a patient's address can't be read from a server's log.
  latitude.value = coords.latitude.toFixed(2);
  longitude.value = coords.longitude.toFixed(2);
  county.value = "";
  noPositionNotice.hidden = true;
  applyChoices();
}

function showNoPosition() {
  noPositionNotice.hidden = false;
}

function keepCopy() {
  // A map's files aren't kept.
  if (isForChosenNeed() && !form.elements.view) keepThisPage(location.pathname);
}

form.addEventListener("input", (event) => {
  if (event.target === county) {
    latitude.value = "";
    longitude.value = "";
    keep(STORAGE_KEY, county.value);
  }
  applyChoices();
});

locateButton.hidden = !navigator.geolocation;
locateButton.addEventListener("click", () => {
  keep(STORAGE_KEY, BY_POSITION);
  locate();
});
// A copy has one place's distances, and can get no others.
if (isCopy) form.querySelector(".where").hidden = true;
else resumeLastChoice();
showChosenNeed();
form.querySelector(".tile:has(:checked)")?.scrollIntoView({ block: "nearest", inline: "center" });

document.addEventListener("live", showChosenNeed);
if (isCopy) await addNewerDiverts();
await ready;
document.addEventListener("confirmed", keepCopy);
if (isConfirmed()) keepCopy();
