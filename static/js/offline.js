// A service worker. When the destination check can't be reached, it shows the last public board, dated.
const CACHE = "offline";
let filesAreKept = false;

function addressesIn(text, pattern, base) {
  return [...text.matchAll(pattern)].map(([, path]) => new URL(path, base).href);
}

async function importsOf(url, reply) {
  if (!url.endsWith(".js")) return [];
  return addressesIn(await reply.clone().text(), /from "(\.\/.+?)"/g, url);
}

async function keepFiles(cache, html) {
  const urls = new Set(addressesIn(html, /"(\/static\/.+?)"/g, location));
  // The loop also reaches the modules that it adds.
  for (const url of urls) {
    const reply = await fetch(url);
    if (!reply.ok) continue;
    for (const imported of await importsOf(url, reply)) urls.add(imported);
    await cache.put(url, reply);
  }
}

function markAsSaved(html) {
  const dated = html.replace(/<body\s/, `<body data-saved-at="${Date.now()}" `);
  // The warning is shown from the start, before any script runs.
  return dated.replace(/role="alert"\s+hidden/, 'role="alert"');
}

async function keepBoard() {
  const cache = await caches.open(CACHE);
  const reply = await fetch("/", { credentials: "omit" });
  if (!reply.ok) return;
  const html = markAsSaved(await reply.text());
  if (!filesAreKept) {
    await keepFiles(cache, html);
    filesAreKept = true;
  }
  await cache.put("/", new Response(html, { headers: reply.headers }));
}

async function networkFirst(request, cachedAddress) {
  const timeout = new Promise((resolve) => setTimeout(resolve, 6000));
  const fetching = fetch(request);
  const reply = await Promise.race([fetching, timeout]).catch(() => null);
  if (reply && reply.status < 500) return reply;
  const cached = await caches.match(cachedAddress, { ignoreVary: true });
  return cached ?? fetching;
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => event.waitUntil(keepBoard().catch(() => {})));
addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.mode === "navigate") event.respondWith(networkFirst(request, "/"));
  else if (request.url.includes("/static/")) event.respondWith(networkFirst(request, request.url));
});
