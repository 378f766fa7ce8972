// Samples an EEG amplifier from a timer, and sounds a passive buzzer at sleep onset or a lost signal.
// The driver answers with a button between BUTTON_PIN and ground.
#include <math.h>
#include <nodoff.h>

#include "Board.h"

const float MICROVOLTS_PER_COUNT = 1.0f;  // The bundled models accept any gain and offset.
const unsigned long STALLED_MS = 3000, ADVICE_MS = 1200;
// A press counts after this long a release. Pressing that lasts STUCK_MS with no gap of STUCK_GAP_MS is a fault.
const unsigned long RELEASE_MS = 150, STUCK_MS = 10000, STUCK_GAP_MS = 1500;

nodoff_detector detector;
nodoff_window window;
unsigned long decided_ms, pressed_ms, pressing_since_ms, advised_ms;
bool button_stuck, advising;

// The timer only queues the sample. The work is done in loop(), however long it takes.
void take_sample() { nodoff_queue(&detector, MICROVOLTS_PER_COUNT * (float)analogRead(EEG_PIN)); }
void miss_sample() { nodoff_queue(&detector, NAN); }

// A button that is held or chatters answers nothing, so it cannot silence the alarm.
void read_button(unsigned long ms) {
  const unsigned long released_ms = ms - pressed_ms;
  if (released_ms > STUCK_GAP_MS) pressing_since_ms = ms;
  button_stuck = ms - pressing_since_ms > STUCK_MS;
  if (digitalRead(BUTTON_PIN) != LOW) return;
  pressed_ms = ms;
  if (released_ms > RELEASE_MS && !button_stuck && nodoff_acknowledge(&detector)) {
    advising = nodoff_advises_rest(&detector);
    advised_ms = ms;
  }
}

// An alert starts as chirps, and gets quicker and higher. Three notes after an answer advise a rest.
// A signal that stays bad, a timer that has stopped or a stuck button is two long, low notes.
unsigned int pitch_now(unsigned long ms) {
  switch (nodoff_urgency(&detector)) {
    case 1: return ms % 500 < 60 ? 880 : 0;
    case 2: return ms % 250 < 140 ? 1320 : 0;
    case 3: return ms % 120 < 80 ? 2400 : 0;
  }
  advising = advising && ms - advised_ms < ADVICE_MS;
  if (advising) return (ms - advised_ms) / 400 == 1 ? 988 : 784;
  const bool fault = nodoff_fault_sounds(&detector) || ms - decided_ms > STALLED_MS || button_stuck;
  return !fault ? 0 : ms % 2400 < 700 ? 520 : ms % 2400 < 1400 ? 350 : 0;
}

void setup() {
  pinMode(BUZZER_PIN, OUTPUT);
  pinMode(BUTTON_PIN, INPUT_PULLUP);
  nodoff_init(&detector);
  decided_ms = pressed_ms = pressing_since_ms = millis();
  start_sampling();
}

void loop() {
#ifdef SAMPLES_IN_LOOP
  sample_if_due();
#endif
  if (nodoff_poll(&detector, &window)) decided_ms = millis();
  read_button(millis());
  sound(pitch_now(millis()));
}
