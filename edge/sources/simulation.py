"""Simulated EEG for the demo and for tests. No figure of accuracy rests on it."""

from collections.abc import Sequence

import numpy as np

from edge.base.arrays import Floats

# Each rhythm's centre and width in Hz, and its amplitude in µV awake and asleep.
RHYTHMS = ((1.5, 1.2, 5, 11), (5.5, 1.6, 4, 11), (10, 0.9, 12, 2), (19, 5, 6, 1.5), (38, 12, 3, 0.5))
BACKGROUND_UV = 9.0


def simulate(script: Sequence[tuple[float, float]], rate_hz: float, seed: int = 0) -> Floats:
    """One central channel in µV. The script's points are (seconds, sleepiness from 0 to 1), joined by lines."""
    times_s, sleepiness = np.transpose(script)
    count = round(times_s[-1] * rate_hz)
    hz = np.fft.rfftfreq(count, 1 / rate_hz)
    rng = np.random.default_rng(seed)

    def coloured(response: Floats) -> Floats:
        noise = np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * response, count)
        return np.asarray(noise / noise.std())

    depth = np.interp(np.arange(count) / rate_hz, times_s, sleepiness)
    signal = BACKGROUND_UV * coloured(hz / (hz + 0.3) / (hz + 1) ** 0.9)
    for centre, width, awake, asleep in RHYTHMS:
        signal += (awake + (asleep - awake) * depth) * coloured(
            np.exp(-np.minimum(((hz - centre) / width) ** 2 / 2, 100))
        )
    return signal
