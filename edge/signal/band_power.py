"""Measures each second's power in a few broad bands, for judging contact."""

import math
from typing import TypeAlias

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.timing import FEATURE_RATE_HZ
from edge.compiling.kernels import recurrence

WHOLE, SLOW, THETA, FAST = range(4)
EDGES_HZ = ((0.6, 40), (0.6, 1.8), (4, 8), (15, 30))
RHYTHM_COUNT = len(EDGES_HZ)
SECTIONS = 3


def _band_pass(low_hz: float, high_hz: float) -> tuple[float, float, float]:
    """g, a1 and a2 of g (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2), a Butterworth band-pass."""
    low, high = (math.tan(math.pi * hz / FEATURE_RATE_HZ) for hz in (low_hz, high_hz))
    width = high - low
    centre = low * high
    scale = 1 + width + centre
    return width / scale, 2 * (centre - 1) / scale, (1 - width + centre) / scale


BAND_PASSES = np.array([_band_pass(*edges) for edges in EDGES_HZ])
POWER_GAINS = BAND_PASSES[:, 0] ** (2 * SECTIONS) / FEATURE_RATE_HZ  # The sections' g is applied once, at the end.
A1, A2 = (tuple(column) for column in BAND_PASSES.T[1:].tolist())

RHYTHMS = np.dtype([("powers", "f8", RHYTHM_COUNT), ("memory", "f8", (SECTIONS, 2, RHYTHM_COUNT))], align=True)

# A number for each band. Tuples stay in vector registers, where arrays would be written back after every sample.
ByBand: TypeAlias = tuple[float, float, float, float]
Memory: TypeAlias = tuple[ByBand, ByBand]


@recurrence
def _load(rows: Floats) -> Memory:
    return (rows[0, 0], rows[0, 1], rows[0, 2], rows[0, 3]), (rows[1, 0], rows[1, 1], rows[1, 2], rows[1, 3])


@recurrence
def _store(rows: Floats, memory: Memory) -> None:
    rows[0, 0], rows[0, 1], rows[0, 2], rows[0, 3] = memory[0]
    rows[1, 0], rows[1, 1], rows[1, 2], rows[1, 3] = memory[1]


@recurrence
def _section(x: ByBand, memory: Memory) -> tuple[ByBand, Memory]:
    """One sample through one section, in transposed direct form II."""
    first, later = memory
    y = x[0] + first[0], x[1] + first[1], x[2] + first[2], x[3] + first[3]
    first = later[0] - A1[0] * y[0], later[1] - A1[1] * y[1], later[2] - A1[2] * y[2], later[3] - A1[3] * y[3]
    later = -A2[0] * y[0] - x[0], -A2[1] * y[1] - x[1], -A2[2] * y[2] - x[2], -A2[3] * y[3] - x[3]
    return y, (first, later)


@recurrence
def measure_rhythms(rhythms: Struct, second: Floats) -> None:
    """Set `powers` from the next second at 100 Hz."""
    kept = rhythms.memory
    one = _load(kept[0])
    two = _load(kept[1])
    three = _load(kept[2])
    sums = 0.0, 0.0, 0.0, 0.0
    for i in range(FEATURE_RATE_HZ):
        y, one = _section((second[i], second[i], second[i], second[i]), one)
        y, two = _section(y, two)
        y, three = _section(y, three)
        sums = sums[0] + y[0] * y[0], sums[1] + y[1] * y[1], sums[2] + y[2] * y[2], sums[3] + y[3] * y[3]
    for band in range(RHYTHM_COUNT):
        rhythms.powers[band] = TINY_POWER + sums[band] * POWER_GAINS[band]
    _store(kept[0], one)
    _store(kept[1], two)
    _store(kept[2], three)
