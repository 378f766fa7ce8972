// Samples EEG amplifiers from a timer, and plays nodoff's sounds on a passive buzzer.
//
// The button goes between BUTTON_PIN and ground. A press answers an alert. Holding it for 2 s starts or ends a break.
// During a break, a press takes the next sensitivity: one chirp is low, two are normal, and three are high.
#include <math.h>
#include <nodoff.h>
#include <nodoff_sounds.h>

#include "Board.h"
#include "Button.h"
#include "Chords.h"

const int eeg_pins[] = EEG_PINS;
// The bundled models accept any gain and offset. If a blink makes the counts fall, -1 lets the eyes be seen at once.
const float MICROVOLTS_PER_COUNT = 1.0f;
const unsigned long STALLED_MS = 3000, CHIRP_MS = 250, TAP_MS = 600;
const unsigned int CHIRP_HZ = 1175;

nodoff_detector detector;
nodoff_window window;
nodoff_player player;
Button button;
Chords chords;
unsigned long decided_ms, tapped_ms, chirped_ms, chirps;
bool is_tapped;

// The timer only stores the samples. The work is done in loop(), however long it takes.
void take_sample() {
  int counts[NODOFF_SITE_COUNT];
  float frame[NODOFF_SITE_COUNT];
  for (int site = 0; site < NODOFF_SITE_COUNT; site++) {
    counts[site] = analogRead(eeg_pins[site]);
    frame[site] = MICROVOLTS_PER_COUNT * (float)counts[site];
  }
  nodoff_queue_frame(&detector, frame);
  chords.keep(counts);
}

void miss_sample() {
  nodoff_queue(&detector, NAN);
  chords.skip();
}

void take_next_sensitivity(unsigned long ms) {
  const int level = (nodoff_get_sensitivity(&detector) + 1) % (NODOFF_SENSITIVITY_HIGH + 1);
  nodoff_set_sensitivity(&detector, (nodoff_sensitivity)level);
  chirps = level + 1;
  chirped_ms = ms;
}

// Only a short press with the headset off changes the sensitivity, so that no answer and no hold can.
void read_button(unsigned long ms) {
  const bool is_down = digitalRead(BUTTON_PIN) == LOW;
  const Gesture gesture = button.read(is_down, ms);
  if (gesture == PRESS) {
    is_tapped = !nodoff_acknowledge(&detector) && nodoff_on_break(&detector) && window.state == NODOFF_NO_SIGNAL;
    tapped_ms = ms;
  } else if (gesture == HOLD && nodoff_on_break(&detector)) {
    nodoff_resume(&detector);
  } else if (gesture == HOLD) {
    nodoff_start_break(&detector);
  } else if (is_tapped && ms - tapped_ms > TAP_MS) {
    is_tapped = false;
    if (!is_down) take_next_sensitivity(ms);
  }
}

unsigned int pitch_now(unsigned long ms) {
  const unsigned int hz = nodoff_pitch_hz(&player, &detector, ms, ms - decided_ms > STALLED_MS || button.is_stuck);
  if (ms - chirped_ms >= chirps * CHIRP_MS) chirps = 0;
  if (chords.is_hushed) return 0;
  if (nodoff_urgency(&detector)) return hz;
  if (chirps) return (ms - chirped_ms) % CHIRP_MS < CHIRP_MS / 3 ? CHIRP_HZ : 0;
  return button.has_just_been_held() ? CHIRP_HZ : hz;
}

void setup() {
  pinMode(BUZZER_PIN, OUTPUT);
  pinMode(BUTTON_PIN, INPUT_PULLUP);
  nodoff_init(&detector);
  chords.begin();
  decided_ms = millis();
  button.begin(decided_ms);
  start_adc();
  start_sampling();
}

void loop() {
#ifdef SAMPLES_IN_LOOP
  sample_if_due();
#endif
  if (nodoff_poll(&detector, &window)) decided_ms = millis();
  chords.serve(millis());
  read_button(millis());
  sound(pitch_now(millis()));
}
