"""Finds lost samples from a sender's timestamps, and a wrong rate or a lag from the local clock.

The two clocks are never subtracted: only their steps are compared.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats
from edge.base.timing import MAX_RATE_HZ

MEMORY_S = 10.0
FIRST_S = 1.0  # Of samples, before any timestamp is believed.
WOBBLE = 0.2  # In samples: how far an exact clock may stray.
HOLE = 0.75  # In samples: the least that it shows as lost.
GAP_S = 0.75  # The least that a clock with jitter shows as lost.
MAX_GAP_S = 60.0  # A longer step, with no silence to match it, is a change of clock.
MAX_CLAIM = 50  # A clock that keeps claiming this many times more lost samples than arrive counts in another unit.

RATE_TOLERANCE = 0.1
RECOVERED_TOLERANCE = 0.08
RATE_SPAN_S = 12.0
SHORTEST_SPAN_S = 1.2
ARRIVAL_JITTER_S = 0.4
MAX_LAG_S = 5.0
# Clocks differ by far less than the first. The second also allows for the packets that Bluetooth loses unseen.
CLOCK_TOLERANCE = 0.003
LOSS_TOLERANCE = 0.02
REPLAY_SPEED = 2.5  # From here, timestamps that agree with the declared rate mean a replay and not a mistake.


@dataclass(frozen=True)
class _Steps:
    """What one arrival's timestamps showed. `lost` and `setback` are in samples."""

    count: int
    holes: int = 0
    ragged: int = 0
    gaps: int = 0
    lost: float = 0.0
    setback: float = 0.0


class GapFinder:
    """Puts NaN where timestamps show that samples were lost, as far as the recent timestamps have earned trust.

    An exact clock counts samples, so its every hole is believed. One that is read on arrival jitters, and shows only
    gaps well beyond its jitter. One in another unit shows nothing.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._recent: deque[_Steps] = deque()
        self._count = 0
        self.restart()

    def restart(self) -> None:
        """Take the next timestamp as it comes: the time before it is already accounted for."""
        self._last = math.nan
        self._behind = 0.0

    def lost_before(self, stamp: float) -> float:
        """The seconds between the last timestamp and this one; NaN if there was none, or it means nothing."""
        return stamp - self._last if self._least_hole() < math.inf else math.nan

    @property
    def is_exact(self) -> bool:
        holes = sum(steps.holes for steps in self._recent)
        ragged = sum(steps.ragged for steps in self._recent)
        return not any(steps.setback > HOLE for steps in self._recent) and 4 * ragged <= holes < self._count / 3

    def _least_hole(self) -> float:
        other_unit = (
            sum(s.gaps for s in self._recent) > 1 and sum(s.lost for s in self._recent) > MAX_CLAIM * self._count
        )
        if other_unit or self._count < FIRST_S * self._rate_hz:
            return math.inf
        return HOLE if self.is_exact else max(GAP_S * self._rate_hz, 3 * max(steps.setback for steps in self._recent))

    def _describe(self, excess: Floats) -> _Steps:
        drift = np.cumsum(excess) - self._behind
        behind = np.maximum.accumulate(np.maximum(drift, 0)) - drift  # How far the clock is behind its own best.
        self._behind = min(float(behind[-1]), MAX_GAP_S * self._rate_hz) / 2
        gaps = excess > GAP_S * self._rate_hz
        ragged = ~gaps & (np.abs(excess - np.rint(excess)) > WOBBLE)
        return _Steps(len(excess), (excess > HOLE).sum(), ragged.sum(), gaps.sum(), excess[gaps].sum(), behind.max())

    def _remember(self, steps: _Steps) -> None:
        self._recent.append(steps)
        self._count += steps.count
        while self._count - self._recent[0].count > MEMORY_S * self._rate_hz:
            self._count -= self._recent.popleft().count

    def fill(self, rows: Floats, stamps: Floats) -> Floats:
        with np.errstate(all="ignore"):
            excess = np.nan_to_num(np.diff(stamps, prepend=self._last) * self._rate_hz - 1, posinf=0, neginf=0)
        excess = excess.clip(-1e15, 1e15)
        self._last = float(stamps[-1])
        if np.abs(excess).max() < WOBBLE:
            self._remember(_Steps(len(excess)))
            return rows
        self._remember(self._describe(excess))
        holes = np.flatnonzero((excess > self._least_hole()) & (excess < MAX_GAP_S * self._rate_hz))
        return np.insert(rows, np.repeat(holes, np.rint(excess[holes]).astype(int)), np.nan, axis=0)


class RateMeter:
    """Measures how fast samples come, lost ones included, over the last seconds of unbroken flow."""

    def __init__(self, expected_hz: float) -> None:
        self._expected_hz = expected_hz
        self.measured_hz = expected_hz
        self.is_wrong = False
        self._arrivals: deque[tuple[float, int]] = deque()

    def restart(self) -> None:
        """Measure anew. A rate that was wrong stays so until it is measured to be right."""
        self._arrivals.clear()

    def _promptest(self, start: float, end: float) -> tuple[float, int]:
        """The arrival that was least delayed. Delays come and go, and this one's time is the sender's own."""
        within = (arrival for arrival in self._arrivals if start <= arrival[0] <= end)
        return min(within, key=lambda arrival: arrival[0] - arrival[1] / self.measured_hz)

    def count(self, samples: int, now: float) -> None:
        arrivals = self._arrivals
        total = samples + (arrivals[-1][1] if arrivals else 0)
        if len(arrivals) > 1 and now - arrivals[-2][0] < 0.1:  # A fast replay would make the list long.
            arrivals.pop()
        arrivals.append((now, total))
        while len(arrivals) > 2 and now - arrivals[1][0] > RATE_SPAN_S:
            arrivals.popleft()
        first = arrivals[0][0]
        third_s = (now - first) / 3
        start, before = self._promptest(first, first + third_s)
        end, after = self._promptest(now - third_s, now)
        if end - start < SHORTEST_SPAN_S:
            return
        self.measured_hz = (after - before) / (end - start)
        error = abs(self.measured_hz / self._expected_hz - 1)
        doubt = ARRIVAL_JITTER_S * max(0.0, 1 / (end - start) - 1 / (RATE_SPAN_S / 2))
        self.is_wrong = error > (RECOVERED_TOLERANCE if self.is_wrong else RATE_TOLERANCE + doubt)

    def is_replay(self, exact_clock: bool) -> bool:
        """Whether another program must be playing a file fast: no headset is this fast, or its clock says so."""
        too_fast = self.measured_hz > (1 + RATE_TOLERANCE) * MAX_RATE_HZ
        return too_fast or (exact_clock and self.measured_hz > REPLAY_SPEED * self._expected_hz)


class LagMeter:
    """How far some measure of a sender's progress has fallen behind the local clock, since it last kept up.

    A shortfall within the `tolerance` is taken for a clock's own error, and never adds up.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self.restart()

    def restart(self) -> None:
        self.lag_s = 0.0
        self._excess_s = 0.0
        self.is_late = False

    def add(self, elapsed_s: float, progress_s: float) -> None:
        self._excess_s = max(self._excess_s + elapsed_s * (1 - self._tolerance) - progress_s, 0.0)
        self.lag_s = self.lag_s + elapsed_s - progress_s if self._excess_s else 0.0
        self.is_late = self.lag_s >= (MAX_LAG_S / 2 if self.is_late else MAX_LAG_S)
