"""When a driver's alerts come: by the hour of the drive, and by the time of day."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from edge.drives.shelf import Entry

HOUR_S = 3600
DRIVE_HOURS = 5  # The last stands for all later ones too.
DAY_PART_H = 3
STEP_S = 900  # Every time zone is a whole number of these from Greenwich.


@dataclass
class Bin:
    """A count means little without the time in which it was gathered."""

    alerts: int = 0
    driven_s: float = 0.0


def _pieces(start_s: float, end_s: float, step_s: int) -> Iterator[tuple[float, float]]:
    """The start and length of each, when the span is cut at the multiples of the step."""
    for index in range(int(start_s // step_s), math.ceil(end_s / step_s)):
        first_s = max(index * step_s, start_s)
        yield first_s, min((index + 1) * step_s, end_s) - first_s


def _counted_alerts_s(entry: Entry) -> list[float]:
    return [t for t in entry.outline.alerts_s if entry.marks.get(t) is not False]


def by_hour_of_drive(entries: Iterable[Entry]) -> list[Bin]:
    """Breaks do not count as time, and alerts that were marked false do not count as alerts."""
    bins = [Bin() for _ in range(DRIVE_HOURS)]

    def bin_at(driven_s: float) -> Bin:
        return bins[min(int(driven_s // HOUR_S), DRIVE_HOURS - 1)]

    for entry in entries:
        for start_s, length_s in _pieces(0, entry.outline.driven_s, HOUR_S):
            bin_at(start_s).driven_s += length_s
        for t in _counted_alerts_s(entry):
            bin_at(entry.outline.driven_by(t)).alerts += 1
    return bins


def by_time_of_day(entries: Iterable[Entry]) -> list[Bin]:
    """From midnight. Drives on which the clock was not set are left out."""
    bins = [Bin() for _ in range(24 // DAY_PART_H)]

    def bin_at(unix_s: float) -> Bin:
        return bins[datetime.fromtimestamp(unix_s).hour // DAY_PART_H]

    for entry in entries:
        if not entry.card.is_dated:
            continue
        began_s = entry.card.start_s
        for first_s, end_s in entry.outline.spans_s:
            for start_s, length_s in _pieces(began_s + first_s, began_s + end_s, STEP_S):
                bin_at(start_s).driven_s += length_s
        for t in _counted_alerts_s(entry):
            bin_at(began_s + t).alerts += 1
    return bins
