// Runs the sketch by the emulated clock. It prints each window, then the samples read, the milliseconds that they
// took, the longest wait for one in microseconds, whether the buzzer sounded, and how often it sounded a fault.
extern "C" {
#include "board.h"
}
#include "Buzzer.ino"

#define SYSTICK ((volatile uint32_t *)0xE000E010)
static volatile unsigned long ticks, reads, last_us, longest_us, end_ms, faults_sounded;
static bool sounded;

unsigned long millis() { return ticks; }
unsigned long micros() {
  for (;;) {
    const unsigned long ms = ticks, left = SYSTICK[2];
    if (ms == ticks) return 1000 * ms + (left ? SYSTICK[1] - left : 0) / (TICK_HZ / 1000000);
  }
}
void pinMode(int, int) {}
void tone(int, unsigned hz) { sounded = true, faults_sounded += hz == 520; }
void noTone(int) {}
void digitalWrite(int, int level) { sounded |= level; }

// The button is down from PRESS_MS until RELEASE_AT_MS.
#ifndef PRESS_MS
#define PRESS_MS 0
#define RELEASE_AT_MS 0
#endif
int digitalRead(int) { return ticks > PRESS_MS && ticks < RELEASE_AT_MS ? LOW : HIGH; }

int analogRead(int) {
  float value = 0;
  if (end_ms || !board_read_sample(&value)) return end_ms = end_ms ? end_ms : ticks, 0;
  const unsigned long now_us = micros();
  if (reads++ && now_us - last_us > longest_us) longest_us = now_us - last_us;
  last_us = now_us;
  return (int)value;
}

extern "C" {
__attribute__((weak)) int sysTickHook();
__attribute__((weak)) void TIMER2_IRQHandler();

static void tick() {
  ticks++;
#if defined(ARDUINO_ARCH_SAMD) || defined(ARDUINO_ARCH_SAM)
  sysTickHook();
#endif
}

// These follow the seven vectors of startup.c.
__attribute__((section(".vectors"), used)) static void (*const later_vectors[])() = {
    0, 0, 0, 0, 0, 0, 0, 0, tick, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, TIMER2_IRQHandler};
}

int main() {
  SYSTICK[1] = TICK_HZ / 1000 - 1;
  SYSTICK[0] = 7;
  setup();
  for (unsigned long shown = 0; !end_ms || ticks < end_ms + 500;) {
    loop();
    if (window.t != shown) board_show(&window, nodoff_fault_sounds(&detector));
    shown = window.t;
  }
  const unsigned long results[] = {reads, end_ms, longest_us, sounded, faults_sounded};
  for (unsigned long number : results) board_print_number(number), board_print(" ");
  return 0;
}
