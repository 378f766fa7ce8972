"""Follows the eyelids, from one or two electrodes near the eyes.

The eye is a dipole, so a lid's position is a voltage. A Muse passes that through a high-pass filter, and other
amplifiers' signals get the same filter here. A movement of the lids is then a lobe, whose area is how far they went:
a closing is one lobe, and a blink is a lobe and its opposite.
"""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.timing import FEATURE_RATE_HZ
from edge.compiling.kernels import kernel, recurrence
from edge.signal.faults import GOOD, LARGE
from edge.sources.selection import Selection

LID_RATE_HZ = 25
THINNING = FEATURE_RATE_HZ // LID_RATE_HZ
TRACE_S = 12
TRACE_SAMPLES = TRACE_S * LID_RATE_HZ
NEWEST_SECOND = TRACE_SAMPLES - LID_RATE_HZ
SIDES = 2
HIGH_PASS_S = 0.1
HIGH_PASS_POLE = math.exp(-1 / FEATURE_RATE_HZ / HIGH_PASS_S)
TRAVEL_PER_SAMPLE = 1 / LID_RATE_HZ / HIGH_PASS_S

# The background is the typical size of a quiet second. Lobes only add to a second, so it falls faster than it rises.
BACKGROUND_FALL = 0.2
BACKGROUND_RISE = 0.04

SIDE = np.dtype(
    [
        ("electrode", "i8"),
        ("sign", "f8"),  # Of a closing, by the maker or by convention.
        ("is_high_passed", "i8"),
        ("previous", "f8"),
        ("level", "f8"),
        ("previous_sum", "f8"),
        ("second", "f8", LID_RATE_HZ),
    ],
    align=True,
)
LIDS = np.dtype(
    [
        ("side_count", "i8"),
        ("turned", "i8"),  # Whether the sign is now the opposite of the maker's.
        ("sides", SIDE, SIDES),
        ("seen_s", "i8"),  # Seconds in a row with a usable electrode, up to TRACE_S.
        ("background", "f8"),
        ("lobes", "f8", TRACE_SAMPLES),  # The sides' mean, the oldest first. A closing is positive.
        ("difference", "f8", TRACE_SAMPLES),  # Half of it. The lids move together, so this is what is not theirs.
        ("travel", "f8", TRACE_SAMPLES + 1),  # The running sum of the lobes: how far the lids have moved.
    ],
    align=True,
)


def start_lids(lids: Struct, selection: Selection) -> None:
    """Fill in a zeroed LIDS struct."""
    for side, (index, view) in zip(lids["sides"], selection.lid_views().items(), strict=False):
        side["electrode"] = index
        side["sign"] = view.sign
        side["is_high_passed"] = view.is_high_passed
        lids["side_count"] += 1


def lobes_of(rows: Floats, selection: Selection) -> Floats:
    """The same trace for a picture: of raw samples x electrodes, at their own rate, with NaN for their gaps."""
    sides = []
    hz = np.fft.rfftfreq(2 * len(rows), 1 / selection.rate_hz)
    for index, view in selection.lid_views().items():
        known = np.isfinite(rows[:, index])
        if known.any():
            filled = np.interp(np.arange(len(rows)), np.flatnonzero(known), rows[known, index])
            turning = 2j * np.pi * hz * (TRACE_S if view.is_high_passed else HIGH_PASS_S)
            response = turning / (1 + turning) / (1 + (hz / 6) ** 4)
            lobes = np.fft.irfft(np.fft.rfft(np.concatenate([filled, filled[::-1]])) * response)[: len(rows)]
            sides.append(np.where(known, view.sign * lobes, np.nan))
    return np.mean(sides, axis=0) if sides else np.full(len(rows), np.nan)


@kernel
def shows_lids(fault: int) -> bool:
    """A large signal may be the lids' own doing."""
    return fault in (GOOD, LARGE)


@recurrence
def filter_side(side: Struct, samples: Floats) -> None:
    """Turn a conditioned second into lobes. The mean of eight samples leaves little alpha, and no hum."""
    for index in range(LID_RATE_HZ):
        total = 0.0
        for offset in range(THINNING):
            sample = samples[THINNING * index + offset]
            side.level = sample if side.is_high_passed else HIGH_PASS_POLE * (side.level + sample - side.previous)
            side.previous = sample
            total += side.level
        side.second[index] = side.sign * (total + side.previous_sum) / (2 * THINNING)
        side.previous_sum = total


@kernel
def _follow_background(lids: Struct) -> None:
    size = TINY_POWER
    for index in range(NEWEST_SECOND, TRACE_SAMPLES):
        size += abs(lids.lobes[index]) / LID_RATE_HZ
    if not lids.background:
        lids.background = size
    ratio = size / lids.background
    lids.background *= min(ratio, 3.0) ** (BACKGROUND_RISE if ratio > 1 else BACKGROUND_FALL)


@kernel
def add_second(lids: Struct, first_usable: bool, second_usable: bool) -> None:
    """Join the sides' newest seconds to the trace. With neither usable, it is flat."""
    one = lids.sides[0 if first_usable else 1].second
    other = lids.sides[1 if second_usable else 0].second
    is_seen = first_usable or second_usable
    for index in range(NEWEST_SECOND):
        lids.lobes[index] = lids.lobes[index + LID_RATE_HZ]
        lids.difference[index] = lids.difference[index + LID_RATE_HZ]
    for index in range(LID_RATE_HZ):
        lids.lobes[NEWEST_SECOND + index] = (one[index] + other[index]) / 2 if is_seen else 0.0
        lids.difference[NEWEST_SECOND + index] = (one[index] - other[index]) / 2 if is_seen else 0.0
    for index in range(TRACE_SAMPLES):
        lids.travel[index + 1] = lids.travel[index] + TRAVEL_PER_SAMPLE * lids.lobes[index]
    lids.seen_s = min(lids.seen_s + 1, TRACE_S) if is_seen else 0
    if is_seen:
        _follow_background(lids)


@kernel
def turn_over(lids: Struct) -> None:
    """A closing has the other sign than was thought."""
    lids.turned = 1 - lids.turned
    for side in range(SIDES):
        lids.sides[side].sign = -lids.sides[side].sign
    for index in range(TRACE_SAMPLES):
        lids.lobes[index] = -lids.lobes[index]
        lids.travel[index + 1] = -lids.travel[index + 1]


@kernel
def moved(lids: Struct, start: int, end: int) -> float:
    """How far the lids closed between two places in the trace."""
    return float(lids.travel[min(end, TRACE_SAMPLES)] - lids.travel[start])


@kernel
def furthest(lids: Struct, start: int, end: int, length: int, direction: float) -> float:
    """The most that the lids moved in a direction, 1 or -1, within any `length` samples from `start` to `end`."""
    most = 0.0
    for first in range(start, min(end, TRACE_SAMPLES) - length + 1):
        most = max(most, direction * (lids.travel[first + length] - lids.travel[first]))
    return most
