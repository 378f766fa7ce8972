// Listens to nodoff, tells it that this page is alive, and raises an alarm of its own when a drive goes unwatched.

const LOST_MS = 3000;
const RETRY_MS = 1500;
const REJOIN_MS = 6000; // After a drive's end, before the page looks for the next.
const ALIVE_MS = 900;
const SNOOZE_MS = 60000;
const REMINDER_MS = 20 * 60000;
const STOPPED_MS = 1000 * STOPPED.reduce((sum, beep) => sum + beep.sound_s + beep.rest_s, 0);
const FORBIDDEN = 403;

let source = null;
let now = { phase: "waiting" };
let underWay = false; // Once it is, a nodoff that is waiting has been restarted.
let onBreak = false;
let isRefused = false; // nodoff is there, but no longer takes this page's token.
let heardAt = performance.now();
let watchedAt = heardAt;
let triedAt = -Infinity;
let soundedAt = -Infinity;
let snoozedAt = -Infinity;
let aliveAt = -Infinity;

const isOver = () => ["ending", "reviewing", "ended"].includes(now.phase);
const isLost = () => since(heardAt) > LOST_MS;

function outage() {
  if (!underWay) return null;
  if (isLost()) return isRefused ? "refused" : "lost";
  return now.phase === "waiting" ? "blind" : null;
}

// In a break the phone may be carried out of reach, so there the page only reminds, as nodoff itself would.
const ownAlarm = () => (onBreak ? null : outage());

function linkNote() {
  if (!isLost() || ownAlarm()) return "";
  if (isRefused) return "nodoff is running, but its link has changed. Open the new one.";
  return isOver() ? "" : "nodoff is out of reach, so you are not being watched. This page keeps trying.";
}

// A hidden page's timers are slowed, and its messages are not. So it replies to those, and stops only if frozen.
function receiveState(event) {
  const before = now;
  now = JSON.parse(event.data);
  heardAt = performance.now();
  isRefused = false;
  if (now.phase !== "waiting") {
    underWay = now.phase === "driving";
    onBreak = underWay && now.on_break;
    watchedAt = heardAt;
  }
  if (!ownAlarm()) snoozedAt = -Infinity;
  if (now.phase === "driving" && since(aliveAt) > ALIVE_MS) {
    aliveAt = heardAt;
    post("alive", { ...PAGE, sound: canSound() });
  }
  noteState(before);
  show();
}

// An EventSource never says why it failed.
async function findOutWhy() {
  source.close();
  if (isOver() && since(heardAt) < REJOIN_MS) return;
  isRefused = (await post("closed")).status === FORBIDDEN;
}

function connect() {
  source?.close();
  triedAt = performance.now();
  source = new EventSource(address("events"));
  source.addEventListener("sound", (event) => ownAlarm() || play(JSON.parse(event.data)));
  source.addEventListener("state", receiveState);
  source.onerror = findOutWhy;
}

function watch() {
  const broken = source.readyState === EventSource.CLOSED || (isLost() && since(triedAt) > LOST_MS);
  const mayRetry = since(triedAt) > RETRY_MS && !(now.phase === "ended" && since(heardAt) < REJOIN_MS);
  if (broken && mayRetry) connect();
  if (ownAlarm() && since(snoozedAt) > SNOOZE_MS && since(soundedAt) > STOPPED_MS) {
    soundedAt = performance.now();
    play(STOPPED);
  } else if (onBreak && outage() && since(Math.max(watchedAt, soundedAt)) > REMINDER_MS) {
    soundedAt = performance.now();
    play(REMINDER);
  }
  showNotices();
}

addEventListener("pagehide", () => isOver() || navigator.sendBeacon(address("closed", PAGE)));
