// Keeps a watched screen from sleeping. A browser drops the lock whenever the page is hidden.
let lock = null;

async function takeLock() {
  if (document.hidden || (lock && !lock.released)) return;
  lock = await navigator.wakeLock?.request().catch(() => null);
}

export function stayAwake() {
  if (!document.querySelector("[data-keep-awake], .wall")) return;
  document.addEventListener("visibilitychange", takeLock);
  // Some browsers grant it only after a touch.
  addEventListener("click", takeLock);
  takeLock();
}
