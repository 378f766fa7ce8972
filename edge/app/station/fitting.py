"""The time between drives in which a headset sends: nothing is recorded, and nearly nothing sounds."""

from collections import deque
from enum import Enum, auto

import numpy as np

from edge.base.arrays import Floats
from edge.base.faults import Fault
from edge.base.timing import WINDOW_S
from edge.decision.alarm_policy import BLIND_MEMORY_S
from edge.decision.events import Event, State
from edge.outputs.alarm import Alarm
from edge.outputs.dispatch import Output, Update

GOOD_S = 10
OFF_S = 12  # Of bad windows in a row. Ten seconds off spoil up to 14, and a brief fault 6.
GONE_S = 10
FIRST_ANNOUNCEMENT_S = 120
LONGEST_SILENCE_S = 1200


class Fit(Enum):
    STILL_ON = auto()  # Since the last drive was ended.
    OFF = auto()
    FITTING = auto()
    READY = auto()
    GONE = auto()


class FitGate:
    """Says from each second's window when a drive may begin. It is a state machine with no I/O.

    Good seconds need not come in a row, or patchy contact would keep its wearer unwatched.
    """

    def __init__(self, blind_s_at_end: int | None = None) -> None:
        """Just after a drive, give how long its signal had been lost."""
        self._blind_s = blind_s_at_end or 0
        self._silent_s = 0
        self.is_sending = False
        self._good_s = 0.0
        self._unusable_s = 0
        self._wait_s = FIRST_ANNOUNCEMENT_S
        self.fit = Fit.FITTING
        if blind_s_at_end is not None:
            self.fit = Fit.OFF if blind_s_at_end >= OFF_S else Fit.STILL_ON

    def add(self, window: Event) -> bool:
        """Return whether to announce now that the headset is unusable."""
        is_good = window.p is not None
        is_silent = window.fault in (Fault.ABSENT, Fault.CHANGED)
        self._silent_s = self._silent_s + 1 if is_silent else 0
        self.is_sending = not is_silent
        if window.state is State.NO_SIGNAL:
            self._blind_s += 1
        elif is_good:
            self._blind_s = 0
        if self._silent_s >= GONE_S:
            self.fit = Fit.GONE
        elif self.fit is Fit.STILL_ON and self._blind_s >= OFF_S:
            self.fit = Fit.OFF
        elif self.fit is Fit.OFF and is_good:
            self.fit = Fit.FITTING
        return self.fit is Fit.FITTING and self._fit(is_good)

    def _fit(self, is_good: bool) -> bool:
        self._good_s += 1 if is_good else -self._good_s / BLIND_MEMORY_S
        if self._good_s >= GOOD_S:
            self.fit = Fit.READY
            return False
        self._unusable_s += 1
        if self._unusable_s < self._wait_s:
            return False
        self._unusable_s = 0
        self._wait_s = min(2 * self._wait_s, LONGEST_SILENCE_S)
        return True


class LatestWindow:
    """The last 5 s of samples. A drive begins with them, so that it needs no time to warm up."""

    def __init__(self, rate_hz: float) -> None:
        self._wanted = round(WINDOW_S * rate_hz)
        self._chunks = deque[Floats]()
        self._count = 0

    def add(self, samples: Floats) -> None:
        if len(samples):
            self._chunks.append(samples)
            self._count += len(samples)
        while self._chunks and self._count - len(self._chunks[0]) >= self._wanted:
            self._count -= len(self._chunks.popleft())

    def samples(self) -> Floats | None:
        return np.concatenate(self._chunks)[-self._wanted :] if self._chunks else None


class Announcer(Output):
    """An alarm that hears nothing of the detector, and sounds only for a loud notice."""

    def __init__(self, alarm: Alarm) -> None:
        self.name = alarm.name
        self._alarm = alarm

    def handle(self, update: Update) -> None:
        self._alarm.handle(Update(np.empty(0), notices=update.notices))

    def close(self) -> None:
        self._alarm.close()
