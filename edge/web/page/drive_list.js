// The list of recorded drives, and one of them opened.

async function ask(route, parameters) {
  const reply = await post(route, parameters);
  if (!reply.ok) tell(reply.text);
  return reply.ok ? JSON.parse(reply.text) : null;
}

function driveLine(drive) {
  const marks = drive.alerts ? `, ${drive.marked || "none"} marked` : "";
  const state = drive.under_way ? "Under way: " : "";
  return drive.problem ?? `${state}${clock(drive.driven_s)} driven, ${counted(drive.alerts, "alert")}${marks}`;
}

function showList(drives, open) {
  redraw("list", drives, (list) => {
    for (const drive of drives) {
      const button = element(list, "button");
      element(button, "b", {}, drive.start ?? drive.drive);
      element(button, "span", {}, driveLine(drive));
      button.disabled = Boolean(drive.problem);
      button.onclick = () => open(drive.drive);
    }
  });
}

async function saveAnnotations(drive) {
  const text = await ask("annotations", { drive });
  if (text === null) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  link.download = drive.replace(/\.\w+$/, "-annot.txt");
  link.click();
}

function showRecordedDrive(history) {
  say("outcome", history.start ?? history.drive);
  $("save").hidden = !history.alerts;
  $("save").onclick = () => saveAnnotations(history.drive);
  showDriveSummary(history, history.drive);
}
