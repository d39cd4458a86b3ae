// The service worker. With no signal it shows the copies that pages have kept, and with one it sends what is waiting.
// Its address adds RELEASE, FILES and POLICY.
const FILES_CACHE = `files-${RELEASE}`;
const PATIENCE = 5000;
// A page that had to be a copy isn't made to wait for each of its files too.
const OUT_OF_SIGNAL_FOR = 20_000;
let failedAt = 0;

async function keepFiles() {
  const cache = await caches.open(FILES_CACHE);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: "no-cache" })));
}

async function dropOldFiles() {
  for (const name of await caches.keys()) {
    if (name !== FILES_CACHE && name !== "pages") await caches.delete(name);
  }
}

// Gives nothing if the server is out of reach, is slow or has failed.
async function promptly(fetching) {
  const timeout = new Promise((resolve) => setTimeout(resolve, PATIENCE));
  const reply = await Promise.race([fetching, timeout]).catch(() => null);
  return reply && reply.status < 500 ? reply : null;
}

function copyOf(path) {
  const general = path.replace(/^\/crew\/\d+\/$/, "/crew/").replace(/^\/trips\/\d+\/redirect\/$/, "/trips/redirect/");
  return caches.match(general, { cacheName: "pages" });
}

async function nearestCopy(path) {
  const choices = path === "/" ? ["/destination/", "/crew/"] : ["/crew/", "/destination/"];
  for (const choice of choices) {
    if (await copyOf(choice)) return Response.redirect(path === "/home/" ? choice : `${choice}?instead`);
  }
  return Response.error();
}

async function page(request) {
  const { pathname, search } = new URL(request.url);
  // Choosing another unit is at the same address as the crew's page.
  const path = search === "?change" ? "/change-unit/" : pathname;
  const fetching = fetch(request);
  fetching.catch(() => {});
  const copy = await copyOf(path);
  if (!copy) return fetching.catch(() => nearestCopy(path));
  const reply = await promptly(fetching);
  failedAt = reply ? 0 : Date.now();
  const headers = { "Content-Type": "text/html; charset=utf-8", "Content-Security-Policy": POLICY };
  return reply ?? new Response(copy.body, { headers });
}

async function file(request) {
  const kept = await caches.match(request, { cacheName: FILES_CACHE, ignoreSearch: true, ignoreVary: true });
  if (kept && Date.now() - failedAt < OUT_OF_SIGNAL_FOR) return kept;
  const fetching = fetch(request);
  return (await promptly(fetching)) ?? kept ?? fetching;
}

async function sendWhatWaits() {
  const waiting = (await presses.all()).filter((press) => press.state === "waiting").map((press) => press.key);
  // The browser then tries again later.
  if ((await presses.send()) === "no signal") throw new Error("No signal");
  const refused = (await presses.all()).filter((press) => press.state === "refused" && waiting.includes(press.key));
  const isInView = (await clients.matchAll()).some((client) => client.visibilityState === "visible");
  if (!refused.length || isInView || Notification.permission !== "granted") return;
  const title = `Not taken: ${refused.map((press) => press.label).join(", ")}`;
  await registration.showNotification(title, { body: "Open Divertboard to see why.", data: { path: "/crew/" } });
}

addEventListener("install", (event) => event.waitUntil(keepFiles().then(() => skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(dropOldFiles().then(() => clients.claim())));
addEventListener("sync", (event) => event.waitUntil(sendWhatWaits()));
addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET") return;
  if (request.mode === "navigate") event.respondWith(page(request));
  else if (FILES.includes(new URL(request.url).pathname)) event.respondWith(file(request));
});
