"""Lays trees out as complete ones: a byte for each split's input, and 16 bits for each threshold and leaf."""

from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Integers
from edge.models.fixed_point import is_rounded, step_of
from edge.models.shapes import Trees

DEEPEST = 12
MOST_INPUTS = 256
MOST_TREES = 2**15 - 1


@dataclass(frozen=True)
class PackedTrees:
    """Each array has a row for each tree. Thresholds and leaves count in their own steps."""

    features: Integers
    thresholds: Integers
    leaves: Integers
    threshold_step: float
    leaf_step: float

    @property
    def size_bytes(self) -> int:
        return 3 * self.features.size + 2 * self.leaves.size


def pack_trees(trees: Trees) -> PackedTrees | None:
    """None if 16 bits would change the model, or it is too large. An early leaf fills all the places below it."""
    if not (
        len(trees.features)
        and is_rounded(trees.thresholds, trees.leaves)
        and trees.inputs <= MOST_INPUTS
        and len(trees.roots) <= MOST_TREES
    ):
        return None
    level = trees.roots[:, None]
    levels: list[Integers] = []
    while (level >= 0).any():
        if len(levels) == DEEPEST:
            return None
        levels.append(splits := np.maximum(level, 0))
        children = [np.where(level >= 0, side[splits], level) for side in (trees.left, trees.right)]
        level = np.stack(children, axis=-1).reshape(len(level), -1)
    splits = np.hstack(levels)
    steps = (step_of(trees.thresholds), step_of(trees.leaves))
    thresholds = trees.thresholds[splits] / steps[0]
    leaves = trees.leaves[-level - 1, 0] / steps[1]
    return PackedTrees(trees.features[splits], thresholds.astype(np.int64), leaves.astype(np.int64), *steps)
