"""Measures how unlike white noise the latest signal is.

Muscle can make EEG almost white, so no one statistic will do. The distance sums the squared standard scores of
several, each against what white noise gives.
"""

import math

from edge.base.arrays import TINY_POWER, Floats
from edge.base.timing import FEATURE_RATE_HZ
from edge.compiling.kernels import kernel, recurrence
from edge.signal.conditioning import HIGH_PASS_HZ
from edge.signal.resampling import dot

# 3.75 s: with the resampler's delay, noise that starts at any moment fills them at a decision within 5 s.
QUARTERS = 15
QUARTER_SAMPLES = FEATURE_RATE_HZ // 4
GROUP_QUARTERS = 3
NOISE_SAMPLES = QUARTERS * QUARTER_SAMPLES
LAGS = 10
CORRELATION_DEVIATION = 0.062
# White noise's mean and standard deviation of slow waves, drift, unsteadiness and spikiness, by simulation.
WHITE_MEANS = (0.267, 0.137, 0.33, 2.98)
WHITE_DEVIATIONS = (0.048, 0.049, 0.065, 0.258)
UNDO_HIGH_PASS = 1 - math.exp(-2 * math.pi * HIGH_PASS_HZ / FEATURE_RATE_HZ)


@recurrence
def _add_neighbours(samples: Floats, sums: Floats) -> None:
    """Sums of two samples, which cancel 50 Hz, less their mean.

    The high-pass is undone: an electrode that comes off changes the offset, whose slow decay would hide the noise.
    """
    integral = 0.0
    total = 0.0
    for i in range(NOISE_SAMPLES):
        pair = samples[i] + samples[i + 1]
        sums[i] = pair + UNDO_HIGH_PASS * integral
        integral += pair
        total += sums[i]
    for i in range(NOISE_SAMPLES):
        sums[i] -= total / NOISE_SAMPLES


@kernel
def _energy_of_means(sums: Floats, length: int) -> float:
    """The energy that is left when each stretch of this length is replaced by its mean."""
    energy = 0.0
    for start in range(0, NOISE_SAMPLES, length):
        total = 0.0
        for i in range(length):
            total += sums[start + i]
        energy += total * total / length
    return energy


@kernel
def _unsteadiness(sums: Floats, energy: float) -> float:
    """The standard deviation of the quarter seconds' log energies."""
    logs = 0.0
    squares = 0.0
    for start in range(0, NOISE_SAMPLES, QUARTER_SAMPLES):
        part = sums[start : start + QUARTER_SAMPLES]
        log = math.log(dot(part, part) / energy + TINY_POWER)
        logs += log
        squares += log * log
    return math.sqrt(max(squares / QUARTERS - (logs / QUARTERS) ** 2, 0.0))


@kernel
def _spikiness(samples: Floats, energy: float) -> float:
    """The kurtosis of the steps between samples."""
    squares = 0.0
    fourths = 0.0
    for i in range(NOISE_SAMPLES):
        square = (samples[i + 1] - samples[i]) ** 2 / energy
        squares += square
        fourths += square * square
    return NOISE_SAMPLES * fourths / (squares * squares + TINY_POWER)


@kernel
def noise_distance(samples: Floats, sums: Floats, limit: float) -> float:
    """How far NOISE_SAMPLES + 1 samples lie from white noise, counted until the limit. `sums` is scratch."""
    _add_neighbours(samples, sums)
    energy = dot(sums, sums) + TINY_POWER
    distance = 0.0
    for lag in range(1, LAGS + 1):
        white = 0.5 if lag == 1 else 0.0  # Neighbouring sums share a sample.
        distance += ((dot(sums[lag:], sums) / energy - white) / CORRELATION_DEVIATION) ** 2
        if distance >= limit:
            return distance
    statistics = (
        math.sqrt(_energy_of_means(sums, QUARTER_SAMPLES) / energy),
        math.sqrt(_energy_of_means(sums, GROUP_QUARTERS * QUARTER_SAMPLES) / energy),
        _unsteadiness(sums, energy),
        _spikiness(samples, energy),
    )
    for i in range(len(statistics)):  # Only an excess counts: a headset's filters can lower each of these.
        distance += (max(statistics[i] - WHITE_MEANS[i], 0.0) / WHITE_DEVIATIONS[i]) ** 2
    return distance
