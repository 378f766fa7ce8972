"""Tells waves that a machine made from EEG, which never repeats itself and always has some fast activity."""

import numpy as np

from edge.base.arrays import Floats
from edge.base.compiling import kernel, recurrence
from edge.signal.band_power import FAST, WHOLE
from edge.signal.resampling import dot

LEAST_FAST_SHARE = 3e-6  # Real EEG's least is about 5e-5, in a second of deep sleep or of movement.
SHORTEST_LAG = 20
REPEAT_ERROR = 0.04
SHARP_POLE = 0.9
TONE_ERROR = 0.02
GLANCE, GLANCE_LAGS = 24, 240  # Samples, spread out; and room for every lag, in whole vector registers.
_ONE = np.uint64(1)


@kernel
def is_smooth(powers: Floats) -> bool:
    """Whether a second is only a slow curve, as from a ramp or a filter that is ringing."""
    return bool(powers[FAST] < LEAST_FAST_SHARE * powers[WHOLE])


@recurrence
def sharpen(window: Floats, sharp: Floats) -> None:
    """The window without its drift and without 50 Hz, two samples shorter."""
    level, later = 0.0, window[2:]
    for pair in range(len(sharp) // 2):  # Two at a time, since each level must wait for the one before.
        i = np.uint64(2 * pair)
        first, second = later[i] - window[i], later[i + _ONE] - window[i + _ONE]
        sharp[i] = SHARP_POLE * level + first
        level = sharp[i + _ONE] = SHARP_POLE**2 * level + (SHARP_POLE * first + second)


@kernel
def repeats(sharp: Floats, scratch: Floats) -> bool:
    """Whether the samples match themselves at some lag of up to half their length.

    EEG fails nearly every lag on a glance at a few samples, which is taken for all lags at once.
    """
    allowed = REPEAT_ERROR * dot(sharp, sharp) / len(sharp)
    lags, step = len(sharp) // 2 + 2 - SHORTEST_LAG, (len(sharp) - GLANCE_LAGS - SHORTEST_LAG) // GLANCE
    for i in range(GLANCE_LAGS):
        scratch[i] = -allowed * (len(sharp) - SHORTEST_LAG - i)
    for start in range(0, GLANCE * step, 2 * step):
        one, other = sharp[start + SHORTEST_LAG :], sharp[start + step + SHORTEST_LAG :]
        first, second = sharp[start], sharp[start + step]
        for i in range(GLANCE_LAGS):
            scratch[i] += (one[i] - first) ** 2 + (other[i] - second) ** 2
    doubtful = 0
    for i in range(lags):
        doubtful += scratch[i] < 0
    for i in range(lags if doubtful else 0):
        if scratch[i] < 0:
            later, error = sharp[SHORTEST_LAG + i :], 0.0
            for j in range(len(later)):
                error += (later[j] - sharp[j]) ** 2
            if error < allowed * len(later):
                return True
    return False


@kernel
def is_tone(second: Floats) -> bool:
    """Whether the samples' curvature is in proportion to their value, as in one sine, whose pitch may glide."""
    values = curves = products = 0.0
    for i in range(len(second) - 2):
        curve = second[i] - 2 * second[i + 1] + second[i + 2]
        values += second[i + 1] * second[i + 1]
        curves += curve * curve
        products += second[i + 1] * curve
    return products / values * (products / curves) > 1 - TONE_ERROR
