"""What a detector said about one recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.decision.simulated_driver import run_rule
from edge.models.operating_points import AlertRule, Sensitivity
from training.data.scored import Scored
from training.validation.job import Outcome

Rules = Mapping[Sensitivity, AlertRule]


@dataclass(frozen=True, eq=False)
class Course(Outcome):
    """`probabilities` are those of sleep. `parts` are the rules that hold for some rows each; with none, no alerts."""

    parts: Sequence[tuple[Rules, Flags]] = ()

    @classmethod
    def whole(cls, recording: Scored, sleep: Floats, rules: Rules) -> "Course":
        everything = np.ones(len(sleep), bool)
        return cls(recording, everything, sleep, [(rules, everything)])

    def threshold(self, sensitivity: Sensitivity) -> float:
        return float(np.mean([rules[sensitivity].on for rules, _ in self.parts] or [0.5]))

    def run(self, sensitivity: Sensitivity) -> tuple[Integers, Flags]:
        """The state after each row, and whether the alarm stands."""
        states, alarms = np.zeros((2, len(self.tested)), np.int8)
        for rules, rows in self.parts:
            own = run_rule(rules[sensitivity], np.where(rows, self.probabilities, np.nan), self.recording.step_s)
            states[rows], alarms[rows] = own[0][rows], own[1][rows]
        return states, alarms > 0
