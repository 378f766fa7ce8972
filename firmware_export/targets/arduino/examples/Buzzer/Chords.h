// Sends the samples to a computer in the Chords format, which `nodoff monitor --serial` reads.
//
// WHORU asks for the board's name, which here gives its channels, rate, bits and sites. START and STOP do as they say.
// HUSH keeps the buzzer quiet for a few seconds: a computer that is watching repeats it, and one that dies cannot.
#pragma once

#include "Board.h"

#if STREAMS
#include <string.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h>
#endif

#define TEXT_OF(number) #number
#define DIGITS(number) TEXT_OF(number)

class Chords {
 public:
  void begin() { Serial.begin(230400); }

  // Safe in the timer's interrupt. A packet that finds no room is lost, which the gap in the counter shows.
  void keep(const int *counts) {
    const unsigned char next = (newest + 1) % SLOTS;
    counter = counter + 1;
    if (!is_sending || next == oldest) return;
    volatile unsigned char *packet = packets[newest];
    *packet++ = counter;
    for (int site = 0; site < NODOFF_SITE_COUNT; site++) {
      *packet++ = counts[site] >> 8;
      *packet++ = counts[site] & 0xFF;
    }
    newest = next;
  }

  void skip() { counter = counter + 1; }

  // It never waits for the port, so a computer that has stopped reading cannot hold the detector up.
  void serve(unsigned long ms) {
    while (Serial.available() > 0) take((char)Serial.read(), ms);
    if (ms - hushed_ms > HUSH_MS) is_hushed = false;
    while (oldest != newest && Serial.availableForWrite() >= BODY_BYTES + 3) {
      unsigned char packet[BODY_BYTES + 3] = {0xC7, 0x7C};
      for (int index = 0; index < BODY_BYTES; index++) packet[2 + index] = packets[oldest][index];
      packet[BODY_BYTES + 2] = 0x01;
      Serial.write(packet, sizeof packet);
      oldest = (oldest + 1) % SLOTS;
    }
  }

  bool is_hushed = false;

 private:
  static const int SLOTS = NODOFF_QUEUE_SLOTS, BODY_BYTES = 1 + 2 * NODOFF_SITE_COUNT;
  static const unsigned long HUSH_MS = 4000;

  void take(char letter, unsigned long ms) {
    if (letter != '\n') {
      if (letter != '\r' && length < sizeof line - 1) line[length++] = letter;
      return;
    }
    line[length] = 0;
    length = 0;
    if (!strcmp(line, "HUSH")) {
      is_hushed = true;
      hushed_ms = ms;
      return;
    }
    is_sending = !strcmp(line, "START");
    oldest = newest;
    if (!strcmp(line, "WHORU")) {
      Serial.print("NODOFF " DIGITS(NODOFF_SITE_COUNT) " " DIGITS(NODOFF_RATE_HZ) " " DIGITS(ADC_BITS) " " NODOFF_SITES "\r\n");
    }
  }

  volatile unsigned char packets[SLOTS][BODY_BYTES];
  volatile unsigned char oldest = 0, newest = 0, counter = 0;
  volatile bool is_sending = false;
  unsigned long hushed_ms = 0;
  char line[8];
  unsigned char length = 0;
};

#else

struct Chords {
  void begin() {}
  void keep(const int *) {}
  void skip() {}
  void serve(unsigned long) {}
  bool is_hushed = false;
};

#endif
