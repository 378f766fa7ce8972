// Sound, vibration and the screen's wake lock. A browser allows the first two only after a tap.

const IN_FRONT = "Keep this page in front: behind another app, a phone may freeze it, and it cannot sound.";
let audio = null;
let playing = [];

const canSound = () => audio?.state === "running";

function hush() {
  for (const tone of playing) tone.stop();
  playing = [];
  if (audio) navigator.vibrate?.(0);
}

function play(beeps) {
  if (!audio) return;
  hush();
  navigator.vibrate?.(beeps.flatMap((beep) => [1000 * beep.sound_s, 1000 * beep.rest_s]));
  if (!canSound()) return void audio.resume(); // A call, or on an iPhone a locked screen, interrupts it.
  let at = audio.currentTime + 0.02;
  for (const beep of beeps) {
    const tone = new OscillatorNode(audio, { frequency: beep.hz, type: "triangle" });
    const level = new GainNode(audio, { gain: 0 });
    level.gain.setTargetAtTime(beep.volume, at, 0.004).setTargetAtTime(0, at + beep.sound_s - 0.02, 0.004);
    tone.connect(level).connect(audio.destination);
    tone.start(at);
    tone.stop(at + beep.sound_s);
    playing.push(tone);
    at += beep.sound_s + beep.rest_s;
  }
}

// Chrome on Android freezes a hidden page unless it is playing sound. This tone counts as sound, and is far too low
// and faint to be heard.
function keepSounding() {
  const tone = new OscillatorNode(audio, { frequency: 20 });
  tone.connect(new GainNode(audio, { gain: 0.003 })).connect(audio.destination);
  tone.start();
}

async function keepAwake() {
  try {
    await navigator.wakeLock.request("screen");
    $("screen-note").textContent = audio ? `The screen will stay awake. ${IN_FRONT}` : "";
  } catch {
    const cause = isSecureContext ? "This browser will not" : "Over plain HTTP, no page can";
    $("screen-note").textContent = `${cause} keep the screen awake, so turn auto-lock off. ${IN_FRONT}`;
  }
}

document.addEventListener("click", () => {
  if (canSound()) return;
  // On an iPhone this stops other music. With any other type, its mute switch would silence the alarm.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  if (!audio) {
    audio = new AudioContext();
    keepSounding();
  }
  audio.onstatechange = () => ($("enable").hidden = canSound());
  audio.resume().then(() => {
    audio.onstatechange();
    play(READY); // So that the wearer can set the volume.
  });
  keepAwake();
});
document.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  audio?.resume();
  keepAwake();
});
keepAwake();
