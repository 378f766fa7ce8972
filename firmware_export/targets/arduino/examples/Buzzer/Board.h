// What differs between boards: the pins, the ADC, the tone, and the timer that calls take_sample() NODOFF_RATE_HZ times a second.
#pragma once

#include <Arduino.h>
#include <nodoff.h>

void take_sample();
void miss_sample();

const unsigned long PERIOD_US = (1000000UL + NODOFF_RATE_HZ / 2) / NODOFF_RATE_HZ;

// The classic ESP32 and the ESP8266 reach their flash through pins 6 to 11.
#if defined(CONFIG_IDF_TARGET_ESP32)
#define EEG_PINS {34, 35, 36, 39}
const int BUZZER_PIN = 25, BUTTON_PIN = 26;
#elif defined(ARDUINO_ARCH_ESP32) || defined(ARDUINO_ARCH_ESP8266)
const int BUZZER_PIN = 5, BUTTON_PIN = 4;
#elif defined(ARDUINO_ARCH_NRF5) || defined(NRF52832_XXAA)  // Their pin 9 may be the NFC antenna's.
const int BUZZER_PIN = 11, BUTTON_PIN = 7;
#else
const int BUZZER_PIN = 9, BUTTON_PIN = 6;
#endif

// One for each site, in the order of NODOFF_SITES.
#if defined(EEG_PINS)
#elif NODOFF_SITE_COUNT == 1
#define EEG_PINS {A0}
#else
#define EEG_PINS {A0, A1, A2, A3}
#endif

// What analogRead gives. A core that can give more is asked to.
#if defined(ARDUINO) && (defined(ARDUINO_ARCH_SAMD) || defined(ARDUINO_ARCH_SAM) || defined(ARDUINO_ARCH_NRF52) || \
                         defined(ARDUINO_ARCH_ESP32) || defined(ARDUINO_ARCH_RP2040))
#define ADC_BITS 12
void start_adc() { analogReadResolution(ADC_BITS); }
#else
#ifndef ADC_BITS
#define ADC_BITS 10
#endif
void start_adc() {}
#endif

// Whether samples can be sent to a computer. Set it to 0 for a board with no serial port.
#if !defined(STREAMS) && defined(ARDUINO)
#define STREAMS 1
#endif

// Call it at every turn of loop(), with 0 for silence.
#if defined(ARDUINO_ARCH_SAM) || defined(ARDUINO_ARCH_NRF5)  // The Due's core and arduino-nRF5 have no tone().
void sound(unsigned int hz) { digitalWrite(BUZZER_PIN, hz && micros() / (500000UL / hz) % 2 ? HIGH : LOW); }
#else
void sound(unsigned int hz) {
  static unsigned int sounding_hz;
  if (hz == sounding_hz) return;
  sounding_hz = hz;
  if (hz) {
    tone(BUZZER_PIN, hz);
  } else {
    noTone(BUZZER_PIN);
  }
}
#endif

#if defined(ARDUINO_ARCH_SAMD) || defined(ARDUINO_ARCH_SAM)  // Their cores call a hook every millisecond.
#if 1000 % NODOFF_RATE_HZ
#warning "Samples will be up to 1 ms off their time: export at 100, 125, 200, 250 or 500 Hz for this board."
#endif
static volatile bool sampling;

extern "C" int sysTickHook() {
  static unsigned int phase;
  if (sampling && (phase += NODOFF_RATE_HZ) >= 1000) {
    phase -= 1000;
    take_sample();
  }
  return 0;
}

void start_sampling() { sampling = true; }

#elif (defined(ARDUINO_ARCH_NRF5) || defined(ARDUINO_ARCH_NRF52)) && !defined(ARDUINO_ARCH_MBED)
extern "C" void TIMER2_IRQHandler() {
  NRF_TIMER2->EVENTS_COMPARE[0] = 0;
  take_sample();
}

void start_sampling() {
  NRF_TIMER2->PRESCALER = 4;  // 1 MHz
  NRF_TIMER2->CC[0] = PERIOD_US;
  NRF_TIMER2->SHORTS = TIMER_SHORTS_COMPARE0_CLEAR_Msk;
  NRF_TIMER2->INTENSET = TIMER_INTENSET_COMPARE0_Msk;
  NVIC_SetPriority(TIMER2_IRQn, 3);  // A SoftDevice keeps 0 and 1 for itself.
  NVIC_EnableIRQ(TIMER2_IRQn);
  NRF_TIMER2->TASKS_START = 1;
}

#elif defined(ARDUINO_ARCH_ESP32)  // Its timer calls from a task, where analogRead and floats are allowed.
#include <esp_timer.h>

void start_sampling() {
  esp_timer_create_args_t settings = {};
  esp_timer_handle_t timer;
  settings.callback = [](void *) { take_sample(); };
  esp_timer_create(&settings, &timer);
  esp_timer_start_periodic(timer, PERIOD_US);
}

#elif defined(TEENSYDUINO)
static IntervalTimer timer;

void start_sampling() { timer.begin(take_sample, PERIOD_US); }

#else
#pragma message "No timer is known for this board, so a slow decision loses samples. Add one in Board.h."
#define SAMPLES_IN_LOOP
static unsigned long due_us;

void start_sampling() { due_us = micros(); }

void sample_if_due() {
  for (long late_us; (late_us = (long)(micros() - due_us)) >= 0; due_us += PERIOD_US) {
    late_us < (long)PERIOD_US ? take_sample() : miss_sample();
  }
}
#endif
