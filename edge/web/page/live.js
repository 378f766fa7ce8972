// Shows the screen that is due, and carries out what the driver taps.

const MESSAGE_MS = 8000;
const AFTER_ALARM_MS = 3000; // Someone who has just been woken goes on tapping.
const SECOND_TAP_MS = 1500;

let chosen = null; // The screen that the wearer asked for.
let lapses;
let message = { text: "", at: -Infinity };

function tell(text) {
  message = { text, at: performance.now() };
}

function go(screen) {
  chosen = screen;
  for (const question of document.querySelectorAll("#sure, #parked-question")) question.hidden = true;
}

const signalSounds = () => now.phase === "driving" && now.fault_sounds && !now.silenced && !isLost();

function alarmKind() {
  if (ownAlarm()) return ownAlarm();
  if (now.phase !== "driving" || !now.alarm || isLost()) return null;
  return now.urgency ? "urgent" : "asleep";
}

function showNotices() {
  const kind = alarmKind();
  showAlarm(kind, now, Boolean(ownAlarm()) && since(snoozedAt) < SNOOZE_MS);
  if (kind) shield(AFTER_ALARM_MS);
  if (kind && !ownAlarm()) go("driving");
  $("quiet").hidden = !(now.phase === "driving" && now.fault_sounds);
  $("quiet").disabled = now.silenced;
  say("quiet", now.silenced ? "The lost signal is quiet for a minute" : "Tap anywhere to quiet the lost signal");
  $("enable").hidden = canSound();
  $("screen-note").hidden = !["waiting", "fitting", "options"].includes(screen());
  const warning = ["driving", "fitting"].includes(now.phase) && now.warning;
  say("message", (since(message.at) < MESSAGE_MS && message.text) || warning || now.news || "");
  say("link-note", linkNote());
  say("alarm-message", canSound() ? "" : "This page is silent until you tap it.");
}

function noteLapse() {
  if (now.lapsed_breaks > lapses) tell("The break has lapsed, since the headset stayed on.");
  lapses = now.lapsed_breaks;
}

function show() {
  noteLapse();
  if (now.phase === "driving" && isCheckingEyes(now)) chosen = "fitting";
  if (applyTheme(now.phase === "trial")) repaintSummary();
  say("title", now.title ?? "");
  showScreen(screen(), now);
  showNotices();
}

function animate() {
  if (screen() === "fitting") {
    const canvases = $("electrodes").querySelectorAll("canvas");
    canvases.forEach((canvas, i) => drawTrace(canvas, now.electrodes[i].trace, since(heardAt) / 1000));
  }
  requestAnimationFrame(animate);
}

async function act(route, parameters) {
  const reply = await post(route, parameters);
  tell(reply.ok ? "" : reply.text);
  return reply.ok;
}

function answer() {
  hush();
  if (ownAlarm()) snoozedAt = performance.now();
  else act("answer");
}

function onTap(selector, action) {
  for (const button of document.querySelectorAll(selector)) {
    button.onclick = () => {
      if (!button.closest("nav")) shield(SECOND_TAP_MS);
      action(button.dataset);
      show();
    };
  }
}

function chooseTheme({ theme }) {
  try {
    localStorage.setItem("theme", theme);
  } catch {
    tell("This browser will not remember that.");
  }
}

onTap("[data-go]", (data) => go(data.go));
onTap("[data-act]", (data) => act(data.act));
onTap("[data-level]", ({ level }) => act("sensitivity", { level }));
onTap("[data-theme]", chooseTheme);
onTap("#end", () => ($("sure").hidden = false));
onTap("#quiet", () => {}); // As any other tap.
prepareScreens();
$("alarm").onclick = answer;
document.body.addEventListener("click", () => $("alarm").hidden && signalSounds() && answer());
addEventListener("keydown", (event) => {
  if (event.repeat || ($("alarm").hidden && !signalSounds())) return;
  event.preventDefault();
  answer();
});
addEventListener("resize", show);
connect();
setInterval(watch, 100);
animate();
show();
