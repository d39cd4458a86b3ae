// Chimes once for each new data-chime, and again and again while there is a data-alarm.
let audio,
  repeatedAt = 0;
const heard = new Set();
const visible = (name) =>
  [...document.querySelectorAll(`[data-${name}]`)].filter((element) => !element.closest("[hidden]"));

function chime() {
  if (audio.state !== "running") return;
  [880, 660, 880].forEach((pitch, index) => {
    const at = audio.currentTime + index * 0.28;
    const tone = new OscillatorNode(audio, { frequency: pitch }),
      gain = new GainNode(audio);
    gain.gain.setValueAtTime(0.5, at);
    gain.gain.exponentialRampToValueAtTime(0.001, at + 0.6);
    tone.connect(gain).connect(audio.destination);
    tone.start(at);
    tone.stop(at + 0.6);
  });
}

function listen(quietly) {
  const keys = visible("chime").map((element) => element.dataset.chime);
  const news = keys.some((key) => !heard.has(key));
  for (const key of keys) heard.add(key);
  if (heard.size > 5000) heard.delete(heard.values().next().value);
  const again = visible("alarm").length && Date.now() - repeatedAt > 5000;
  if ((news && !quietly) || again) {
    repeatedAt = Date.now();
    chime();
  }
}

export function startSound() {
  const button = document.getElementById("sound-test");
  if (!button) return;
  audio = new AudioContext();
  for (const type of ["click", "keydown"]) addEventListener(type, () => audio.resume());
  button.addEventListener("click", () => audio.resume().then(chime));
  listen(true);
  document.addEventListener("tick", () => {
    document.getElementById("sound-blocked").hidden = audio.state === "running";
    listen(false);
  });
}
