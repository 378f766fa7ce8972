"""What a recipe for a detector's rows must give the sampler."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from edge.base.arrays import Floats, Rows
from training.data.labelled_recording import LabelledRecording

TRANSITION_S = 3  # Left out after an onset: the running means need this long to see the change.


class RowGroup(NamedTuple):
    """Rows of one class that share a `weight`, however many subjects give them.

    `kind` is what they are examples of, and `source` tells the groups of one kind apart.
    """

    kind: Hashable
    source: Hashable
    asleep: bool
    weight: float
    made_up: bool = False


class RowRecipe(Protocol):
    """A small group weighs less, or a few windows would be drawn over and over.

    It is small if it has fewer rows than the largest of its kind, taken within the limits `full_group_rows`.
    No subject counts for more than `most_subject_rows` in a group.
    """

    full_group_rows: tuple[int, int]
    most_subject_rows: int
    stresses_hard_wake: bool

    def rows(
        self, recordings: Sequence[LabelledRecording], rng: np.random.Generator
    ) -> Iterator[tuple[RowGroup, Rows]]:
        """From the recordings of one subject."""

    def vary(self, inputs: Floats, rng: np.random.Generator) -> None:
        """Change the rows that were drawn, in place."""
