// The station's settings, and the choice of a headset.

let settings = null;

function showHeadsets(headsets) {
  redraw("headset-list", headsets, (list) => {
    for (const headset of headsets) {
      const button = element(list, "button", { "aria-pressed": headset.chosen });
      element(button, "b", {}, headset.name);
      element(button, "span", {}, headset.how);
      button.onclick = async () => {
        shield(SECOND_TAP_MS);
        if (await act("headset", { choice: headset.key })) go(null);
      };
    }
  });
}

async function loadSettings() {
  settings = (await ask("settings")) ?? settings;
  if (!settings) return;
  showHeadsets(settings.headsets);
  say("disk", `Recordings may take ${settings.disk_percent} % of the disk. Then the oldest unmarked drives go.`);
  if (screen() === "options") showStationOptions(now);
}

function showStationOptions(now) {
  showOptions({ ...now, sensitivity: now.phase === "driving" ? now.sensitivity : settings?.sensitivity });
}
