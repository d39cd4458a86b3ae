// The destination check: applies choices at once, finds the phone, and keeps a board for use offline.
import { refresh } from "./live.js";

const form = document.getElementById("place");
const { county, latitude, longitude } = form.elements;

function apply() {
  history.replaceState(null, "", `?${new URLSearchParams([...new FormData(form)].filter(([, value]) => value))}`);
  refresh();
}

form.addEventListener("input", (event) => {
  if (event.target === county) latitude.value = longitude.value = "";
  apply();
});

const locate = document.getElementById("locate"),
  failed = document.getElementById("located");
locate.hidden = !navigator.geolocation;
locate.addEventListener("click", () =>
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => {
      // Rounded, so that a patient's address can't be read from a server's log.
      [latitude.value, longitude.value, county.value] = [coords.latitude.toFixed(2), coords.longitude.toFixed(2), ""];
      failed.hidden = true;
      apply();
    },
    () => {
      failed.hidden = false;
    },
    { timeout: 10_000 },
  ),
);

navigator.serviceWorker?.register("worker.js");
let keptAt = 0;
document.addEventListener("live", () => {
  keptAt = 0;
});
document.addEventListener("confirmed", async () => {
  if (Date.now() - keptAt < 60_000) return;
  keptAt = Date.now();
  (await navigator.serviceWorker?.ready)?.active.postMessage("keep the board");
});
