// The part of the service worker that shows what the server pushes.
async function closeStale() {
  for (const shown of await registration.getNotifications()) {
    if (shown.data?.staleAt <= Date.now()) shown.close();
  }
}

async function show({ key, title, body, path, at, stale_at: staleAt }) {
  await closeStale();
  // A browser takes away the permission if a push shows nothing, so a late one says that it is late.
  const isStale = staleAt <= Date.now();
  await registration.showNotification(isStale ? `May be out of date: ${title}` : title, {
    body,
    // A message that is sent twice shows once.
    tag: key,
    timestamp: at,
    icon: "/static/icon-192.png",
    data: { path, staleAt },
  });
}

async function openPage(path) {
  const windows = await clients.matchAll({ type: "window" });
  const open = windows.find((each) => new URL(each.url).pathname === path);
  // Any other page may have a half-written form on it.
  await (open ? open.focus() : clients.openWindow(path));
}

addEventListener("push", (event) => event.waitUntil(show(event.data.json())));
addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(openPage(event.notification.data.path));
});
