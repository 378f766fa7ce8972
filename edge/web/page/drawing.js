// The charts and the traces.

const STATES = { u: "warming_up", b: "break", w: "awake", n: "no_signal", d: "drowsy", s: "asleep" };
const SECOND = 100; // Samples of a trace.
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

// A bar for each slot, the newest on the right. Breaks and time with no signal are shaded to the top.
function drawSeries(canvas, { p, states, slots }, threshold) {
  const { pen, width, height } = surface(canvas);
  const edge = (i) => Math.round((devicePixelRatio * width * (slots - p.length + i)) / slots) / devicePixelRatio;
  const colours = Object.fromEntries(Object.entries(STATES).map(([letter, name]) => [letter, colour(name)]));
  p.forEach((percent, i) => {
    const shaded = "nb".includes(states[i]);
    const size = shaded ? height : Math.max(3, (height * percent) / 100);
    pen.globalAlpha = shaded ? 0.4 : 0.9;
    pen.fillStyle = colours[states[i]];
    pen.fillRect(edge(i), height - size, edge(i + 1) - edge(i), size);
  });
  if (!threshold) return;
  const y = height * (1 - threshold);
  pen.globalAlpha = 1;
  pen.fillStyle = colour("dim");
  for (let x = 0; x < width; x += 10) pen.fillRect(x, y, 5, 1);
}

// A trace comes once a second, so its newest second slides in while the next is on its way.
function drawTrace(canvas, trace, age_s) {
  const { pen, width, height } = surface(canvas);
  const start = Math.round(SECOND * Math.min(age_s, 1));
  const shown = trace.slice(start, trace.length - SECOND + start);
  shown.forEach((value, i) => pen.lineTo((width * i) / shown.length, (height / 2) * (1 - value / 100)));
  pen.strokeStyle = getComputedStyle(canvas).color;
  pen.stroke();
}

// A lane for each electrode, with its label beside it, and a red line at the alert.
function drawExcerpt(canvas, { before_s, after_s, electrodes }) {
  canvas.style.height = `${24 + 48 * electrodes.length}px`;
  const { pen, width, height } = surface(canvas);
  const [left, lane] = [44, (height - 24) / electrodes.length];
  const alertAt = left + ((width - left) * before_s) / (before_s + after_s);
  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = colour("dim");
  pen.strokeStyle = colour("text");
  pen.lineWidth = 0.6;
  electrodes.forEach(({ label, half, trace }, row) => {
    const middle = lane * (row + 0.5);
    pen.fillText(label.replace(/^(EEG|RAW)[ _.]/i, ""), 0, middle + 4, left - 4);
    pen.fillText(half, left, lane * row + 10);
    pen.beginPath();
    trace.forEach((value, i) => {
      if (value === null) return;
      const [x, y] = [left + ((width - left) * i) / trace.length, middle - (lane * value) / 200];
      if (trace[i - 1] === null) pen.moveTo(x, y);
      else pen.lineTo(x, y);
    });
    pen.stroke();
  });
  pen.fillText(`${before_s} s before`, left, height - 6);
  pen.fillStyle = colour("asleep");
  pen.fillRect(alertAt - 1, 0, 2, height - 20);
  pen.textAlign = "center";
  pen.fillText("the alert", alertAt, height - 6);
}
