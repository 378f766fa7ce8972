// Lists the recorded drives, and shows the one that the address's fragment names.

const chosenDrive = () => decodeURIComponent(location.hash.slice(1));

async function ask(route, parameters) {
  const reply = await post(route, parameters);
  say("message", reply.ok ? "" : reply.text);
  return reply.ok ? JSON.parse(reply.text) : null;
}

function showList(drives) {
  $("list").replaceChildren();
  for (const own of drives) {
    const button = element($("list"), "button");
    const marks = own.alerts ? `, ${own.marked || "none"} marked` : "";
    element(button, "b", {}, own.start ?? own.drive);
    element(button, "span", {}, own.problem ?? `${clock(own.driven_s)} driven, ${counted(own.alerts, "alert")}${marks}`);
    button.disabled = Boolean(own.problem);
    button.onclick = () => (location.hash = encodeURIComponent(own.drive));
  }
}

async function show() {
  const drive = chosenDrive();
  const history = drive ? await ask("drive", { drive }) : null;
  [$("drives").hidden, $("after").hidden, $("back").hidden] = [Boolean(history), !history, !history];
  if (!history) return showList((await ask("drives")) ?? []);
  say("outcome", history.start ?? drive);
  $("save").hidden = !history.alerts;
  showDriveSummary(history, drive);
}

$("save").onclick = async () => {
  const text = await ask("annotations", { drive: chosenDrive() });
  if (text === null) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  link.download = chosenDrive().replace(/\.\w+$/, "-annot.txt");
  link.click();
};
$("back").onclick = () => (location.hash = "");
addEventListener("hashchange", show);
const drives = (await ask("drives")) ?? [];
if (drives.length === 1 && !drives[0].problem && !location.hash) location.hash = encodeURIComponent(drives[0].drive);
else show();
