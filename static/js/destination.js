// The destination check: applies choices at once, finds the phone, and keeps a board for use offline.
import { refresh } from "./live.js";
import { keep, recall } from "./storage.js";

const form = document.getElementById("place");
const { county, latitude, longitude } = form.elements;
const locateButton = document.getElementById("locate");
const noPositionNotice = document.getElementById("located");
const STORAGE_KEY = "destination";
// No county's slug has a space.
const BY_POSITION = "my position";
let boardKeptAt = 0;

function applyChoices() {
  const filled = [...new FormData(form)].filter(([, value]) => value);
  history.replaceState(null, "", `?${new URLSearchParams(filled)}`);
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

async function keepBoard() {
  if (Date.now() - boardKeptAt < 60_000) return;
  boardKeptAt = Date.now();
  const registration = await navigator.serviceWorker?.ready;
  registration?.active.postMessage("keep the board");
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
resumeLastChoice();
form.querySelector(".tile:has(:checked)")?.scrollIntoView({ block: "nearest", inline: "center" });

navigator.serviceWorker?.register("worker.js");
document.addEventListener("live", () => {
  boardKeptAt = 0;
});
document.addEventListener("confirmed", keepBoard);
