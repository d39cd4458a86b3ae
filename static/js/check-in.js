// A registered display checks in only while what it shows is known to be live.
const EVERY = 25_000;
let checkedInAt = 0;

function checkIn() {
  if (!document.querySelector("[data-registered]")) return;
  if (Date.now() - checkedInAt < EVERY) return;
  checkedInAt = Date.now();
  fetch(location.pathname, { method: "POST", credentials: "omit" }).catch(() => {});
}

document.addEventListener("confirmed", checkIn);
