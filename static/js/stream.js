// One connection to the server, kept alive. As a shared worker it serves every tab of a browser.
const SILENCE = 24_000;
// A proxy may refuse a longer address.
const LONGEST_LIST = 3000;
const EVENTS = ["hello", "current", "behind", "change", "part", "rows", "heartbeat"];
// As in portal/screens/alterations.py.
const CUT = 'id="';

function listOf(words) {
  return [...new Set(words)].sort().join(" ");
}

function withReceipts({ draw, receipts }) {
  return draw.map((key) => (receipts?.[key] ? `${key}~${receipts[key]}` : key));
}

// Each page wants some things drawn and some topics followed, since its own version.
function addressFor(wants) {
  const query = new URLSearchParams();
  const draw = listOf(wants.flatMap(withReceipts));
  const follow = listOf(wants.flatMap((each) => each.follow));
  if (draw) query.set("draw", draw.length < LONGEST_LIST ? draw : listOf(wants.flatMap((each) => each.draw)));
  if (draw) query.set("alterations", "1");
  if (follow) query.set("follow", follow);
  // A public page gives no version, so that all of them can share one opening.
  const versions = wants.map((each) => each.since).filter((since) => since !== undefined);
  if (versions.length) query.set("since", Math.min(...versions));
  return `/live/?${query}`;
}

// A number stands for the piece at that place in the drawing before.
function altered(before, pieces) {
  const old = before.split(CUT);
  return pieces.map((piece) => (typeof piece === "number" ? old[piece] : piece)).join(CUT);
}

// Gives a function that opens the connection afresh. `wants` gives what each page wants at that moment.
export function connect(onMessage, wants) {
  let source;
  let timer;
  // Each part's last drawing on this connection.
  const drawings = new Map();

  function wholePart({ key, labels, html, pieces }) {
    drawings.set(key, pieces ? altered(drawings.get(key), pieces) : html);
    return { key, labels, html: drawings.get(key) };
  }

  function reopenIn(ms) {
    clearTimeout(timer);
    timer = setTimeout(open, ms);
  }

  function onEvent(event) {
    reopenIn(SILENCE);
    const data = JSON.parse(event.data);
    onMessage({ type: event.type, ...(event.type === "part" ? wholePart(data) : data) });
  }

  function onError() {
    // A browser gives up for good on an error status, so retrying is ours. The jitter spreads a crowd.
    source.close();
    drawings.clear();
    reopenIn(500 + Math.random() * 2000);
    onMessage({ type: "error" });
  }

  function open() {
    source?.close();
    drawings.clear();
    if (!wants().length) return;
    source = new EventSource(addressFor(wants()));
    reopenIn(SILENCE);
    for (const type of EVENTS) source.addEventListener(type, onEvent);
    source.onerror = onError;
  }

  open();
  return open;
}

function serveTabs() {
  const wantsOfTabs = new Map();
  let reopen;

  function broadcast(message) {
    for (const port of wantsOfTabs.keys()) port.postMessage(message);
  }

  function onAsked(port, { wants, afresh }) {
    if (wants) wantsOfTabs.set(port, wants);
    else wantsOfTabs.delete(port);
    if (!afresh) return;
    if (reopen) reopen();
    else reopen = connect(broadcast, () => [...wantsOfTabs.values()]);
  }

  globalThis.onconnect = (event) => {
    const [port] = event.ports;
    port.onmessage = ({ data }) => onAsked(port, data);
  };
}

const isSharedWorker = "onconnect" in globalThis;
if (isSharedWorker) serveTabs();
