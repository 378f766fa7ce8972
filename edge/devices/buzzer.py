"""Sounds alarms on an active buzzer at a GPIO pin."""

import sys
import time
import warnings
from contextlib import suppress
from typing import Any

from edge.base.errors import InputError
from edge.devices.patterns import Pattern

MEND = 'on a Raspberry Pi run pip install "nodoff[pi]" and add your user to the group gpio; see docs/raspberry-pi.md'


def release_pins() -> None:
    """Let another process have the pins. Closing a device is not enough: its pin factory still holds the line."""
    gpiozero = sys.modules.get("gpiozero")
    if gpiozero is None or gpiozero.Device.pin_factory is None:
        return
    with suppress(Exception):  # Each pin library has errors of its own.
        gpiozero.Device.pin_factory.close()
    gpiozero.Device.pin_factory = None


class Buzzer:
    """An active buzzer has one pitch, so the patterns differ by their rhythm. A pin that was busy is tried again."""

    def __init__(self, pin: str) -> None:
        self.name = f"the buzzer on GPIO {pin}"
        self._pin = pin
        self._device: Any = None

    def open(self) -> None:
        try:
            import gpiozero

            with warnings.catch_warnings(action="ignore"):  # gpiozero warns of each pin library that it lacks.
                self._device = self._device or gpiozero.Buzzer(self._pin)
        except Exception as error:  # Each pin library has errors of its own, such as lgpio's "GPIO busy".
            raise InputError(f"cannot use GPIO pin {self._pin}: {error} ({MEND})") from None

    def play(self, pattern: Pattern) -> None:
        self.open()
        for beep in pattern:
            self._device.on()
            try:
                time.sleep(beep.sound_s)
            finally:
                self._device.off()
            time.sleep(beep.rest_s)

    def close(self) -> None:
        if self._device:
            self._device.close()
            self._device = None
