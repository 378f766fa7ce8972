"""Puts NaN where a BrainFlow board has lost samples. Each kind of board shows that in its own way."""

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.sources.sample_counter import SampleCounter

LEARNING_S = 6
MOST_MARKED_S = 1.0  # A longer loss is a silence, which the monitor marks by its own clock.
GANGLION_PACKETS = 100
SETTLING_S = 0.5
LEAST_LATE_S = 0.04  # Bluetooth alone moves the earliest arrivals by less.
CLOCK_ERROR = 0.002


class LossMarker:
    """By the packet numbers in `row`, once it has seen enough of them to know how they count."""

    def __init__(self, rate_hz: float, row: int = 0) -> None:
        self.row = row
        self._rate_hz = rate_hz
        self._seen = np.empty(0)
        self._counter: SampleCounter | None = None

    def _lost_before(self, numbers: Floats) -> Integers:
        if len(self._seen) < LEARNING_S * self._rate_hz:
            self._seen = np.append(self._seen, numbers)
            if self._counter is None or len(self._seen) >= LEARNING_S * self._rate_hz:
                self._counter = SampleCounter.learned(self._seen)
                if self._counter:
                    self._counter.lost_before(self._seen[: -len(numbers)])
        return self._counter.lost_before(numbers) if self._counter else np.zeros(len(numbers), np.int64)

    def mark(self, rows: Floats, numbers: Floats) -> Floats:
        lost = self._lost_before(numbers)
        lost[lost > MOST_MARKED_S * self._rate_hz] = 0
        return np.insert(rows, np.repeat(np.arange(len(rows)), lost), np.nan, axis=0)


class GanglionMarker(LossMarker):
    """A packet holds two samples.

    Firmware 3 counts 0 to 99, or 100 to 199. Firmware 2 sends a packet 0 with one sample, and then counts 1 to 100, or
    101 to 200.
    """

    def __init__(self, rate_hz: float, row: int = 0) -> None:
        super().__init__(rate_hz, row)
        self._last: int | None = None
        self._has_lone_zero = False

    def _lost_between(self, last: int, number: int) -> int:
        if last == 200 or number == 200 or (last == GANGLION_PACKETS and number == 0) or (last == 0 and number > 100):
            self._has_lone_zero = True
        if not self._has_lone_zero:
            return 2 * ((number - last - 1) % GANGLION_PACKETS)
        last_place = last - GANGLION_PACKETS if last > GANGLION_PACKETS else last
        place = number - GANGLION_PACKETS if number > GANGLION_PACKETS else number
        if place > last_place:
            return 2 * (place - last_place - 1)
        return 2 * (GANGLION_PACKETS - last_place) + max(2 * place - 1, 0)

    def _lost_before(self, numbers: Floats) -> Integers:
        lost = np.zeros(len(numbers), np.int64)
        for index, number in enumerate(np.nan_to_num(numbers).astype(int).tolist()):
            if self._last is not None and number != self._last:
                lost[index] = self._lost_between(self._last, number)
            self._last = number
        return lost


class ArrivalMarker(LossMarker):
    """By the times of arrival in `row`, for a board whose packet numbers do not count its samples.

    After a delay the samples catch up, and after a loss they stay late. So a loss is marked half a second after it.
    """

    def __init__(self, rate_hz: float, row: int = 0) -> None:
        super().__init__(rate_hz, row)
        self._count = 0
        self._usual_lag_s = np.inf
        self._lags_s = deque[float](maxlen=round(SETTLING_S * rate_hz))

    def _lost_before(self, numbers: Floats) -> Integers:
        lost = np.zeros(len(numbers), np.int64)
        for index, arrival_s in enumerate(numbers.tolist()):
            lag_s = arrival_s - self._count / self._rate_hz
            self._count += 1
            self._usual_lag_s = min(self._usual_lag_s + CLOCK_ERROR / self._rate_hz, lag_s)
            if lag_s - self._usual_lag_s < LEAST_LATE_S:
                self._lags_s.clear()
                continue
            self._lags_s.append(lag_s)
            if len(self._lags_s) == self._lags_s.maxlen:
                lost[index] = round((min(self._lags_s) - self._usual_lag_s) * self._rate_hz)
                self._count += int(lost[index])
                self._lags_s.clear()
        return lost


def loss_marker(maker: str, layout: Mapping[str, Any]) -> LossMarker:
    rate_hz = float(layout["sampling_rate"])
    if "athena" in maker:
        return ArrivalMarker(rate_hz, layout["timestamp_channel"])
    kind = GanglionMarker if "ganglion" in maker and "wifi" not in maker else LossMarker
    return kind(rate_hz, layout.get("package_num_channel", 0))
