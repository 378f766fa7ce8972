"""Tells waves that a machine made from EEG, which never repeats itself and always has some fast activity."""

import numpy as np

from edge.base.arrays import Floats
from edge.compiling.kernels import kernel, recurrence
from edge.signal.band_power import FAST, WHOLE
from edge.signal.resampling import dot

LEAST_FAST_SHARE = 3e-6  # Real EEG's least is about 5e-5, in a second of deep sleep or of movement.
SHORTEST_LAG = 20
REPEAT_ERROR = 0.04
SHARP_POLE = 0.9
TONE_ERROR = 0.02
PEAKS = 8
PEAK_SPAN = 24  # Their spans end within the first half of the shortest window.
PIECE_SAMPLES = 32
_ONE = np.uint64(1)


@kernel
def is_smooth(powers: Floats) -> bool:
    """Whether a second is only a slow curve, as from a ramp or a filter that is ringing."""
    return bool(powers[FAST] < LEAST_FAST_SHARE * powers[WHOLE])


@recurrence
def sharpen(window: Floats, sharp: Floats) -> None:
    """The window without its drift and without 50 Hz, two samples shorter."""
    level = 0.0
    later = window[2:]
    for pair in range(len(sharp) // 2):  # Two at a time, since each level must wait for the one before.
        i = np.uint64(2 * pair)
        first = later[i] - window[i]
        second = later[i + _ONE] - window[i + _ONE]
        sharp[i] = SHARP_POLE * level + first
        level = SHARP_POLE**2 * level + (SHARP_POLE * first + second)
        sharp[i + _ONE] = level


@kernel
def _peak_after(samples: Floats, start: int) -> int:
    peak = start
    largest = 0.0
    for i in range(start, start + PEAK_SPAN):
        size = abs(samples[np.uint64(i)])
        peak = i if size > largest else peak
        largest = max(size, largest)
    return peak


@kernel
def _matches(sharp: Floats, later: Floats, allowed: float) -> bool:
    """Compare piece by piece until the error is too large, starting at the end, where the glance did not look."""
    spare = allowed * len(later)
    end = len(later)
    while end >= PIECE_SAMPLES and spare > 0:
        end -= PIECE_SAMPLES
        one = sharp[end:]
        other = later[end:]
        for i in range(PIECE_SAMPLES):
            spare -= (one[i] - other[i]) ** 2
    if spare > 0:
        for i in range(end):
            spare -= (sharp[i] - later[i]) ** 2
    return spare > 0


@kernel
def repeats(sharp: Floats, scratch: Floats) -> bool:
    """Whether the samples match themselves at some lag of up to half their length.

    EEG fails nearly every lag on a glance at a few of its peaks, which is taken for all lags at once.
    """
    allowed = REPEAT_ERROR * dot(sharp, sharp) / len(sharp)
    lags = len(sharp) // 2 + 2 - SHORTEST_LAG
    for i in range(lags):
        scratch[i] = -allowed * np.int32(len(sharp) - SHORTEST_LAG - i)
    for start in range(0, PEAKS * PEAK_SPAN, 2 * PEAK_SPAN):
        one = sharp[_peak_after(sharp, start) :]
        other = sharp[_peak_after(sharp, start + PEAK_SPAN) :]
        first = one[0]
        second = other[0]
        one = one[SHORTEST_LAG:]
        other = other[SHORTEST_LAG:]
        for i in range(lags):
            scratch[i] += (one[i] - first) ** 2 + (other[i] - second) ** 2
    doubtful = 0
    for i in range(lags):
        doubtful += scratch[i] < 0
    if doubtful:
        for i in range(lags):
            if scratch[i] < 0 and _matches(sharp, sharp[SHORTEST_LAG + i :], allowed):
                return True
    return False


@kernel
def is_tone(second: Floats) -> bool:
    """Whether the samples' curvature is in proportion to their value, as in one sine, whose pitch may glide."""
    values = 0.0
    curves = 0.0
    products = 0.0
    for i in range(len(second) - 2):
        curve = second[i] - 2 * second[i + 1] + second[i + 2]
        values += second[i + 1] * second[i + 1]
        curves += curve * curve
        products += second[i + 1] * curve
    return products / values * (products / curves) > 1 - TONE_ERROR
