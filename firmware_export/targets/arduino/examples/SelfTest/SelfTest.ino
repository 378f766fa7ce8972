// Checks that this board computes what Python does, and says so on the serial port.
#include <nodoff_selftest.h>

nodoff_detector detector;

void setup() { Serial.begin(115200); }

void loop() {
  Serial.println(nodoff_selftest(&detector) ? "self-test FAILED" : "self-test passed");
  delay(2000);
}
