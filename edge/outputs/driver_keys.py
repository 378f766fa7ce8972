"""What a driver's keys do."""

from edge.devices.buttons import PressFilter
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Dispatcher

BREAK_KEY = b"\x02"  # Ctrl-B, which a sleepy hand will not hit by chance.
EYE_CHECK_KEY = b"\x05"  # Ctrl-E


class DriverKeys:
    """Any other key answers."""

    def __init__(self, controls: Controls, outputs: Dispatcher) -> None:
        self._controls = controls
        self._presses = PressFilter("a key", controls.answer, outputs.warn)

    def take(self, key: bytes) -> None:
        if key == BREAK_KEY:
            self._controls.toggle_break()
        elif key == EYE_CHECK_KEY:
            self._controls.check_eyes.set()
        else:
            self._presses.press()
