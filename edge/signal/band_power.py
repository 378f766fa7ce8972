"""Measures each second's power in a few broad bands, for judging contact."""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.compiling import recurrence
from edge.base.timing import FEATURE_RATE_HZ

WHOLE, SLOW, THETA, FAST = range(4)
EDGES_HZ = ((0.6, 40), (0.6, 1.8), (4, 8), (15, 30))
RHYTHM_COUNT = len(EDGES_HZ)
SECTIONS = 3


def _band_pass(low_hz: float, high_hz: float) -> tuple[float, float, float]:
    """g, a1 and a2 of g (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2), a Butterworth band-pass."""
    low, high = (math.tan(math.pi * hz / FEATURE_RATE_HZ) for hz in (low_hz, high_hz))
    width, centre = high - low, low * high
    scale = 1 + width + centre
    return width / scale, 2 * (centre - 1) / scale, (1 - width + centre) / scale


BAND_PASSES = np.array([_band_pass(*edges) for edges in EDGES_HZ])

RHYTHMS = np.dtype(
    [("powers", "f8", RHYTHM_COUNT), ("values", "f8", RHYTHM_COUNT), ("memory", "f8", (SECTIONS, 2, RHYTHM_COUNT))],
    align=True,
)


@recurrence
def measure_rhythms(rhythms: Struct, second: Floats) -> None:
    """Set `powers` from the next second at 100 Hz. The bands are innermost, so that they share vector instructions."""
    memory, powers, values = rhythms.memory, rhythms.powers, rhythms.values
    for band in range(RHYTHM_COUNT):
        powers[band] = TINY_POWER
    for i in range(FEATURE_RATE_HZ):
        sample = second[i]
        for band in range(RHYTHM_COUNT):
            values[band] = sample
        for section in range(SECTIONS):
            for band in range(RHYTHM_COUNT):
                scaled = BAND_PASSES[band, 0] * values[band]
                values[band] = scaled + memory[section, 0, band]
                memory[section, 0, band] = memory[section, 1, band] - BAND_PASSES[band, 1] * values[band]
                memory[section, 1, band] = -scaled - BAND_PASSES[band, 2] * values[band]
        for band in range(RHYTHM_COUNT):
            powers[band] += values[band] * values[band] / FEATURE_RATE_HZ
