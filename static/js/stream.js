// One connection to the server, kept alive. As a shared worker it serves every tab of a browser.
const SILENCE = 24_000;

// Gives a function that opens the connection afresh.
export function connect(onMessage) {
  let source;
  let timer;

  function reopenIn(ms) {
    clearTimeout(timer);
    timer = setTimeout(open, ms);
  }

  function onEvent(event) {
    reopenIn(SILENCE);
    onMessage({ type: event.type, ...JSON.parse(event.data) });
  }

  function onError() {
    // A browser gives up for good on an error status, so retrying is ours. The jitter spreads a crowd.
    source.close();
    reopenIn(500 + Math.random() * 2000);
    onMessage({ type: "error" });
  }

  function open() {
    source?.close();
    source = new EventSource("/live/");
    reopenIn(SILENCE);
    for (const type of ["hello", "change", "heartbeat"]) source.addEventListener(type, onEvent);
    source.onerror = onError;
  }

  open();
  return open;
}

function serveTabs() {
  const ports = new Set();
  let reopen;

  function broadcast(message) {
    for (const port of ports) port.postMessage(message);
  }

  globalThis.onconnect = (event) => {
    const [port] = event.ports;
    ports.add(port);
    // A tab speaks only to say that it is leaving.
    port.onmessage = () => ports.delete(port);
    // A new tab may follow a sign-in, and needs its own greeting.
    if (reopen) reopen();
    else reopen = connect(broadcast);
  };
}

const isSharedWorker = "onconnect" in globalThis;
if (isSharedWorker) serveTabs();
