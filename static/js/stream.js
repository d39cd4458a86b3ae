// One connection to the server, kept alive. As a shared worker it serves every tab of a browser.
const SILENCE = 24_000;

export function connect(tell) {
  let source, timer;
  const retryIn = (ms) => {
    clearTimeout(timer);
    timer = setTimeout(open, ms);
  };
  function open() {
    source?.close();
    source = new EventSource("/live/");
    retryIn(SILENCE);
    for (const type of ["hello", "change", "heartbeat"]) {
      source.addEventListener(type, (event) => {
        retryIn(SILENCE);
        tell({ type, ...JSON.parse(event.data) });
      });
    }
    source.onerror = () => {
      // A browser gives up for good on an error status, so retrying is ours. The jitter spreads a crowd.
      source.close();
      retryIn(500 + Math.random() * 2000);
      tell({ type: "error" });
    };
  }
  open();
  return open;
}

if ("onconnect" in globalThis) {
  const ports = new Set();
  let reopen;
  globalThis.onconnect = ({ ports: [port] }) => {
    ports.add(port);
    port.onmessage = () => ports.delete(port);
    // A new tab may follow a sign-in, and needs its own greeting.
    if (reopen) reopen();
    else reopen = connect((message) => ports.forEach((each) => each.postMessage(message)));
  };
}
