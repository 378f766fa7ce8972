"""A scorer's stages over time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.errors import InputError
from training.data.stages import Stage

MAX_SECONDS = 1e9


@dataclass(frozen=True, eq=False)
class StageRuns:
    """Stretches of one stage each, in order of time. Time outside them is unscored."""

    onsets_s: Floats
    ends_s: Floats
    stages: Integers

    @classmethod
    def from_runs(cls, runs: Iterable[tuple[float, float, Stage]]) -> "StageRuns":
        """Make one from (onset, duration, stage) in any order."""
        table = np.array(sorted(set(runs)), np.float64).reshape(-1, 3)
        if not (np.abs(table) < MAX_SECONDS).all() or (table[:, 1] < 0).any():
            raise InputError("a duration is negative, or a time is impossibly large")
        table = table[(table[:, 1] > 0) & (table[:, 2] != Stage.UNSCORED)]
        if not len(table):
            raise InputError("it holds no scored sleep stages")
        onsets_s = table[:, 0]
        ends_s = table[:, 0] + table[:, 1]
        overlaps = np.flatnonzero(onsets_s[1:] < ends_s[:-1] - 0.5)
        if len(overlaps):
            raise InputError(f"two stages overlap at {onsets_s[overlaps[0] + 1]:g} s")
        return cls(onsets_s, ends_s, table[:, 2].astype(np.int8))

    def at(self, times_s: Floats) -> Integers:
        """The stage at each time."""
        run = np.searchsorted(self.onsets_s, times_s, side="right") - 1
        inside = (run >= 0) & (times_s < self.ends_s[run])
        return np.where(inside, self.stages[run], Stage.UNSCORED).astype(np.int8)
