// Starts the service worker, which shows kept pages and notifications.
export async function startWorker() {
  if (!navigator.serviceWorker) return null;
  // An earlier release had one for the destination check alone, which would go before this one there.
  for (const each of await navigator.serviceWorker.getRegistrations()) {
    if (new URL(each.scope).pathname !== "/") await each.unregister();
  }
  await navigator.serviceWorker.register("/worker.js");
  return navigator.serviceWorker.ready;
}
