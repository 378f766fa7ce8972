"""What a detector said about one recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.base.arrays import Flags, Floats
from edge.models.operating_points import AlertRule, Sensitivity
from edge.scoring.labels import Labels
from edge.scoring.simulated_driver import PolicyTrace, run_policy
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.validation.job import FittedClassifier, Outcome

Rules = Mapping[Sensitivity, AlertRule]


def is_out_of_bed(recording: LabelledRecording) -> bool:
    """Whether a recording is scored as wake from start to end, and so stands for a day's ordinary wake."""
    return bool((recording.timeline == Stage.W).all())


@dataclass(frozen=True, eq=False)
class DetectionTrace(Outcome):
    """`probabilities` are those of sleep, and `sleepiest` those of the sleepiest of several electrodes.

    `parts` are the rules that hold for some rows each; with none, there are no alerts. `fit` is the one that judged
    every row, if one did.
    """

    parts: Sequence[tuple[Rules, Flags]] = ()
    sleepiest: Floats | None = None
    fit: FittedClassifier | None = None

    @classmethod
    def whole(
        cls, recording: LabelledRecording, sleep: Floats, rules: Rules, sleepiest: Floats | None = None
    ) -> "DetectionTrace":
        everything = np.ones(len(sleep), bool)
        return cls(recording, everything, sleep, [(rules, everything)], sleepiest)

    def by_second(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Each row's value in every second of its step."""
        return rows if self.recording.step_s == 1 else np.repeat(rows, round(self.recording.step_s))

    @cached_property
    def scored(self) -> Labels:
        return self.recording.entry.scored(self.by_second(self.recording.timeline))

    def predict_sleep(self, inputs: Floats) -> Floats:
        """By the one fit that judged this recording."""
        assert self.fit
        return self.fit.probabilities(inputs)[:, 1]

    def threshold(self, sensitivity: Sensitivity) -> float:
        return float(np.mean([rules[sensitivity].on for rules, _ in self.parts] or [0.5]))

    def run_rule(self, rule: AlertRule, answers: Flags | None = None, rows: Flags | None = None) -> PolicyTrace:
        """The policy, second by second, with no signal outside `rows`."""
        p = self.probabilities if rows is None or rows.all() else np.where(rows, self.probabilities, np.nan)
        sleepiest = None if self.sleepiest is None else self.by_second(self.sleepiest)
        return run_policy(rule, self.by_second(p), answers, sleepiest)

    def run(self, sensitivity: Sensitivity, *, answered: bool) -> PolicyTrace:
        """Each part's own rule over its own rows. A driver who has `answered` did so in scored wake."""
        answers = self.scored.wake if answered else None
        whole, *others = (self.run_rule(rules[sensitivity], answers, rows) for rules, rows in self.parts)
        for other, (_, rows) in zip(others, self.parts[1:], strict=True):
            for name, values in vars(other).items():
                np.copyto(getattr(whole, name), values, where=self.by_second(rows))
        return whole
