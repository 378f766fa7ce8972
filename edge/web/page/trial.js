// Shows a trial's light, and sends the answers. A light counts as missed only if this page says that it showed it.

const LIGHT_MS = 1000;
const LOST_MS = 4000;
const source = new EventSource(address("events"));
let [heardAt, litAt] = [performance.now(), -Infinity];

source.addEventListener("sound", (event) => play(JSON.parse(event.data)));
source.addEventListener("state", (event) => {
  const now = JSON.parse(event.data);
  heardAt = performance.now();
  litAt = now.cues?.length ? heardAt : -Infinity;
  $("trial").dataset.phase = now.phase;
  $("light").classList.toggle("lit", litAt === heardAt);
  for (const id of ["parked", "words", "trouble"]) say(id, now[id]);
  for (const t of document.hidden ? [] : (now.cues ?? [])) post("shown", { t, ...PAGE });
});
source.addEventListener("verdict", (event) => {
  const { sentences, picture } = JSON.parse(event.data);
  if (!$("verdict").hidden) return;
  hush();
  shield(1500);
  for (const id of ["trial", "stop", "enable"]) $(id).hidden = true;
  for (const sentence of sentences) element($("sentences"), "p", {}, sentence);
  if (picture) $("picture").src = `data:image/svg+xml,${encodeURIComponent(picture)}`;
  [$("picture").hidden, $("verdict").hidden] = [!picture, false];
});

function answer() {
  if ($("trial").hidden) return;
  if ($("trial").dataset.phase === "waking") hush();
  if ($("trial").dataset.phase === "testing") $("trial").classList.add("begun");
  post("answer", PAGE);
}

$("trial").onpointerdown = answer;
$("stop").onclick = () => post("end");
$("done").onclick = () => {
  source.close();
  post("done");
  $("done").hidden = true;
};
source.onerror = () => $("verdict").hidden || source.close();
addEventListener("keydown", (event) => event.repeat || event.key === "Tab" || event.target === $("stop") || answer());
setInterval(() => {
  if (since(litAt) > LIGHT_MS) $("light").classList.remove("lit");
  if (since(heardAt) > LOST_MS) say("trouble", "nodoff has stopped, or is out of reach. This time is not scored.");
}, 100);
