// Runs the sketch on this machine. Its ADC reads counts from standard input, and each note is printed.
// The arguments are the times in milliseconds at which the button goes down and up. With PORT in the environment,
// that terminal is the serial port, and the sketch runs SPEED times as fast as the clock.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { A0, A1, A2, A3, OUTPUT, INPUT_PULLUP };
enum { LOW, HIGH };
static unsigned long long now_us;
static char **edges_ms;
static int port = -1;

static unsigned long micros() { return now_us; }
static unsigned long millis() { return now_us / 1000; }
static void pinMode(int, int) {}
static void tone(int, unsigned hz) { printf("%.3f %u\n", now_us / 1e6, hz), fflush(stdout); }
static void noTone(int) {}

static int digitalRead(int) {
  int level = HIGH;
  for (char **edge = edges_ms; *edge && strtoul(*edge, 0, 10) <= millis(); edge++) level = !level;
  return level;
}

static int analogRead(int) {
  int value;
  if (scanf("%d", &value) != 1) exit(0);
  return value;
}

static struct {
  int waiting = -1;
  void begin(long) {}
  int availableForWrite() { return 64; }
  void write(const unsigned char *bytes, size_t count) { (void)!::write(port, bytes, count); }
  void print(const char *text) { write((const unsigned char *)text, strlen(text)); }
  int available() {
    unsigned char letter;
    if (waiting < 0 && port >= 0 && ::read(port, &letter, 1) == 1) waiting = letter;
    return waiting >= 0;
  }
  int read() {
    const int letter = waiting;
    waiting = -1;
    return letter;
  }
} Serial;

#define STREAMS 1
#define ADC_BITS 12
#include "examples/Buzzer/Buzzer.ino"

static double clock_us() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

int main(int, char **arguments) {
  const double start_us = clock_us();
  edges_ms = arguments + 1;
  if (getenv("PORT")) fcntl(port = atoi(getenv("PORT")), F_SETFL, O_NONBLOCK);
  for (setup();; now_us += 997) {
    loop();
    while (port >= 0 && now_us > atof(getenv("SPEED")) * (clock_us() - start_us)) usleep(2000);
  }
}
