"""Keeps a file's samples at their true times. Every reader passes what its format says of time through here.

Time that the file shows as lost becomes missing samples. Time that it cannot place is a warning.
"""

import math
from collections.abc import Iterator

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.errors import FileError, warn
from edge.base.options import Option
from edge.base.text import clock
from edge.sources.files.timestamps import (
    LEAST_GAP_S,
    ROUND_RATES_HZ,
    fitting_unit_s,
    learned_cycle,
    longest_step,
    samples_per_unit,
    unwrapped_steps,
)
from edge.sources.sample_counter import SampleCounter

MAX_GAP_DAYS = 7
MOST_NAN_ROWS = 1 << 16
RATE_TOLERANCE = 0.1
LEAST_CHECKED_S = 4
DRIFT_TOLERANCE = 0.02
LEAST_DRIFT_S = 2.0  # Of the samples' length from the timestamps' span.
WILD_S = 3e8  # A step of ten years is a row with no time, or a clock that was set.
LEAST_JUMP_S = 0.01  # Between two segments.
EMPTY = np.empty(0)


def missing_rows(count: int, width: int) -> Iterator[Floats]:
    return (np.broadcast_to(np.nan, (min(MOST_NAN_ROWS, count - at), width)) for at in range(0, count, MOST_NAN_ROWS))


