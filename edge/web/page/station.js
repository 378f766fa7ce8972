// What a station's page adds to a drive's: the idle screen, past drives, trials and settings.

const REFRESH_MS = 1500;
const TIME_MS = 60000;
const SCREENS = { waiting: showIdle, fitting: showFitting, driving: showDriving, options: showStationOptions };
const TABS = { waiting: "driving", after: "drives", verdict: "tuning", headsets: "options" };
const LOADERS = { drives: loadDrives, tuning: loadTuning, options: loadSettings, headsets: loadSettings };

let loaded = { screen: null, at: -Infinity };
let isLoading = false;
let awaitedDrive = null; // One that has just ended, whose alerts are to be marked.
let toldTimeAt = -Infinity;

const hasElectrodes = () => ["driving", "fitting"].includes(now.phase);
const canGo = (screen) => screen !== "fitting" || hasElectrodes();

function screen() {
  if (now.phase === "trial") return "trial";
  if (chosen && chosen !== "driving" && canGo(chosen)) return chosen;
  return hasElectrodes() ? now.phase : "waiting";
}

function idleWords() {
  if (now.phase !== "idle") return ["One moment", "You are not being watched yet."];
  if (now.still_on && now.has_headset) return ["Not watching", "For a new drive, take the headset off and put it on again."];
  return ["Not watching", "Switch the headset on, and put it on. The drive begins by itself."];
}

function showIdle(now) {
  const [word, advice] = idleWords();
  say("idle-word", word);
  say("idle-advice", advice);
  say("idle-problem", now.problem ?? "");
  $("start-anyway").hidden = !now.has_headset;
  $("pick-headset").hidden = now.phase !== "idle" || now.has_headset;
}

async function openDrive(drive) {
  const history = await ask("drive", { drive });
  if (!history || now.alarm) return;
  go("after");
  show();
  showRecordedDrive(history);
  document.querySelector("main").scrollTop = 0;
}

async function openVerdict(trial) {
  const verdict = await ask("verdict", { trial });
  if (!verdict) return;
  showVerdict(verdict);
  go("verdict");
  show();
}

async function loadDrives() {
  const [drives, risk] = await Promise.all([ask("drives"), ask("risk")]);
  if (risk) showRisk(risk);
  if (!drives) return;
  $("no-drives").hidden = drives.length > 0;
  showList(drives, openDrive);
}

function refresh() {
  loaded.at = -Infinity;
}

// The list of drives is long, so it is loaded once each time that it is opened. The rest are kept fresh.
async function load() {
  const shown = screen();
  const isDue = shown !== loaded.screen || (shown !== "drives" && since(loaded.at) > REFRESH_MS);
  if (isLoading || !isDue || isLost()) return;
  loaded = { screen: shown, at: performance.now() };
  isLoading = true;
  await LOADERS[shown]?.();
  isLoading = false;
}

function notePhase(before) {
  $("stop").hidden = now.phase !== "trial";
  if (now.phase === "trial" && before !== "trial") $("trial").classList.remove("begun");
  if (before === "trial" && now.phase !== "trial") {
    hush();
    shield(SECOND_TAP_MS);
  }
  const begins = now.phase === "trial" || (now.phase === "driving" && before !== "fitting");
  if (now.phase !== before && (begins || (now.phase === "fitting" && chosen === "after"))) go(null);
}

function noteState(before) {
  notePhase(before.phase);
  if (now.phase === "trial") showLight(now.trial);
  const isRejoining = !("last_drive" in before);
  if (!isRejoining && now.last_drive && now.last_drive !== before.last_drive) awaitedDrive = now.last_drive;
  if (!isRejoining && now.last_trial && now.last_trial !== before.last_trial) openVerdict(now.last_trial);
  if (awaitedDrive && now.phase !== "busy") {
    if (now.phase === "idle") openDrive(awaitedDrive);
    awaitedDrive = null;
  }
  if (since(toldTimeAt) > TIME_MS || now.phase !== before.phase) {
    toldTimeAt = performance.now();
    post("time", { now: Date.now() / 1000 });
  }
}

function prepareScreens() {
  onTap("#start", () => (now.phase === "fitting" ? act("start").then(() => go(null)) : go("driving")));
  onTap("#ask-trial", () => ($("parked-question").hidden = false));
  onTap("[data-level]", ({ level }) => act("sensitivity", { level }).then(refresh));
  onTap("#adapt", () => act("adapt").then(refresh));
  setInterval(load, 100);
}
