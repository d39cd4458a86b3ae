// Hears the server through the browser's shared worker, or through a connection of the tab's own.
import { GRACE, SILENCE } from "./contact.js";
import { connect } from "./stream.js";

let onMessage;
let wants;
// Passes on what the page now wants. With `afresh`, the stream is opened again.
let tell = () => {};

function listenDirectly() {
  const reopen = connect(onMessage, () => [wants]);
  tell = (afresh) => afresh && reopen();
}

function listenThroughWorker() {
  const address = new URL(`stream.js?${document.body.dataset.release}`, import.meta.url);
  const worker = new SharedWorker(address, { type: "module" });
  let heardAt = Date.now();

  // A worker that has died says nothing, not even an error.
  const watchdog = setInterval(() => {
    if (Date.now() - heardAt > SILENCE + GRACE) giveUpOnWorker();
  }, 1000);

  function leaveWorker() {
    worker.port.postMessage({ wants: null });
    worker.port.close();
  }

  function giveUpOnWorker() {
    clearInterval(watchdog);
    leaveWorker();
    worker.onerror = null;
    listenDirectly();
  }

  worker.port.onmessage = ({ data }) => {
    heardAt = Date.now();
    onMessage(data);
  };
  worker.onerror = giveUpOnWorker;
  addEventListener("pagehide", leaveWorker);
  tell = (afresh) => worker.port.postMessage({ wants, afresh });
  tell(true);
}

export function listen(handler, firstWants) {
  onMessage = handler;
  wants = firstWants;
  if (globalThis.SharedWorker) listenThroughWorker();
  else listenDirectly();
}

function keysOf({ draw, follow }) {
  return [...draw, ...follow].join(" ");
}

// A newer version or receipt is only kept for the next time that the stream opens.
export function want(newWants) {
  const hasOtherKeys = keysOf(newWants) !== keysOf(wants);
  wants = newWants;
  tell(hasOtherKeys);
}

export function listenAfresh() {
  tell(true);
}
