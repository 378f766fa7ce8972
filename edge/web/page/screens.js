// Shows a snapshot on the screens.

const ADVICE = { drowsy: "Take a break soon.", asleep: "Pull over.", no_signal: "You are not being monitored." };
const ALARMS = {
  asleep: ["asleep", "Awake?", "Tap anywhere to answer."],
  urgent: ["asleep", "Wake up", "Tap anywhere, and pull over as soon as it is safe."],
  lost: ["no_signal", "Not watching", "nodoff has stopped, or is out of reach. This page keeps trying."],
  blind: ["no_signal", "Not watching", "nodoff is back, and is not ready yet."],
  refused: ["no_signal", "Link changed", "nodoff is running, but this page cannot follow it. Open its new link."],
};
const SETTLED_S = 30; // Of a good fit, after which the driving screen comes by itself.
const SITE_SIZE = 40;

const isReady = (now) => ["awake", "drowsy", "asleep"].includes(now.state);
const contactOf = (now, electrode) => (now.state === "warming_up" ? "unsure" : electrode.hint ? "bad" : "good");

// Where an electrode is drawn: at its site, or as near behind it as it covers no other.
function freePlace([x, y], taken) {
  const place = [100 * x, -100 * y];
  const covers = (other) => other.every((value, axis) => Math.abs(value - place[axis]) < SITE_SIZE + 2);
  while (taken.some(covers)) place[1] += y < 0 ? -2 : 2;
  taken.push(place);
  return place;
}

const isCheckingEyes = (now) => ["blinking", "shut", "open"].includes(now.eye_check?.step);

function showEyes(now) {
  const usual = now.lids ? "Your eyelids. A blink shows as a spike." : "nodoff cannot see your eyes, and watches the EEG alone.";
  say("eyes-words", now.eye_check?.words ?? usual);
  $("eyes").dataset.step = now.eye_check?.step ?? "";
  $("lids").hidden = !now.lids;
  $("check-eyes").hidden = !now.lids || isCheckingEyes(now) || now.phase !== "driving";
  if (now.lids) drawTrace($("lids"), now.lids, 1);
}

function showFitting(now) {
  showEyes(now);
  $("sites").replaceChildren();
  $("electrodes").replaceChildren();
  const taken = [];
  for (const electrode of now.electrodes) {
    const contact = contactOf(now, electrode);
    const verdict = { unsure: "checking", bad: electrode.hint, good: electrode.spare ? "good, in reserve" : "good" };
    const row = element($("electrodes"), "li", { class: contact });
    const line = element(row, "p");
    element(line, "b", {}, `${{ unsure: "…", bad: "✕", good: "✓" }[contact]} ${electrode.label}  `);
    line.append(verdict[contact], contact === "good" && electrode.size ? `, ${electrode.size}` : "");
    element(row, "canvas");
    if (!electrode.place) continue;
    const site = element($("sites"), "g", { class: contact, transform: `translate(${freePlace(electrode.place, taken)})` });
    element(site, "rect", { x: -20, y: -20, width: SITE_SIZE, height: SITE_SIZE, rx: contact === "bad" ? 3 : 20 });
    element(site, "text", {}, electrode.label.replace(/^(EEG|RAW)[ _.]|-.*/gi, "").slice(0, 4));
  }
  const good = now.electrodes.filter((electrode) => !electrode.hint).length;
  const ready = good === now.electrodes.length ? "Ready" : `Ready, on ${good} of ${now.electrodes.length}`;
  say("readiness", isReady(now) ? ready : now.state === "no_signal" ? "No good contact yet" : "Checking the contact");
  $("start").disabled = !isReady(now) && now.phase !== "fitting";
  $("start").classList.toggle("ready", isReady(now));
  say("start", now.phase === "fitting" && !isReady(now) ? "Start anyway" : "Start the drive");
}

function showDriving(now) {
  const bad = now.electrodes.filter((electrode) => contactOf(now, electrode) === "bad");
  const poor = bad.length ? `Poor contact at ${bad.map((electrode) => electrode.label).join(", ")}` : "";
  const state = now.on_break ? "break" : now.state;
  $("driving").style.setProperty("--state", colour(state));
  $("state-shape").setAttribute("href", `#shape-${state}`);
  say("state", now.on_break ? "On a break" : WORDS[state]);
  say("advice", now.on_break ? "Take the headset off. While it is on, nodoff still watches." : (ADVICE[state] ?? ""));
  say("rest", now.on_break ? "" : (now.advice ?? ""));
  $("advice").hidden = Boolean(now.advice) && state === "drowsy";
  say("driven", clock(now.driven_s));
  say("contact", now.on_break ? "" : (now.trouble ?? poor));
  $("take-break").hidden = now.on_break;
  $("resume").hidden = !now.on_break;
  drawSeries($("trend"), now.trend, now.threshold);
}

function showOptions(now) {
  $("end").hidden = now.phase !== "driving";
  for (const button of document.querySelectorAll("[data-theme]")) {
    button.setAttribute("aria-pressed", button.dataset.theme === chosenTheme());
  }
  for (const button of document.querySelectorAll("[data-level]")) {
    button.setAttribute("aria-pressed", button.dataset.level === now.sensitivity);
  }
}

function showAlarm(kind, now, quiet) {
  $("alarm").hidden = !kind;
  if (!kind) return;
  const [shape, word, advice] = ALARMS[kind];
  const isAlert = shape === "asleep";
  $("alarm").dataset.kind = kind;
  $("alarm").classList.toggle("silenced", quiet);
  $("alarm-shape").setAttribute("href", `#shape-${shape}`);
  say("alarm-word", word);
  say("alarm-cause", isAlert && now.cause === "eyes" ? "Your eyes stayed shut." : "");
  say("alarm-advice", advice);
  say("alarm-trouble", isAlert ? (now.trouble ?? "") : "");
  say("answer", isAlert ? "I am awake" : quiet ? "Quiet for a minute" : "Silence");
}

function showScreen(screen, now) {
  document.body.dataset.screen = screen;
  for (const section of document.querySelectorAll("main > section")) section.hidden = section.id !== screen;
  for (const tab of document.querySelectorAll("nav button")) {
    tab.setAttribute("aria-current", tab.dataset.go === (TABS[screen] ?? screen));
    tab.disabled = !canGo(tab.dataset.go);
  }
  SCREENS[screen]?.(now);
}
