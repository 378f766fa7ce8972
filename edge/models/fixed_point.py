"""Rounds a tree ensemble's thresholds and leaves, or a network's weights, so that 16-bit integers hold them exactly."""

import math
from dataclasses import replace

import numpy as np

from edge.base.arrays import Floats
from edge.models.shapes import Activation, Dense, Trees

LARGEST_SHORT = 2**15 - 1
MOST_THRESHOLD_STEPS = 127
MOST_LEAF_STEPS = 255
FINEST_STEP = 1 / 32  # Of an input's standard deviation.


def step_of(values: Floats, most_steps: int = LARGEST_SHORT) -> float:
    """The smallest power of two in whose multiples these values lie within so many steps of 0."""
    largest = float(np.abs(values).max(initial=0))
    return float(2.0 ** math.ceil(math.log2(max(largest, 1e-6) / most_steps)))


def byte_steps(trees: Trees) -> tuple[float, float]:
    """Those of the thresholds and of the leaves, if each is to fit one byte."""
    return max(step_of(trees.thresholds, MOST_THRESHOLD_STEPS), FINEST_STEP), step_of(trees.leaves, MOST_LEAF_STEPS)


def _rounded(values: Floats, step: float | None = None) -> Floats:
    step = step or step_of(values)
    return np.asarray(np.rint(values / step) * step)


def round_trees(trees: Trees) -> Trees:
    """Done when fitting, so that Python and the firmware's packed tables run the same model.

    A forest's mean blurs each tree's rounding, so there a byte will do, which a processor's instruction can hold.
    """
    if len(trees.roots) > 1 and trees.activation is Activation.IDENTITY:
        threshold_step, leaf_step = byte_steps(trees)
        return replace(
            trees, thresholds=_rounded(trees.thresholds, threshold_step), leaves=_rounded(trees.leaves, leaf_step)
        )
    return replace(trees, thresholds=_rounded(trees.thresholds), leaves=_rounded(trees.leaves))


def round_trees_down(trees: Trees) -> Trees:
    """For inputs that take exact values, such as a flag. A threshold just below 1 must not become 1."""
    step = step_of(trees.thresholds)
    return replace(trees, thresholds=np.floor(trees.thresholds / step) * step, leaves=_rounded(trees.leaves))


def round_network(network: Dense) -> Dense:
    return Dense(tuple(replace(layer, weights=_rounded(layer.weights)) for layer in network.layers))


def fits_bytes(trees: Trees) -> bool:
    arrays = (trees.thresholds, trees.leaves)
    return all(
        np.array_equal(values, _rounded(values, step)) for values, step in zip(arrays, byte_steps(trees), strict=True)
    )


def is_rounded(*arrays: Floats) -> bool:
    return all(np.array_equal(values, _rounded(values)) for values in arrays)
