// What this browser remembers between visits. With storage turned off, it remembers nothing.
export function keep(key, value) {
  try {
    localStorage.setItem(key, value);
  } catch {
    // Storage is off.
  }
}

export function recall(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}
