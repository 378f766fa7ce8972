"""Finds lost samples from a headset's counter, whose step, range and repeats are learned from its own values."""

import re
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats, Integers

COUNTER_LABEL = re.compile(r"(?i)counter|sample[ _]?(index|number|id|no\b)|pack(et|age)[ _]?(num|id|no\b|index)")
LEAST_CHANGES = 40
LEAST_USUAL_SHARE = 0.4


@dataclass
class SampleCounter:
    """It rises by `step` every `repeats` samples. After `cycle` it starts again, if it has been seen to."""

    step: float
    repeats: int
    cycle: float | None
    last: float = np.nan

    @classmethod
    def learned(cls, values: Floats) -> "SampleCounter | None":
        """None if these values do not count."""
        values = values[np.isfinite(values)]
        steps = np.diff(values)
        changes = np.flatnonzero(steps)
        if len(changes) < LEAST_CHANGES or (values % 1).any() or np.mean(steps[changes] > 0) < 0.9:
            return None
        step = float(steps[steps > 0].min())
        if np.mean(steps[changes] == step) < LEAST_USUAL_SHARE:
            return None
        wraps = np.flatnonzero(steps < 0)
        cycle = float(values[wraps].max() - values[wraps + 1].min() + step) if len(wraps) > 1 else None
        return cls(step, int(np.median(np.diff(changes))), cycle)

    def lost_before(self, values: Floats) -> Integers:
        """How many samples were lost just before each. A loss of whole cycles, or across a reset, shows as none."""
        steps = np.nan_to_num(np.diff(values, prepend=self.last), posinf=0, neginf=0)
        self.last = float(values[-1]) if len(values) else self.last
        if self.cycle:
            steps = np.where(np.abs(steps) < self.cycle, steps % self.cycle, 0)
            steps[steps > 0.9 * self.cycle] = 0  # A packet that came late or twice.
        return np.asarray((steps / self.step - 1).clip(0, 1e15).astype(np.int64) * self.repeats)
