"""Measures how much each input moves a classifier's probability, whatever the classifier's shape."""

from collections.abc import Callable, Sequence

import numpy as np

from edge.base.arrays import Floats
from edge.features.extraction import extract
from edge.features.sets import FeatureSet
from edge.sources.simulation import simulate

MOST_ROWS = 1000


def typical_inputs(features: FeatureSet, mean: Floats, scale: Floats) -> Floats:
    """Rows with the spread of those that a model was fitted to, or of simulated EEG if its scaling does not say."""
    if (scale == 1).all():
        return extract([simulate([(0, 0), (200, 0), (400, 1.5)], 100)], 100, features).inputs(features)
    return mean + scale * np.random.default_rng(0).normal(size=(MOST_ROWS, len(mean)))


def importance_shares(predict: Callable[[Floats], Floats], rows: Floats, names: Sequence[str]) -> dict[str, float]:
    """Each input's share of how far the probability moves when that input alone is shuffled. The largest is first."""
    rng = np.random.default_rng(0)
    rows = rng.permutation(rows[np.isfinite(rows).all(axis=1)])[:MOST_ROWS]
    unshuffled = predict(rows)
    moves = np.zeros(len(names))
    for column in range(len(names)):
        shuffled = rows.copy()
        shuffled[:, column] = np.roll(rows[:, column], 1)
        moves[column] = np.abs(predict(shuffled) - unshuffled).sum()
    shares = moves / (moves.sum() or 1.0)
    return {names[column]: float(shares[column]) for column in np.argsort(-shares, kind="stable")}
