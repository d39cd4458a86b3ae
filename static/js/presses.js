// What a crew has pressed, kept on the phone until the server has it.
// Pages import this and the service worker loads it too, so it is a plain script with one global.
globalThis.presses = (() => {
  const PATIENCE = 15_000;
  const MOST_AT_ONCE = 50;
  const otherTabs = new BroadcastChannel("presses");
  let opening;

  function settled(request) {
    return new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
  }

  function open() {
    const request = indexedDB.open("crew");
    request.onupgradeneeded = () => request.result.createObjectStore("presses", { keyPath: "key" });
    return settled(request);
  }

  async function begin(mode) {
    try {
      opening ??= open();
      return (await opening).transaction("presses", mode, { durability: "strict" });
    } catch {
      // An iPhone closes the database of a page that has been in the background.
      opening = open();
      return (await opening).transaction("presses", mode, { durability: "strict" });
    }
  }

  async function write(change) {
    const transaction = await begin("readwrite");
    change(transaction.objectStore("presses"));
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    otherTabs.postMessage("changed");
  }

  async function all() {
    const transaction = await begin("readonly");
    const found = await settled(transaction.objectStore("presses").getAll());
    return found.sort((a, b) => a.at - b.at);
  }

  // One that has gone meanwhile, as at sign-out, stays gone.
  function update(key, changesTo) {
    return write((store) => {
      const reading = store.get(key);
      reading.onsuccess = () => reading.result && store.put({ ...reading.result, ...changesTo(reading.result) });
    });
  }

  function outcome(answer, takenAt) {
    const { words, then, field, anyway } = answer;
    // The patient's details leave the phone here.
    if (answer.is_taken) return { state: "taken", fields: "", words, then, takenAt };
    return { state: "refused", words, then, field, anyway };
  }

  async function post(waiting, token) {
    const controller = new AbortController();
    setTimeout(() => controller.abort(), PATIENCE);
    const sent = waiting.map(({ key, action, fields, at, unit }) => ({ key, action, fields, at, unit }));
    return fetch("/crew/presses/", {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": token },
      body: JSON.stringify({ user: waiting[0].user, presses: sent }),
      redirect: "manual",
      signal: controller.signal,
    });
  }

  // Gives "sent", "no signal" or "signed out". The server takes each press once, so two may do this together.
  async function send(token) {
    const waiting = (await all()).filter((press) => press.state === "waiting").slice(0, MOST_AT_ONCE);
    if (!waiting.length) return "sent";
    const reply = await post(waiting, token ?? waiting.at(-1).token).catch(() => null);
    if (reply?.type === "opaqueredirect" || reply?.status === 403) return "signed out";
    const body = reply?.ok && (await reply.json().catch(() => null));
    if (!body?.answers) return "no signal";
    for (const answer of body.answers) {
      await update(answer.key, (press) => (press.state === "waiting" ? outcome(answer, body.at) : {}));
    }
    return send(token);
  }

  return {
    all,
    update,
    send,
    add: (press) => write((store) => store.put(press)),
    remove: (key) => write((store) => store.delete(key)),
    clear: () => write((store) => store.clear()),
    onChange: (listener) => otherTabs.addEventListener("message", listener),
  };
})();
