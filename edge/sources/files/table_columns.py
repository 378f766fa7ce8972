"""Tells what a column of a table is from its values: a clock, a count, a flag or another sensor's readings."""

import re
from collections.abc import Sequence

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.sources.montage import site_of
from edge.sources.sample_counter import COUNTER_LABEL, SampleCounter

TIME_HEADING = re.compile(r"(?i)^(t|secs?|seconds|ms|milliseconds)\b|time|clock|unix|stamp|^date|_ts$")
BAND_HEADING = re.compile(r"(?i)delta|theta|alpha|beta|gamma")
SIGNAL_HEADING = re.compile(r"(?i)raw|eeg|^signal|value|volt|\d")
UNIX_TIMES = (1e9, 1e19)  # From 2001 in seconds, to nanoseconds.
LEAST_RISES = 20
MOST_FLAG_VALUES = 3


def counts_up(values: Floats) -> bool:
    return len(values) > 2 and bool(np.mean(np.diff(values) > 0) > 0.95)


def is_count(values: Floats) -> bool:
    """Of samples, packets or time. It rises or stays, and falls only to start again, as no electrode does."""
    known = values[np.isfinite(values)]
    steps = np.diff(known)
    rises = int((steps > 0).sum())
    only_rises = rises >= LEAST_RISES and (steps < 0).sum() < 0.02 * rises
    return bool(only_rises or counts_up(values) or SampleCounter.learned(known))


def is_flag(values: Floats) -> bool:
    """A marker or a state, or else an electrode that is switched off."""
    levels = np.unique(values[np.isfinite(values)])
    return len(levels) <= MOST_FLAG_VALUES and not (levels % 1).any()


def is_unix_time(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and UNIX_TIMES[0] < np.median(known) < UNIX_TIMES[1])


def is_clock(heading: str, values: Floats) -> bool:
    """By its heading, or else because it only ever rises, and by more than whole steps."""
    if heading and (TIME_HEADING.search(heading) or site_of(heading)):
        return bool(TIME_HEADING.search(heading))
    steps = np.diff(values[np.isfinite(values)])
    rises = len(steps) >= 100 and (steps >= 0).all() and np.mean(steps > 0) > 0.02 and np.median(steps) != 1
    return is_unix_time(values) or bool(heading and rises and not COUNTER_LABEL.search(heading))


def other_sensors(values: Floats, columns: Sequence[int]) -> list[int]:
    """Those of these columns that are filled only in rows of their own, between the rows of samples."""
    filled = np.isfinite(values[:, columns])
    if not filled.size:
        return []
    is_sample = filled[:, filled.sum(axis=0).argmax()]
    return [column for column, cells in zip(columns, filled.T, strict=True) if not cells[is_sample].any()]


def refuse_band_powers(headings: Sequence[str]) -> None:
    """A log of band powers has lost the signal that they were computed from."""
    bands = {band[0].casefold() for heading in headings if (band := BAND_HEADING.search(heading))}
    others = [heading for heading in headings if not BAND_HEADING.search(heading) and not heading.startswith("HSI")]
    if len(bands) >= 3 and not any(SIGNAL_HEADING.search(heading) or site_of(heading) for heading in others):
        raise InputError("it holds band powers and no raw EEG; set the recorder to save the raw signal")
