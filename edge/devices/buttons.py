"""The keys and the button with which a driver answers. One that is stuck is a fault, and answers nothing."""

import math
import time
import warnings
from collections.abc import Callable
from typing import Any

from edge.base.errors import InputError
from edge.base.notices import Notice, warning
from edge.devices.buzzer import MEND

REPEAT_S = 0.15  # Presses that come closer than this are a contact's bounce, or a held key's repeating.
STUCK_S = 10.0  # Held for this long, or pressed over and over for this long.
STUCK_GAP_S = 1.5  # A gap of this length ends such a run of presses.


class PressFilter:
    """Passes on the presses that a person makes, and warns of a stream of them."""

    def __init__(
        self,
        name: str,
        answer: Callable[[], None],
        warn: Callable[[Notice], None],
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._name = name
        self._answer = answer
        self._warn = warn
        self._now = now
        self._first = -math.inf
        self._last = -math.inf
        self._stuck = False

    def press(self) -> None:
        now = self._now()
        gap_s = now - self._last
        self._last = now
        if gap_s > STUCK_GAP_S:
            self._first = now
            self._stuck = False
        if now - self._first > STUCK_S:
            self.report_stuck()
        if gap_s > REPEAT_S and not self._stuck:
            self._answer()

    def report_stuck(self) -> None:
        if not self._stuck:
            self._warn(warning(f"{self._name} is stuck", "it answers nothing until it is released"))
        self._stuck = True


class Button:
    """A push button between a GPIO pin and ground."""

    def __init__(self, pin: str, answer: Callable[[], None], warn: Callable[[Notice], None]) -> None:
        presses = PressFilter(f"the button on GPIO {pin}", answer, warn)
        try:
            import gpiozero

            with warnings.catch_warnings(action="ignore"):  # gpiozero warns of each pin library that it lacks.
                self._device: Any = gpiozero.Button(pin, hold_time=STUCK_S)
        except Exception as error:  # Each pin library has errors of its own.
            raise InputError(f"cannot use GPIO pin {pin} for the button: {error} ({MEND})") from None
        self._device.when_pressed = presses.press
        self._device.when_held = presses.report_stuck
        if self._device.is_pressed:
            presses.report_stuck()

    def close(self) -> None:
        self._device.close()
