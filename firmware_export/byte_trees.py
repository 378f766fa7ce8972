"""Writes trees whose numbers each fit a byte as plain branches on integers: three instructions for each split."""

from collections.abc import Iterator

import numpy as np

from edge.models.fixed_point import MOST_THRESHOLD_STEPS, byte_steps, fits_bytes
from edge.models.shapes import Activation, Member, Trees
from firmware_export.c_text import literal

DEEPEST = 24
SPLIT_BYTES = 10
OFFSET = MOST_THRESHOLD_STEPS + 1


def _depth(trees: Trees) -> int:
    level = trees.roots
    depth = 0
    while (level >= 0).any() and depth <= DEEPEST:
        splits = level[level >= 0]
        level = np.unique(np.concatenate([trees.left[splits], trees.right[splits]]))
        depth += 1
    return depth


def has_byte_form(member: Member) -> bool:
    if not isinstance(member, Trees) or member.activation is not Activation.IDENTITY:
        return False
    return len(member.features) > 0 and fits_bytes(member) and _depth(member) <= DEEPEST


def _branches(trees: Trees, node: int, steps: tuple[float, float]) -> Iterator[str]:
    if node < 0:
        yield f"total += {round(trees.leaves[-node - 1, 0] / steps[1])};"
        return
    yield f"if (steps[{trees.features[node]}] >= {OFFSET - round(trees.thresholds[node] / steps[0])}) {{"
    yield from (f"    {line}" for line in _branches(trees, trees.left[node], steps))
    yield "} else {"
    yield from (f"    {line}" for line in _branches(trees, trees.right[node], steps))
    yield "}"


def byte_trees_body(trees: Trees) -> list[str]:
    """The lines of a function that takes `input`."""
    steps = byte_steps(trees)
    top = literal(OFFSET * steps[0])
    lines = [
        "/* The inputs count down in whole steps. Without volatile, a compiler doubles the code to save loads. */",
        f"volatile long steps[{trees.inputs}];",
        "long total = 0;",
    ]
    for index in np.unique(trees.features).tolist():
        lines.append(f"steps[{index}] = (long)(({top} - input[{index}]) * {literal(1 / steps[0])});")
    for root in trees.roots.tolist():
        lines += _branches(trees, root, steps)
    return [*lines, f"return {literal(trees.bias[0])} + {literal(steps[1])} * (float)total;"]
