// Turns this device's notifications on and off, and tests them.
import { setText } from "./clock.js";
import { formToken } from "./elements.js";
import { keep, recall } from "./storage.js";
import { within } from "./within.js";
import { startWorker } from "./worker.js";

const ADDRESS = "/account/notifications/";
const STORAGE_KEY = "notifications for";
const DEVICES = ["iPhone", "iPad", "Android", "Windows", "Mac"];
const page = document.body.dataset;
const controls = document.getElementById("notifications");
const isPossible = "PushManager" in window && "Notification" in window && "serviceWorker" in navigator;

function show(isOn, words = "") {
  if (!controls) return;
  for (const each of controls.querySelectorAll("[data-when]"))
    each.hidden = each.dataset.when !== (isOn ? "on" : "off");
  setText(controls.querySelector("[role=status]"), words);
}

async function post(step, fields = {}) {
  const options = { method: "POST", headers: { "X-CSRFToken": formToken() }, body: new URLSearchParams(fields) };
  const reply = await fetch(`${ADDRESS}${step}/`, { ...options, signal: within(15_000) });
  return { isDone: reply.ok, words: (await reply.json()).words };
}

async function subscription() {
  const worker = await navigator.serviceWorker.getRegistration("/");
  return worker?.pushManager.getSubscription();
}

async function subscribe() {
  const { pushManager } = await startWorker();
  const { key } = await (await fetch(`${ADDRESS}key/`, { signal: within(15_000) })).json();
  const options = { userVisibleOnly: true, applicationServerKey: key };
  try {
    return await pushManager.subscribe(options);
  } catch {
    // One that was made for another key stands in the way.
    await (await subscription())?.unsubscribe();
    return pushManager.subscribe(options);
  }
}

async function register() {
  const { endpoint, keys } = (await subscribe()).toJSON();
  const device = DEVICES.find((each) => navigator.userAgent.includes(each)) ?? "Browser";
  const { isDone, words } = await post("on", { name: `${device} notifications`, endpoint, ...keys });
  if (isDone) keep(STORAGE_KEY, page.user);
  show(isDone, words);
}

async function turnOn() {
  if (!isPossible) {
    const advice = "On an iPhone, add this site to the Home Screen and open it from there. The site must be on HTTPS.";
    show(false, `This browser can't show notifications. ${advice}`);
  } else if ((await Notification.requestPermission()) === "granted") {
    await register();
  } else {
    show(false, "Notifications are blocked for this site. Allow them in the browser's or the phone's settings.");
  }
}

async function turnOff() {
  const { words } = await post("off");
  keep(STORAGE_KEY, "");
  await (await subscription())?.unsubscribe();
  show(false, words);
}

async function sendTest() {
  const { isDone, words } = await post("test");
  show(isDone, words);
}

function onPress(id, action) {
  document.getElementById(id)?.addEventListener("click", () => {
    const failed = "That didn't work. The server, or the browser's push service, couldn't be reached.";
    action().catch(() => setText(controls.querySelector("[role=status]"), failed));
  });
}

// They come back by themselves when the same person signs in again, and never for anyone else.
async function resume() {
  const isTheirs = recall(STORAGE_KEY) === page.user;
  if (!isTheirs) {
    keep(STORAGE_KEY, "");
    await (await subscription())?.unsubscribe();
  }
  const isAllowed = isTheirs && Notification.permission === "granted";
  const serverHasIt = controls ? "on" in controls.dataset : "device" in page;
  if (isAllowed && serverHasIt && (await subscription())) show(true);
  else if (isAllowed) await register();
}

onPress("notifications-on", turnOn);
onPress("notifications-off", turnOff);
onPress("notifications-test", sendTest);
show(false);
if (isPossible && !page.savedAt) resume().catch(() => {});
