// The page of `nodoff trial`: the light, and then the verdict.

const LOST_MS = 4000;
const source = new EventSource(address("events"));
let heardAt = performance.now();

source.addEventListener("sound", (event) => play(JSON.parse(event.data)));
source.addEventListener("state", (event) => {
  heardAt = performance.now();
  showLight(JSON.parse(event.data));
});
source.addEventListener("verdict", (event) => {
  if (!$("verdict").hidden) return;
  hush();
  shield(1500);
  for (const id of ["trial", "stop", "enable"]) $(id).hidden = true;
  showVerdict(JSON.parse(event.data));
  $("verdict").hidden = false;
});
source.onerror = () => $("verdict").hidden || source.close();

$("trial").hidden = false;
$("done").onclick = () => {
  source.close();
  post("done");
  $("done").hidden = true;
};
setInterval(() => {
  if (since(heardAt) > LOST_MS) say("trouble", "nodoff has stopped, or is out of reach. This time is not scored.");
}, 100);
