// A drive as it happened. Where its recording can be reached, each alert shows its EEG and can be marked.

const WORDS = { warming_up: "Starting", awake: "Awake", drowsy: "Drowsy", asleep: "Asleep", no_signal: "No signal" };
const VERDICTS = [
  [true, "I was dozing"],
  [false, "False alarm"],
];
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
    if (reply.ok) drawExcerpt(canvas, JSON.parse(reply.text));
    else problem.textContent = reply.text;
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

function showHappenings(history, drive) {
  $("happenings").replaceChildren();
  const breaks = history.breaks.map(([t, end]) => ({ t, end }));
  for (const own of [...history.alert_list, ...breaks].sort((a, b) => a.t - b.t)) {
    const row = element($("happenings"), "li");
    const line = element(row, "p");
    element(line, "b", {}, `${own.outcome ? "Alert" : "Break"} at ${clock(own.t)}`);
    if (own.outcome) line.append(`: ${own.cause}; ${own.outcome}`, drive || own.mark === null ? "" : `, marked ${own.mark}`);
    else line.append(own.end === null ? "" : `, for ${clock(own.end - own.t)}`);
    if (own.outcome && drive) addMarking(row, drive, own);
  }
}

// `drive` is the recording's name, where its alerts can be marked.
function showDriveSummary(history, drive) {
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
