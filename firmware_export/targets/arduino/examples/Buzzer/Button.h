// Turns one button's contact into presses and holds. A button that sticks or chatters gives neither.
#pragma once

enum Gesture { NO_GESTURE, PRESS, HOLD };

class Button {
 public:
  // A press counts after RELEASE_MS of release. Pressing that lasts STUCK_MS with no gap of STUCK_GAP_MS is a fault.
  static const unsigned long RELEASE_MS = 150, HOLD_MS = 2000, STUCK_MS = 10000, STUCK_GAP_MS = 1500;
  bool is_stuck = false;

  void begin(unsigned long ms) { seen_ms = down_since_ms = pressing_since_ms = ms; }

  // A hold counts when it is let go, so a sleeper who lies on the button takes no break.
  Gesture read(bool is_down, unsigned long ms) {
    const unsigned long released_ms = ms - seen_ms;
    if (released_ms > STUCK_GAP_MS) pressing_since_ms = ms;
    is_stuck = ms - pressing_since_ms > STUCK_MS;
    if (released_ms > RELEASE_MS && in_press) {
      in_press = false;
      if (seen_ms - down_since_ms >= HOLD_MS && !is_stuck) return HOLD;
    }
    if (!is_down) return NO_GESTURE;
    seen_ms = ms;
    if (released_ms <= RELEASE_MS || is_stuck) return NO_GESTURE;
    in_press = true;
    down_since_ms = ms;
    return PRESS;
  }

  // For a moment, once it has been held for long enough.
  bool has_just_been_held() const {
    const unsigned long held_ms = seen_ms - down_since_ms;
    return in_press && held_ms >= HOLD_MS && held_ms < HOLD_MS + 100;
  }

 private:
  unsigned long seen_ms = 0, down_since_ms = 0, pressing_since_ms = 0;
  bool in_press = false;
};
