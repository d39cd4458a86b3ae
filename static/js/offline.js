// A service worker. When the destination check can't be reached, it shows the last public board, dated.
const CACHE = "offline";

async function keepFile(cache, url) {
  const reply = await fetch(url);
  if (!reply.ok) return;
  const imports = url.endsWith(".js") ? (await reply.clone().text()).matchAll(/from "(\.\/.+?)"/g) : [];
  await cache.put(url, reply);
  return [...imports].map(([, path]) => new URL(path, url).href);
}

let kept;
async function keepBoard() {
  const cache = await caches.open(CACHE);
  const reply = await fetch("/", { credentials: "omit" });
  if (!reply.ok) return;
  const html = (await reply.text()).replace("<body ", `<body data-saved-at="${Date.now()}" `);
  if (!kept) {
    const files = new Set([...html.matchAll(/"(\/static\/.+?)"/g)].map(([, path]) => new URL(path, location).href));
    for (const url of files) (await keepFile(cache, url))?.forEach((found) => files.add(found));
    kept = true;
  }
  // The warning is shown from the start, before any script runs.
  await cache.put("/", new Response(html.replace('role="alert" hidden', 'role="alert"'), { headers: reply.headers }));
}

async function networkFirst(request, spare) {
  const late = new Promise((resolve) => setTimeout(resolve, 6000));
  const asked = fetch(request);
  const reply = await Promise.race([asked, late]).catch(() => null);
  return reply && reply.status < 500 ? reply : ((await caches.match(spare, { ignoreVary: true })) ?? asked);
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("message", (event) => event.waitUntil(keepBoard().catch(() => {})));
addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.mode === "navigate") event.respondWith(networkFirst(request, "/"));
  else if (request.url.includes("/static/")) event.respondWith(networkFirst(request, request.url));
});
