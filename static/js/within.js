// A signal that aborts a fetch after a time. Safari 15 lacks the browser's own.
export function within(ms) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), ms);
  return controller.signal;
}

export function pause(ms) {
  return new Promise((resume) => setTimeout(resume, ms));
}
