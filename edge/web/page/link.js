// Listens to nodoff, tells it that this page is alive, and raises an alarm of its own when it hears nothing.

const LOST_MS = 3000;
const RETRY_MS = 1500;
const ALIVE_MS = 900;
const SNOOZE_MS = 60000;
const STOPPED_MS = 1000 * STOPPED.reduce((sum, beep) => sum + beep.sound_s + beep.rest_s, 0);

let source = null;
let now = { phase: "waiting" };
let underWay = false; // Once it is, a nodoff that is waiting for its stream has been restarted.
let heardAt = performance.now();
let [triedAt, soundedAt, snoozedAt, aliveAt] = Array(4).fill(-Infinity);

const isOver = () => ["ending", "reviewing", "ended"].includes(now.phase);

function ownAlarm() {
  if (isOver()) return null;
  return since(heardAt) > LOST_MS ? "lost" : underWay && now.phase === "waiting" ? "blind" : null;
}

// A hidden page's timers are slowed, and its messages are not. So it replies to those, and stops only if frozen.
function receiveState(event) {
  now = JSON.parse(event.data);
  heardAt = performance.now();
  underWay = now.phase === "driving" || (underWay && now.phase === "waiting");
  if (!ownAlarm()) snoozedAt = -Infinity;
  if (now.phase === "ended") source.close();
  if (now.phase === "driving" && since(aliveAt) > ALIVE_MS) {
    aliveAt = heardAt;
    post("alive", PAGE);
  }
  show();
}

function connect() {
  source?.close();
  triedAt = performance.now();
  source = new EventSource(address("events"));
  source.addEventListener("sound", (event) => ownAlarm() || play(JSON.parse(event.data)));
  source.addEventListener("state", receiveState);
  source.onerror = () => source.close();
}

function watch() {
  const broken = source.readyState === EventSource.CLOSED || (ownAlarm() === "lost" && since(triedAt) > LOST_MS);
  if (now.phase !== "ended" && broken && since(triedAt) > RETRY_MS) connect();
  if (ownAlarm() && since(snoozedAt) > SNOOZE_MS && since(soundedAt) > STOPPED_MS) {
    soundedAt = performance.now();
    play(STOPPED);
  }
  showNotices();
}

addEventListener("pagehide", () => isOver() || navigator.sendBeacon(address("closed", PAGE)));
