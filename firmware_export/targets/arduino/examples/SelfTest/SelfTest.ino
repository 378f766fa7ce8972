// Checks that this board computes what Python does, and says so on the serial port.
#include <nodoff_selftest.h>
#ifdef USE_TINYUSB  // On Adafruit's nRF52840, Serial links only with this library.
#include <Adafruit_TinyUSB.h>
#endif

nodoff_detector detector;

void setup() { Serial.begin(115200); }

void loop() {
  Serial.println(nodoff_selftest(&detector) ? "self-test FAILED" : "self-test passed");
  delay(2000);
}
