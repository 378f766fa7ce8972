"""Rounds a tree ensemble's thresholds and leaves, or a network's weights, so that 16-bit integers hold them exactly."""

import math
from dataclasses import replace

import numpy as np

from edge.base.arrays import Floats
from edge.models.shapes import Dense, Trees

LARGEST_SHORT = 2**15 - 1


def step_of(values: Floats) -> float:
    """The smallest power of two in whose multiples 16 bits span these values."""
    largest = float(np.abs(values).max(initial=0))
    return float(2.0 ** math.ceil(math.log2(max(largest, 1e-6) / LARGEST_SHORT)))


def _rounded(values: Floats) -> Floats:
    step = step_of(values)
    return np.asarray(np.rint(values / step) * step)


def round_trees(trees: Trees) -> Trees:
    """Done when fitting, so that Python and the firmware's packed tables run the same model."""
    return replace(trees, thresholds=_rounded(trees.thresholds), leaves=_rounded(trees.leaves))


def round_network(network: Dense) -> Dense:
    return Dense(tuple(replace(layer, weights=_rounded(layer.weights)) for layer in network.layers))


def is_rounded(*arrays: Floats) -> bool:
    return all(np.array_equal(values, _rounded(values)) for values in arrays)
