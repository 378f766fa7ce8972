"""Passes inputs through random amplifiers, so that a model cannot tell sleep by a laboratory's filters."""

import numpy as np

from edge.base.arrays import Floats
from edge.features.bands import BANDS_HZ
from edge.features.sets import FeatureSet

CENTRES_HZ = np.mean(BANDS_HZ, axis=1)
# What the strongest low-pass and a typical high-pass do to log10 of the power.
LOW_PASS = ((14, 18, 26.5, 34.5), (0, 0.04, 0.32, 0.72))
HIGH_PASS = ((1.3, 3), (0.12, 0))
TILT = 0.1
RIPPLE = 0.03
# With every row changed, a fit ignores the spectrum's shape, and loses a long sleep once the baselines have caught up.
CHANGED_SHARE = 0.5


def recolour(inputs: Floats, features: FeatureSet, rng: np.random.Generator) -> None:
    """Give some rows their own tilt, low-pass, high-pass and ripple. Changes from a baseline are not affected."""
    if not features.levels:
        return
    hz = CENTRES_HZ
    each = (len(inputs), 1)
    response = rng.normal(0, TILT, each) * np.log10(hz) + rng.normal(0, RIPPLE, (len(inputs), len(hz)))
    response += rng.normal(size=each) * np.interp(hz, *HIGH_PASS) - rng.random(each) ** 2 * np.interp(hz, *LOW_PASS)
    response -= response[:, slice(*features.levels.middle)].mean(axis=1, keepdims=True)
    inputs[:, : 2 * len(hz)] += np.hstack([response, response]) * (rng.random(each) < CHANGED_SHARE)
