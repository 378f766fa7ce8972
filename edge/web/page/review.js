// Lists the recorded drives, and shows the one that the address's fragment names.

const chosenDrive = () => decodeURIComponent(location.hash.slice(1));
const tell = (text) => say("message", text);
const open = (drive) => (location.hash = encodeURIComponent(drive));

async function show() {
  tell("");
  const drive = chosenDrive();
  const history = drive ? await ask("drive", { drive }) : null;
  $("drives").hidden = Boolean(history);
  $("after").hidden = !history;
  $("back").hidden = !history;
  if (history) showRecordedDrive(history);
  else showList((await ask("drives")) ?? [], open);
}

$("back").onclick = () => open("");
addEventListener("hashchange", show);
const drives = (await ask("drives")) ?? [];
if (drives.length === 1 && !drives[0].problem && !location.hash) open(drives[0].drive);
else show();
