"""Sounds alarms on an active buzzer at a GPIO pin."""

import time
import warnings

from edge.errors import InputError
from edge.outputs.alarm import Pattern

MEND = 'on a Raspberry Pi run pip install ".[pi]" and add your user to the group gpio; see docs/raspberry-pi.md'


class Buzzer:
    """An active buzzer has one pitch, so the patterns differ by their rhythm."""

    def __init__(self, pin: str) -> None:
        import gpiozero

        self.name = f"the buzzer on GPIO {pin}"
        try:
            with warnings.catch_warnings(action="ignore"):  # gpiozero warns of each pin library that it lacks.
                self._device = gpiozero.Buzzer(pin)
        except (gpiozero.GPIOZeroError, OSError) as error:
            raise InputError(f"cannot use GPIO pin {pin}: {error} ({MEND})") from None

    def play(self, pattern: Pattern) -> None:
        for beep in pattern:
            self._device.on()
            try:
                time.sleep(beep.sound_s)
            finally:
                self._device.off()
            time.sleep(beep.rest_s)

    def close(self) -> None:
        self._device.close()
