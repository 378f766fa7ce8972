// A drive as it happened. Where its recording can be reached, each alert shows its EEG and can be marked.

const WORDS = { warming_up: "Starting", awake: "Awake", drowsy: "Drowsy", asleep: "Asleep", no_signal: "No signal" };
const VERDICTS = [
  [true, "I was dozing"],
  [false, "False alarm"],
];
const EXCERPT_RETRY_MS = 2000;
const excerpts = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) if (isIntersecting) target.load();
});

function addMarking(row, drive, alert) {
  const canvas = element(row, "canvas", { role: "img", "aria-label": "The EEG around this alert" });
  const choices = element(row, "div", { class: "choices" });
  const problem = element(row, "p", { class: "bad" });
  canvas.load = async () => {
    excerpts.unobserve(canvas);
    const reply = await post("eeg", { drive, t: alert.t });
    problem.textContent = reply.ok ? "" : reply.text;
    if (reply.ok) drawExcerpt(canvas, JSON.parse(reply.text));
    else if (!reply.status) setTimeout(() => canvas.isConnected && excerpts.observe(canvas), EXCERPT_RETRY_MS);
  };
  excerpts.observe(canvas);
  const buttons = VERDICTS.map(([, text]) => element(choices, "button", {}, text));
  const unsure = element(choices, "button", {}, "Not sure");
  const showMark = () => buttons.forEach((button, i) => button.setAttribute("aria-pressed", VERDICTS[i][0] === alert.mark));
  const mark = async (verdict) => {
    const reply = await post("mark", { drive, t: alert.t, verdict });
    problem.textContent = reply.ok ? "" : `That was not saved. ${reply.text}`;
    if (reply.ok) alert.mark = JSON.parse(reply.text);
    showMark();
  };
  buttons.forEach((button, i) => (button.onclick = () => mark(VERDICTS[i][0])));
  unsure.onclick = () => mark("none");
  showMark();
}

function addAlert(line, drive, alert) {
  element(line, "b", {}, alert.time ? `Alert at ${alert.time}, ${clock(alert.t)} in` : `Alert at ${clock(alert.t)}`);
  line.append(`: ${alert.cause}; ${alert.outcome}`);
  if (drive) addMarking(line.parentElement, drive, alert);
  else if (alert.mark !== null) line.append(`, marked ${alert.mark}`);
}

function addBreak(line, { t, end }) {
  element(line, "b", {}, `Break at ${clock(t)}`);
  if (end !== null) line.append(`, for ${clock(end - t)}`);
}

function showHappenings(history, drive) {
  const listed = history.alert_list.length;
  say("unlisted", listed < history.alerts ? `These are the latest ${listed} of ${history.alerts} alerts.` : "");
  $("happenings").replaceChildren();
  const breaks = history.breaks.map(([t, end]) => ({ t, end }));
  for (const happening of [...history.alert_list, ...breaks].sort((a, b) => a.t - b.t)) {
    const line = element(element($("happenings"), "li"), "p");
    if (happening.outcome) addAlert(line, drive, happening);
    else addBreak(line, happening);
  }
}

let repaintSummary = () => {}; // A canvas keeps the colours that it was drawn in.

// `drive` is the recording's name, where its alerts can be marked.
function showDriveSummary(history, drive) {
  repaintSummary = () => showDriveSummary(history, drive);
  const answers = history.alerts ? `, and you answered ${history.answered || "none"}` : "";
  const breaks = history.break_s ? ` Breaks took another ${clock(history.break_s)}.` : "";
  say("story", `In ${clock(history.driven_s)} of driving nodoff raised ${counted(history.alerts, "alert")}${answers}.${breaks}`);
  say("length", clock(history.t));
  $("shares").replaceChildren();
  for (const [state, seconds] of Object.entries(history.seconds)) {
    if (!seconds) continue;
    const row = element($("shares"), "tr");
    row.style.color = colour(state);
    for (const text of [WORDS[state], clock(seconds), `${Math.round((100 * seconds) / history.driven_s)} %`]) {
      element(row, "td", {}, text);
    }
  }
  $("question").hidden = !(drive && history.alerts);
  showHappenings(history, drive);
  drawSeries($("timeline"), history.timeline, history.threshold);
}
