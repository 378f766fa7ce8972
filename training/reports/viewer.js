// Lays the panels out, and zooms them.

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
data.p &&= bytes(data.p);
if (data.spectrogram) data.spectrogram.levels = bytes(data.spectrogram.levels);

const [LEFT, GAP, AXIS, SHORTEST_S, AROUND_S] = [62, 24, 34, 30, 600];
const TICKS_S = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 43200, 86400];
const panels = [
  data.spectrogram && [300, drawSpectrogram, data.spectrogram],
  Object.keys(data.hypnograms).length && [120, drawHypnograms, data.hypnograms],
  data.p && [data.shades.length ? 130 : 70, drawProbability, data],
].filter(Boolean);
const buttons = [...document.querySelectorAll("[data-t]")];
const view = { from: 0, to: data.duration, chosen: null, drag: null };
let frame = null; // The box of the last drawing.

const two = (number) => String(Math.floor(number)).padStart(2, "0");
const elapsed = (s) => `${Math.floor(s / 3600)}:${two((s / 60) % 60)}:${two(s % 60)}`;
const timeText = (t) => (data.clock === null ? elapsed(t) : elapsed((data.clock + t) % 86400).padStart(8, "0"));

function prepare(canvas, height, from, to) {
  const narrow = canvas.clientWidth < 640;
  const width = Math.max(50, canvas.clientWidth - LEFT - (narrow ? 12 : 120));
  canvas.style.height = `${height}px`;
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  const x = (t) => LEFT + (width * (t - from)) / (to - from);
  return { pen, left: LEFT, width, narrow, from, to, duration: data.duration, x };
}

function drawAxis({ pen, from, to, width, x }, y) {
  const step = TICKS_S.find((s) => (width * s) / (to - from) > 64) ?? TICKS_S.at(-1);
  const offset = data.clock ?? 0;
  for (let t = step * Math.ceil((from + offset) / step) - offset; t <= to; t += step) {
    rule(pen, x(t), y, x(t), y + 4, DIM);
    label(pen, step < 60 ? timeText(t) : timeText(t).slice(0, -3), x(t), y + 13, "center");
  }
  label(pen, data.clock === null ? "time from the start" : "time by the recording's clock", LEFT + width / 2, y + 28, "center");
}

function draw() {
  frame = prepare($("chart"), panels.reduce((sum, [height]) => sum + height + GAP, AXIS + 2), view.from, view.to);
  const { pen, x } = frame;
  let top = 0;
  for (const [height, drawPanel, content] of panels) {
    drawPanel({ ...frame, top: top + GAP, height }, content);
    pen.strokeStyle = "#b8c0ca";
    pen.strokeRect(LEFT, top + GAP, frame.width, height);
    top += GAP + height;
  }
  drawAxis(frame, top);
  for (const { t } of data.eeg?.excerpts ?? []) {
    if (t >= view.from && t <= view.to) label(pen, "▼", x(t), GAP - 7, "center", t === view.chosen ? "#000" : "#e5484d");
  }
  if (view.chosen !== null && view.chosen >= view.from && view.chosen <= view.to) {
    rule(pen, x(view.chosen), GAP, x(view.chosen), top, "#2f9be0");
  }
  pen.fillStyle = "#2f9be044";
  if (view.drag) pen.fillRect(x(view.drag[0]), GAP, x(view.drag[1]) - x(view.drag[0]), top - GAP);
  Object.assign($("chart").dataset, { from: view.from, to: view.to });
  drawExcerpt();
}

function drawExcerpt() {
  const excerpt = data.eeg?.excerpts.find(({ t }) => t === view.chosen);
  $("excerpt").hidden = !excerpt;
  if (!excerpt) return;
  const height = excerpt.traces.length * (excerpt.traces.length > 1 ? 70 : 130);
  const box = prepare($("excerpt").lastChild, height + AXIS + 2, ...data.eeg.span.map((s) => s + excerpt.t));
  const what = buttons.find((button) => +button.dataset.t === excerpt.t).closest("tr").lastChild.textContent;
  $("excerpt").firstChild.textContent =
    `The EEG around ${timeText(excerpt.t)}: ${what}. Each trace has room for ±${excerpt.half} ${data.eeg.unit}.`;
  drawTraces({ ...box, top: 0, height }, data.eeg, excerpt);
  rule(box.pen, box.x(excerpt.t), 0, box.x(excerpt.t), height, "#2f9be0");
  drawAxis(box, height);
}

function look(from, span) {
  span = Math.min(Math.max(span, SHORTEST_S), data.duration);
  view.from = Math.min(Math.max(from, 0), data.duration - span);
  view.to = view.from + span;
  draw();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  look(around - (around - view.from) * factor, (view.to - view.from) * factor);
}

function choose(t) {
  view.chosen = t;
  for (const button of buttons) button.closest("tr").classList.toggle("chosen", +button.dataset.t === t);
  const span = Math.min(view.to - view.from, AROUND_S);
  look(t - span / 2, span);
}

function timeAt(event) {
  const share = (event.clientX - $("chart").getBoundingClientRect().left - LEFT) / frame.width;
  return view.from + (view.to - view.from) * Math.min(Math.max(share, 0), 1);
}

function release(event) {
  fingers.delete(event.pointerId);
  if (!view.drag) return;
  const [from, to] = [view.drag[0], timeAt(event)].sort((a, b) => a - b);
  const times = buttons.map((button) => +button.dataset.t).sort((a, b) => Math.abs(a - to) - Math.abs(b - to));
  view.drag = null;
  if (frame.x(to) - frame.x(from) > 6) look(from, to - from);
  else if (times.length) choose(times[0]);
}

// Two fingers zoom about the time between them, and select nothing.
const fingers = new Map();
const spread = () => Math.max(Math.max(...fingers.values()) - Math.min(...fingers.values()), 20);

function pinch(event) {
  const before = spread();
  fingers.set(event.pointerId, event.clientX);
  const [one, other] = fingers.values();
  zoom(before / spread(), timeAt({ clientX: (one + other) / 2 }));
}

$("chart").onpointerdown = (event) => {
  fingers.set(event.pointerId, event.clientX);
  view.drag = fingers.size > 1 ? null : [timeAt(event), timeAt(event)];
  $("chart").setPointerCapture(event.pointerId);
};
$("chart").onpointermove = (event) => {
  if (fingers.size > 1) return pinch(event);
  if (fingers.size) fingers.set(event.pointerId, event.clientX);
  const t = timeAt(event);
  const value = data.p?.[Math.min(data.p.length - 1, Math.floor((t / data.duration) * data.p.length))] ?? NOTHING;
  $("readout").textContent = timeText(t) + (value === NOTHING ? "" : `, ${data.quantity} ${(value / (NOTHING - 1)).toFixed(2)}`);
  if (!view.drag) return;
  view.drag[1] = t;
  draw();
};
$("chart").onpointerup = release;
$("chart").onpointercancel = () => {
  fingers.clear();
  view.drag = null;
};
$("chart").onwheel = (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event));
};
$("in").onclick = () => zoom(0.5);
$("out").onclick = () => zoom(2);
$("earlier").onclick = () => look(view.from - (view.to - view.from) / 2, view.to - view.from);
$("later").onclick = () => look((view.from + view.to) / 2, view.to - view.from);
$("all").onclick = () => look(0, data.duration);
for (const button of buttons) {
  button.onclick = () => {
    choose(+button.dataset.t);
    $("viewer").scrollIntoView({ block: "nearest" });
  };
}
addEventListener("resize", draw);
$("viewer").hidden = false;
draw();
