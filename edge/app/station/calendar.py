"""The time of day, on a computer whose own clock may be wrong or may jump."""

import time

from edge.base.machine import clock_is_set

EARLIEST_S = 1.7e9
LATEST_S = 4e9


class Calendar:
    """A Pi in a car may never reach a time server. Its driver's phone has, so the page says what time it is."""

    def __init__(self) -> None:
        self._phone_ahead_s: float | None = None  # Of the monotonic clock.

    def hear_phone(self, unix_s: float) -> None:
        if EARLIEST_S < unix_s < LATEST_S:
            self._phone_ahead_s = unix_s - time.monotonic()

    @property
    def is_sure(self) -> bool:
        return clock_is_set() or self._phone_ahead_s is not None

    def unix_s(self, moment: float) -> float:
        """The best guess now of when the monotonic clock read this."""
        if self._phone_ahead_s is None or clock_is_set():
            return time.time() - (time.monotonic() - moment)
        return moment + self._phone_ahead_s
