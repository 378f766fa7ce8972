"""Makes examples of falling asleep from real wake, for training only.

Raw stage 1 is scarce, and none comes from a headset. A model that met a headset only awake would learn that whoever
wears one is awake. So each stretch of clear wake also appears with its band powers moved as at a real sleep onset.
"""

import math
from collections.abc import Iterator

import numpy as np

from edge.base.arrays import Flags, Floats, Rows, spans
from edge.features.extraction import Windows
from edge.features.sets import FeatureSet
from edge.scoring.labels import ONSET_S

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
RAMP_S = 5  # One window's length.
LEAST_WAKE_S = 30
MOST_WAKE_S = 900  # Before the change.
SECONDS_PER_COPY = 60
MOST_COPIES = 40


def draw_change(rng: np.random.Generator) -> Floats:
    """What one onset adds to the log powers."""
    return np.asarray(np.append(1, rng.normal(size=len(REAL_CHANGES) - 1).clip(-2, 2)) @ REAL_CHANGES)


def with_change(windows: Windows, start: int, onset: int, change: Floats) -> Windows:
    """The windows from `start` to a minute after `onset`, with the change added from there on."""
    rows = slice(start, onset + ONSET_S)
    shares = np.clip((np.arange(len(windows.faults))[rows] - onset + 1) / RAMP_S, 0, 1)
    steadiness = None if windows.steadiness is None else windows.steadiness[rows]
    return Windows(windows.features[rows] + shares[:, None] * change, windows.faults[rows], windows.step_s, steadiness)


def changed_wake(windows: Windows, wake: Flags, features: FeatureSet, rng: np.random.Generator) -> Iterator[Rows]:
    """The inputs of made-up first minutes of sleep. Only the seconds that `wake` marks play any part."""
    for first, end in spans(wake):
        if end - first > LEAST_WAKE_S + ONSET_S:
            copies = min(math.ceil((end - first) / SECONDS_PER_COPY), MOST_COPIES)
            for onset in rng.integers(first + LEAST_WAKE_S, end - ONSET_S, copies).tolist():
                changed = with_change(windows, max(first, onset - MOST_WAKE_S), onset, draw_change(rng))
                yield changed.inputs(features)[RAMP_S - ONSET_S :: 3].astype(np.float32)
