"""What a model's output means: the probability of sleep, or of each stage."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.features.closings import INPUT_COUNT
from edge.features.sets import FeatureSet
from edge.models.evaluator import Program, assemble
from edge.models.operating_points import AlertRule, Sensitivity
from edge.models.shapes import Trees, check_array


@dataclass(frozen=True, eq=False)
class EyesTask:
    """A classifier of the lids' closings, and for each sensitivity the probability from which it raises an alert."""

    classifier: Trees
    thresholds: Mapping[Sensitivity, float]

    def __post_init__(self) -> None:
        shape = (self.classifier.inputs, self.classifier.outputs)
        require(shape == (INPUT_COUNT, 1), f"the eyes' classifier must take {INPUT_COUNT} inputs and give one output")
        require(all(0 < on < 1 for on in self.thresholds.values()), "the eyes' thresholds must lie between 0 and 1")

    @cached_property
    def program(self) -> Program:
        return assemble(self.classifier)


@dataclass(frozen=True)
class DetectionTask:
    """The task of a live model, whose one output is the probability of sleep."""

    features: FeatureSet
    rules: Mapping[Sensitivity, AlertRule]
    eyes: EyesTask | None = None

    def rule(self, sensitivity: str) -> AlertRule:
        if sensitivity not in tuple(Sensitivity):
            raise InputError(f"unknown sensitivity {sensitivity!r}; choose from {', '.join(Sensitivity)}")
        return self.rules[Sensitivity(sensitivity)]


@dataclass(frozen=True, eq=False)
class StagingTask:
    """The task of an offline model, with one output per class; of two classes, only the second has one.

    `features` names a staging feature set and holds its settings; the trainer's package reads them.
    `transitions[i, j]` is the log-score of class j following class i, or None for no smoothing.
    """

    features: Mapping[str, Any]
    scheme: str
    classes: tuple[str, ...]
    epoch_s: float
    transitions: Floats | None = None

    def __post_init__(self) -> None:
        require(self.epoch_s in (20, 30), f"an epoch is 20 or 30 s, not {self.epoch_s:g}")
        require(len(set(self.classes)) == len(self.classes) >= 2, "staging needs two or more distinct classes")
        if self.transitions is not None:
            check_array("transitions", self.transitions, len(self.classes), len(self.classes))
