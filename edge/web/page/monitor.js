// What the page of `nodoff monitor` does differently from a station's.

const SCREENS = { fitting: showFitting, driving: showDriving, options: showOptions, after: showAfter };
const TABS = {};
let reviewed = null; // The drive whose alerts are on the screen to be marked. Drawing them again would undo a tap.

async function showAfter(now) {
  say("outcome", now.phase === "driving" ? "The drive so far" : "The drive has ended");
  $("done").hidden = now.phase !== "reviewing";
  const how = now.drive ? "run nodoff review on the computer" : "start nodoff with --record";
  const marking = now.alerts ? ` To mark alerts as true or false, ${how}.` : "";
  const note = `nodoff is no longer watching. This page will join the next drive.${marking}`;
  say("after-note", now.phase === "ended" ? note : "");
  if (now.phase !== "reviewing") {
    reviewed = null;
    return showDriveSummary(now, null);
  }
  if (reviewed === now.drive) return;
  reviewed = now.drive;
  const reply = await post("drive", { drive: now.drive });
  if (reply.ok) showDriveSummary(JSON.parse(reply.text), now.drive);
  else reviewed = null;
}

function screen() {
  if (now.phase !== "driving") return isOver() ? "after" : "waiting";
  const fitted = now.electrodes.every((electrode) => electrode.good_s > SETTLED_S);
  const settled = fitted || now.electrodes.some((electrode) => electrode.good_s > 4 * SETTLED_S);
  return chosen ?? (settled || now.alerts || now.on_break ? "driving" : "fitting");
}

const canGo = (screen) => now.phase === "driving" || screen === "after";

function noteState() {
  if (isOver()) go(null);
}

function prepareScreens() {
  onTap("#start", () => go("driving"));
}
