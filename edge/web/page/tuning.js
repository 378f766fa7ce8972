// The screen for trials and for adapting.

const FIGURES = { false_alerts_per_hour: "False alerts an hour", delay_s: "Seconds to the alarm", caught: "Dozes caught" };
const modelWords = (name) => (name?.startsWith("personal-") ? `Your model ${name.split("-")[1]}` : "The standard model");

function addFigures(card, report) {
  const table = element(card, "table");
  const heading = element(table, "tr");
  for (const text of ["Before → after", ...Object.keys(report.levels)]) element(heading, "th", {}, text);
  for (const [figure, words] of Object.entries(FIGURES)) {
    if (figure === "caught" && !report.dozes) continue;
    const row = element(table, "tr");
    element(row, "td", {}, words);
    for (const level of Object.values(report.levels)) element(row, "td", {}, level[figure].join(" → "));
  }
  for (const sentence of report.sentences) element(card, "p", { class: "dim" }, sentence);
}

function addModel(list, { name, report }, inUse, isNewest) {
  const card = element(list, "div", { class: "card" });
  element(card, "h2", {}, modelWords(name));
  if (report && (isNewest || name === inUse)) addFigures(card, report);
  const words = name === inUse ? "In use" : isNewest ? "Use this one" : "Go back to this one";
  const button = element(card, "button", { "aria-pressed": name === inUse }, words);
  button.onclick = async () => {
    shield(SECOND_TAP_MS);
    if (await act("model", { name: name ?? "" })) tell(`${modelWords(name)} is used from the next drive on.`);
    refresh();
  };
}

function showModels({ adapting, problem, in_use, models }) {
  $("adapt").disabled = adapting;
  say("adapt", adapting ? "Adapting…" : "Adapt");
  say("adapt-problem", problem ?? "");
  redraw("models", [in_use, models], (list) => {
    if (!models.length) return;
    [...models, { name: null }].forEach((model, i) => addModel(list, model, in_use, i === 0));
  });
}

function showTrials(trials) {
  redraw("trial-list", trials, (list) => {
    for (const { trial, start } of trials) {
      element(list, "button", {}, `The verdict of ${start}`).onclick = () => openVerdict(trial);
    }
  });
}

async function loadTuning() {
  const [trials, models] = await Promise.all([ask("trials"), ask("personal")]);
  if (trials) showTrials(trials);
  if (models) showModels(models);
}
