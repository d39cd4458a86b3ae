// Hears the server through the browser's shared worker, or through a connection of the tab's own.
import { GRACE, SILENCE } from "./contact.js";
import { connect } from "./stream.js";

function listenThroughWorker(onMessage) {
  const address = new URL(`stream.js?${document.body.dataset.release}`, import.meta.url);
  const worker = new SharedWorker(address, { type: "module" });
  let heardAt = Date.now();

  // A worker that has died says nothing, not even an error.
  const watchdog = setInterval(() => {
    if (Date.now() - heardAt > SILENCE + GRACE) connectDirectly();
  }, 1000);

  function leaveWorker() {
    worker.port.postMessage("leaving");
    worker.port.close();
  }

  function connectDirectly() {
    clearInterval(watchdog);
    leaveWorker();
    worker.onerror = null;
    connect(onMessage);
  }

  worker.port.onmessage = ({ data }) => {
    heardAt = Date.now();
    onMessage(data);
  };
  worker.onerror = connectDirectly;
  addEventListener("pagehide", leaveWorker);
}

export function listen(onMessage) {
  if (globalThis.SharedWorker) listenThroughWorker(onMessage);
  else connect(onMessage);
}
