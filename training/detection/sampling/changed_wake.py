"""Makes examples of falling asleep, and of disturbances that are not that, from real wake. It is for training only.

Raw stage 1 is scarce, and none comes from a headset. A model that met a headset only awake would learn that whoever
wears one is awake. So each stretch of clear wake also appears with its band powers moved as at a real sleep onset,
or as a drowsy driver's are.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from edge.base.arrays import Flags, Floats, Rows, spans
from edge.features.extraction import Windows
from edge.features.sets import FeatureSet
from edge.scoring.labels import ONSET_S
from training.detection.sampling.disturbances import BURST, HZ, draw_disturbance

# The mean change of the `bands` columns at the onsets in Sleep-EDF's tables, then its largest principal axes at one
# standard deviation. `python -m benchmarks.derive` prints them.
REAL_CHANGES = np.array(
    [
        [-0.521, -0.432, -0.327, -0.230, -0.215, -0.241, -0.289, -0.415, -0.610, -0.751, -0.035],
        [0.287, 0.372, 0.371, 0.349, 0.333, 0.346, 0.375, 0.411, 0.448, 0.451, -0.007],
        [0.345, 0.307, 0.178, 0.060, -0.042, -0.058, -0.057, -0.168, -0.203, -0.187, 0.047],
        [0.099, 0.046, -0.025, -0.115, -0.160, -0.133, -0.080, -0.009, 0.109, 0.196, 0.030],
        [0.128, -0.066, -0.082, -0.070, 0.006, 0.076, 0.053, 0.021, -0.018, -0.013, 0.007],
    ]
)
# How log10 power on the forehead changed from alert to drowsy in 19 simulator drives of SEED-VIG: the three quartiles.
DRIVERS_HZ = (1, 3, 5, 7, 9, 11, 13, 17, 25, 35)
DRIVERS_CHANGES = (
    (-0.22, -0.36, -0.33, -0.29, -0.27, -0.17, -0.41, -0.57, -0.83, -0.88),
    (-0.18, -0.15, -0.06, 0.02, 0.03, 0.0, -0.06, -0.30, -0.60, -0.70),
    (0.15, 0.04, 0.15, 0.18, 0.22, 0.15, 0.06, -0.15, -0.32, -0.40),
)
UNBLINKING_SHARE = 0.5
RAMP_S = 5  # One window's length.
LEAST_WAKE_S = 30
MOST_WAKE_S = 900  # Before the change.
SECONDS_PER_COPY = 60
MOST_COPIES = 40


def draw_change(rng: np.random.Generator) -> Floats:
    """What one onset adds to the log powers."""
    return np.asarray(np.append(1, rng.normal(size=len(REAL_CHANGES) - 1).clip(-2, 2)) @ REAL_CHANGES)


def draw_drivers_change(rng: np.random.Generator) -> Floats:
    """One that lies between the quartiles or a little beyond, with a ripple of its own."""
    quartiles = np.array([np.interp(HZ, DRIVERS_HZ, change) for change in DRIVERS_CHANGES])
    place = rng.uniform(-1.3, 1.3)
    change = quartiles[1] + abs(place) * (quartiles[2 if place > 0 else 0] - quartiles[1])
    return np.append(change + np.convolve(rng.normal(0, 0.04, len(HZ)), np.ones(3), "same"), 0)


def _unblinking(rows: Floats, onset: int) -> Floats:
    """From the onset on, the rows are taken from those that hold no blink."""
    calm = np.flatnonzero(rows[:, BURST] <= np.nanmedian(rows[:, BURST]))
    picked = np.take(calm, np.searchsorted(calm, onset) + np.arange(len(rows) - onset), mode="wrap")
    return np.concatenate([rows[:onset], rows[picked]])


def _stretches(windows: Windows, wake: Flags, rng: np.random.Generator) -> Iterator[tuple[Windows, int]]:
    """Some wake, and the place a minute before its end. Only the seconds that `wake` marks play any part."""
    for first, end in spans(wake):
        if end - first <= LEAST_WAKE_S + ONSET_S:
            continue
        copies = min(math.ceil((end - first) / SECONDS_PER_COPY), MOST_COPIES)
        for onset in rng.integers(first + LEAST_WAKE_S, end - ONSET_S, copies).tolist():
            rows = slice(max(first, onset - MOST_WAKE_S), onset + ONSET_S)
            steadiness = None if windows.steadiness is None else windows.steadiness[rows]
            if np.isfinite(windows.features[rows, 0]).any():
                yield (
                    Windows(windows.features[rows], windows.faults[rows], windows.step_s, steadiness),
                    onset - rows.start,
                )


def _last_minute(stretch: Windows, before: Floats, after: Floats, features: FeatureSet) -> Rows:
    """The inputs when the one turns into the other, a minute before the stretch ends."""
    shares = np.clip((np.arange(len(before)) - (len(before) - ONSET_S) + 1) / RAMP_S, 0, 1)[:, None]
    changed = replace(stretch, features=before + shares * (after - before))
    return changed.inputs(features)[-ONSET_S:].astype(np.float32)


def changed_wake(
    windows: Windows,
    wake: Flags,
    features: FeatureSet,
    rng: np.random.Generator,
    draw: Callable[[np.random.Generator], Floats] = draw_change,
) -> Iterator[Rows]:
    """The inputs of made-up first minutes of sleep."""
    for stretch, onset in _stretches(windows, wake, rng):
        change = draw(rng)
        after = _unblinking(stretch.features, onset) if rng.random() < UNBLINKING_SHARE else stretch.features
        yield _last_minute(stretch, stretch.features, after + change, features)[RAMP_S::3]


def disturbed_wake(windows: Windows, wake: Flags, features: FeatureSet, rng: np.random.Generator) -> Iterator[Rows]:
    """The inputs of the minute after a disturbance has begun or ended."""
    for stretch, onset in _stretches(windows, wake, rng):
        before, after = draw_disturbance(stretch.features, rng)
        if rng.random() < UNBLINKING_SHARE / 2:
            after = _unblinking(after, onset)
        yield _last_minute(stretch, before, after, features)[1::3]
