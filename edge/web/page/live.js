// Chooses the screen, and carries out what the driver taps.

const MESSAGE_MS = 8000;
const AFTER_ALARM_MS = 3000; // Someone who has just been woken goes on tapping.
const SECOND_TAP_MS = 1500;

let chosen = null; // The screen that the wearer asked for.
let lapses;
let message = { text: "", at: -Infinity };

function screen() {
  if (now.phase !== "driving") return isOver() ? "after" : "waiting";
  if (isCheckingEyes(now)) chosen = "fitting";
  const fitted = now.electrodes.every((own) => own.good_s > SETTLED_S);
  const underWay = fitted || now.alerts || now.on_break || now.electrodes.some((own) => own.good_s > 4 * SETTLED_S);
  return chosen ?? (underWay ? "driving" : "fitting");
}

function showNotices() {
  const own = ownAlarm();
  const driving = now.phase === "driving";
  const kind = own ?? (driving && now.alarm ? (now.urgency ? "urgent" : "asleep") : null);
  showAlarm(kind, now, Boolean(own) && since(snoozedAt) < SNOOZE_MS);
  if (kind) shield(AFTER_ALARM_MS);
  if (kind && !own) chosen = "driving";
  $("quiet").hidden = !(driving && now.fault_sounds);
  $("quiet").disabled = now.silenced;
  say("quiet", now.silenced ? "The lost signal is quiet for a minute" : "Quiet the lost signal for a minute");
  $("enable").hidden = canSound() || isOver();
  $("screen-note").hidden = !["waiting", "fitting", "options"].includes(screen());
  say("message", (since(message.at) < MESSAGE_MS && message.text) || (driving && now.warning) || "");
  say("alarm-message", canSound() ? "" : "This page is silent until you tap it.");
}

function noteLapse() {
  if (now.lapsed_breaks > lapses) message = { text: "The break has lapsed, since the headset stayed on.", at: performance.now() };
  lapses = now.lapsed_breaks;
}

function show() {
  noteLapse();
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
  message = { text: reply.ok ? "" : reply.text, at: performance.now() };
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

onTap("[data-go]", ({ go }) => ([chosen, $("sure").hidden] = [go, true]));
onTap("[data-act]", (data) => act(data.act));
onTap("[data-level]", ({ level }) => act("sensitivity", { level }));
onTap("#end", () => ($("sure").hidden = false));
onTap("#quiet", answer);
onTap("#again", () => {
  [now, chosen, heardAt, snoozedAt] = [{ phase: "waiting" }, null, performance.now(), performance.now()];
  $("sure").hidden = true;
  connect();
});
$("alarm").onclick = answer;
addEventListener("keydown", (event) => event.repeat || $("alarm").hidden || (event.preventDefault(), answer()));
addEventListener("resize", show);
connect();
setInterval(watch, 100);
animate();
show();