class LostTime:
    """Adds up the gaps of one pass through a file."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._total_s = 0.0

    def add(self, seconds: float) -> None:
        self._total_s += seconds
        if not self._total_s <= MAX_GAP_DAYS * 86400:
            raise FileError(f"{self._name} is damaged: its gaps exceed the limit of {MAX_GAP_DAYS} days")

    def between_segments(self, expected_s: float, start_s: float | None, least_s: float = LEAST_JUMP_S) -> float:
        """The gap before a segment that would start at `expected_s` if none had been lost. None is an unknown start."""
        if start_s is None or start_s < expected_s - LEAST_JUMP_S:
            self.warn_unknown(expected_s)
            return 0.0
        gap_s = start_s - expected_s if start_s > expected_s + least_s else 0.0
        self.add(gap_s)
        return gap_s

    def warn_unknown(self, at_s: float) -> None:
        warn(f"{self._name} has a break at {clock(at_s)} of unknown length, so later times may be too early")


class StampedClock:
    """What the first timestamps and counter values of a file show. Either may be empty, and may hold NaN.

    The timestamps start again after `cycle`, if their form says so.
    """

    def __init__(self, name: str, stamps: Floats = EMPTY, counts: Floats = EMPTY, cycle: float | None = None) -> None:
        known = np.isfinite(stamps)
        self.name = name
        self._counts = counts
        self.cycle = cycle or learned_cycle(stamps[known])
        steps = unwrapped_steps(stamps[known][1:], stamps[known][0], self.cycle) if known.any() else EMPTY
        self.stamps = np.cumsum(np.append(stamps[known][:1], steps))
        counter = self.counter()
        self._lost = counter.lost_before(counts)[known][1:] if counter and len(stamps) else None

    def counter(self) -> SampleCounter | None:
        return SampleCounter.learned(self._counts)

    def rate_hz(self, unit_s: float) -> float | None:
        """With the samples that the counter shows as lost."""
        per_unit = samples_per_unit(self.stamps, 1 / unit_s, self._lost)
        return per_unit and per_unit / unit_s

    def unit_s(self, rate_hz: float) -> float | None:
        """A usual unit if one fits the rate. Otherwise the clock counts in days, ticks or samples."""
        if unit_s := fitting_unit_s(self.stamps, rate_hz):
            return unit_s
        second = rate_hz * float(np.quantile(np.diff(self.stamps), 0.99)) if len(self.stamps) > 2 else 0.0
        per_unit = samples_per_unit(self.stamps, second, self._lost) if second > 0 else None
        return per_unit and per_unit / rate_hz

    def checked_rate(self, declared_hz: float) -> float:
        """The declared rate, unless the timestamps deny it and give another that amplifiers have."""
        unit_s = fitting_unit_s(self.stamps, declared_hz)
        if not unit_s or np.ptp(self.stamps) * unit_s < LEAST_CHECKED_S:
            return declared_hz
        measured_hz = self.rate_hz(unit_s) or 0
        plain_hz = (samples_per_unit(self.stamps, 1 / unit_s) or 0) / unit_s
        if abs(plain_hz / declared_hz - 1) + DRIFT_TOLERANCE < abs(measured_hz / declared_hz - 1):
            self._counts = EMPTY
            self._lost = None
            measured_hz = plain_hz  # That column does not count samples.
        if abs(measured_hz / declared_hz - 1) <= RATE_TOLERANCE:
            return declared_hz
        taken_hz = next((float(hz) for hz in ROUND_RATES_HZ if abs(measured_hz / hz - 1) < 0.01), declared_hz)
        conflict = f"states {declared_hz:g} Hz, but its timestamps give {measured_hz:.0f}"
        warn(f"{self.name} {conflict}; {taken_hz:g} is taken, and {Option.RATE} overrides it")
        return taken_hz


class GapFiller:
    """One pass through a file that has timestamps, a counter or both."""

    def __init__(self, learned: StampedClock, rate_hz: float) -> None:
        self._name = learned.name
        self._rate_hz = rate_hz
        self._cycle = learned.cycle
        self._unit_s = learned.unit_s(rate_hz)
        self._counter = learned.counter()
        self._lost = LostTime(learned.name)
        self._longest_s = longest_step(learned.stamps * self._unit_s, 1.0) if self._unit_s else math.inf
        self._last = math.nan
        self._rows = 0
        self._stamped_s = 0.0
        self._unstamped = 0
        self._warned = False

    def _lost_by_stamps(self, stamps: Floats) -> Integers:
        lost = np.zeros(len(stamps), np.int64)
        rows = np.flatnonzero(np.isfinite(stamps))
        if not (self._unit_s and len(rows)):
            self._unstamped += len(stamps)
            return lost
        steps_s = np.nan_to_num(unwrapped_steps(stamps[rows], self._last, self._cycle) * self._unit_s)
        steps_s[np.abs(steps_s) > WILD_S] = 0.0
        between = np.diff(rows, prepend=-1 - self._unstamped) - 1  # Rows with no timestamp of their own.
        self._last = float(stamps[rows[-1]])
        self._unstamped = len(stamps) - 1 - int(rows[-1])
        resets = steps_s < -max(self._longest_s, LEAST_GAP_S)
        if resets.any() and not self._warned:
            self._lost.warn_unknown((self._rows + rows[resets][0]) / self._rate_hz)
            self._warned = True
        self._stamped_s += float(steps_s[~resets].sum())
        gaps = np.flatnonzero(steps_s > self._longest_s + between / self._rate_hz)
        lost[rows[gaps]] = np.rint((steps_s[gaps] * self._rate_hz).clip(0, 1e15)) - 1 - between[gaps]
        return lost

    def fill(self, rows: Floats, stamps: Floats = EMPTY, counts: Floats = EMPTY) -> list[Floats]:
        """The rows in pieces, with pieces of NaN between them."""
        lost = self._lost_by_stamps(stamps) if len(stamps) else np.zeros(len(rows), np.int64)
        if self._counter and len(counts):
            lost = np.maximum(lost, self._counter.lost_before(counts))
        self._lost.add(float(lost.sum(dtype=np.float64)) / self._rate_hz)
        self._rows += len(rows) + int(lost.sum())
        pieces = []
        start = 0
        for index in np.flatnonzero(lost > 0).tolist():
            pieces += [rows[start:index], *missing_rows(int(lost[index]), rows.shape[1])]
            start = index
        return [*pieces, rows[start:]]

    def fill_joined(self, rows: Floats, stamps: Floats, counts: Floats) -> list[Floats]:
        """As one piece, unless the gaps would make that much longer than the rows. None is empty."""
        pieces = self.fill(rows, stamps, counts)
        if len(pieces) > 1 and sum(map(len, pieces)) < 4 * len(rows):
            return [np.concatenate(pieces)]
        return [piece for piece in pieces if len(piece)]

    def finish(self) -> None:
        """Warn of time that the timestamps show, and that could not be placed."""
        length_s = (self._rows - self._unstamped) / self._rate_hz
        if self._stamped_s and abs(self._stamped_s - length_s) > max(LEAST_DRIFT_S, DRIFT_TOLERANCE * length_s):
            spans = f"its timestamps span {self._stamped_s:.0f} s, and its samples {length_s:.0f} s"
            warn(
                f"{self._name}: {spans} at {self._rate_hz:g} Hz; "
                f"samples were lost, or the rate is wrong ({Option.RATE})"
            )
