// Shows a trial's light, and sends the answers. A light counts as missed only if this page says that it showed it.

const LIGHT_MS = 1000;
let litAt = -Infinity;

function showLight(trial) {
  const cues = trial.cues ?? [];
  litAt = cues.length ? performance.now() : -Infinity;
  $("trial").dataset.phase = trial.phase;
  $("light").classList.toggle("lit", cues.length > 0);
  for (const id of ["parked", "words", "trouble"]) say(id, trial[id]);
  if (document.hidden) return;
  for (const t of cues) post("shown", { t, ...PAGE });
}

function showVerdict({ sentences, picture }) {
  $("sentences").replaceChildren();
  for (const sentence of sentences) element($("sentences"), "p", {}, sentence);
  if (picture) $("picture").src = `data:image/svg+xml,${encodeURIComponent(picture)}`;
  $("picture").hidden = !picture;
}

function answerLight() {
  if ($("trial").hidden) return;
  if ($("trial").dataset.phase === "waking") hush();
  if ($("trial").dataset.phase === "testing") $("trial").classList.add("begun");
  post("answer", PAGE);
}

$("trial").onpointerdown = answerLight;
$("stop").onclick = () => post("end");
addEventListener("keydown", (event) => event.repeat || event.key === "Tab" || event.target === $("stop") || answerLight());
setInterval(() => since(litAt) > LIGHT_MS && $("light").classList.remove("lit"), 100);
