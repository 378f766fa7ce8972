"""Simulated EEG for the demo and for tests. No figure of accuracy rests on it."""

from collections.abc import Sequence

import numpy as np

from edge.base.arrays import Floats

# Each rhythm's centre and width in Hz, and its amplitude in µV awake and asleep.
RHYTHMS = ((1.5, 1.2, 5, 11), (5.5, 1.6, 4, 11), (10, 0.9, 12, 2), (19, 5, 6, 1.5), (38, 12, 3, 0.5))
BACKGROUND_UV = 9.0
LID_UV = 220.0
BLINK_GAP_S = (2.0, 6.0)
SHUT_SLEEPINESS = 0.6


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


def _ramp(times_s: Floats, start_s: float, length_s: float) -> Floats:
    progress = np.clip((times_s - start_s) / length_s, 0, 1)
    return np.asarray(progress * progress * (3 - 2 * progress))


def simulate_lids(script: Sequence[tuple[float, float]], rate_hz: float, seed: int = 0) -> Floats:
    """What the lids add to a forehead electrode, in µV. They blink while awake, and are shut in sleep."""
    times_s, sleepiness = np.transpose(script)
    count = round(times_s[-1] * rate_hz)
    is_shut = np.interp(np.arange(count) / rate_hz, times_s, sleepiness) >= SHUT_SLEEPINESS
    second_s = np.arange(round(rate_hz)) / rate_hz
    steps = np.zeros(count + len(second_s))
    for change in np.flatnonzero(np.diff(is_shut)):
        direction = -1 if is_shut[change] else 1
        steps[change : change + len(second_s)] += direction * np.diff(_ramp(second_s, 0, 0.4), prepend=0)
    blink = np.diff(_ramp(second_s, 0, 0.12) - _ramp(second_s, 0.14, 0.25), prepend=0)
    rng = np.random.default_rng(seed)
    start = round(rate_hz)
    while start < count:
        if not is_shut[max(start - len(blink), 0) : start + 2 * len(blink)].any():
            steps[start : start + len(blink)] += rng.uniform(0.85, 1.1) * blink
        start += round(rng.uniform(*BLINK_GAP_S) * rate_hz)
    return np.asarray(LID_UV * np.cumsum(steps[:count]))
