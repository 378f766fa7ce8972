// As much of an Arduino core as the sketch uses, for QEMU's microbit and mps2-an386.
#pragma once
#include <stdint.h>

enum { A0, OUTPUT, INPUT_PULLUP };
enum { LOW, HIGH };
unsigned long millis();
unsigned long micros();
int analogRead(int pin);
void pinMode(int pin, int mode);
int digitalRead(int pin);
void digitalWrite(int pin, int level);
#if !defined(ARDUINO_ARCH_SAM) && !defined(ARDUINO_ARCH_NRF5)  // The real cores of these have none.
void tone(int pin, unsigned hz);
void noTone(int pin);
#endif

// The microbit's nRF51 has the same timers as an nRF52.
struct Timer {
  volatile uint32_t TASKS_START, gap0[79], EVENTS_COMPARE[4], gap1[44], SHORTS, gap2[64], INTENSET, gap3[130];
  volatile uint32_t PRESCALER, gap4[11], CC[4];
};
#define NRF_TIMER2 ((Timer *)0x4000A000)
enum { TIMER2_IRQn = 10, TIMER_SHORTS_COMPARE0_CLEAR_Msk = 1, TIMER_INTENSET_COMPARE0_Msk = 1 << 16 };
inline void NVIC_EnableIRQ(int number) { *(volatile uint32_t *)0xE000E100 = 1u << number; }
inline void NVIC_SetPriority(int number, int level) {
  ((volatile uint32_t *)0xE000E400)[number / 4] |= level << (8 * (number % 4) + 6);
}
