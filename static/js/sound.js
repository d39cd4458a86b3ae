// Chimes once for each new data-chime, and again and again while there is a data-alarm.
const USUAL = { pitches: [880, 660, 880], pace: 0.28 };
// A time-critical patient's is faster and rising, so that it can be told from across a room.
const CRITICAL = { pitches: [660, 990, 1320, 660, 990, 1320], pace: 0.14 };
const MOST_REMEMBERED = 5000;
const ALARM_EVERY = 5000;
const heard = new Set();
let audio;
let chimedAt = 0;

function visible(selector) {
  return [...document.querySelectorAll(selector)].filter((element) => !element.closest("[hidden]"));
}

function playTone(frequency, at) {
  const tone = new OscillatorNode(audio, { frequency });
  const volume = new GainNode(audio);
  volume.gain.setValueAtTime(0.5, at);
  volume.gain.exponentialRampToValueAtTime(0.001, at + 0.6);
  tone.connect(volume).connect(audio.destination);
  tone.start(at);
  tone.stop(at + 0.6);
}

function chime() {
  if (audio.state !== "running") return;
  const { pitches, pace } = visible("[data-alarm=critical]").length ? CRITICAL : USUAL;
  pitches.forEach((pitch, index) => playTone(pitch, audio.currentTime + index * pace));
}

function chimesOnPage() {
  return visible("[data-chime]").map((element) => element.dataset.chime);
}

function markHeard(chimes) {
  for (const each of chimes) heard.add(each);
  if (heard.size > MOST_REMEMBERED) {
    const [oldest] = heard;
    heard.delete(oldest);
  }
}

function chimeIfDue() {
  const chimes = chimesOnPage();
  const hasNews = chimes.some((each) => !heard.has(each));
  markHeard(chimes);
  const alarmIsDue = visible("[data-alarm]").length > 0 && Date.now() - chimedAt > ALARM_EVERY;
  if (hasNews || alarmIsDue) {
    chimedAt = Date.now();
    chime();
  }
}

function showWhetherBlocked() {
  document.getElementById("sound-blocked").hidden = audio.state === "running";
}

export function startSound() {
  const testButton = document.getElementById("sound-test");
  if (!testButton) return;
  // Otherwise an iPhone's silent switch mutes it.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  audio = new AudioContext();
  addEventListener("click", () => audio.resume());
  addEventListener("keydown", () => audio.resume());
  testButton.addEventListener("click", () => audio.resume().then(chime));
  // What is on the page when it opens isn't news, but an alarm still sounds.
  markHeard(chimesOnPage());
  chimeIfDue();
  document.addEventListener("tick", showWhetherBlocked);
  document.addEventListener("tick", chimeIfDue);
}
