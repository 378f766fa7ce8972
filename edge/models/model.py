"""A model: feature settings, scaling, a classifier, and what its output means."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.features.sets import FeatureSet
from edge.models.evaluator import Program, assemble
from edge.models.operating_points import AlertRule, Sensitivity
from edge.models.shapes import Classifier, check_array
from edge.sources.montage import Montage


@dataclass(frozen=True)
class Detection:
    """The task of a live model, whose one output is the probability of sleep."""

    features: FeatureSet
    rules: Mapping[Sensitivity, AlertRule]

    def rule(self, sensitivity: str) -> AlertRule:
        if sensitivity not in tuple(Sensitivity):
            raise InputError(f"unknown sensitivity {sensitivity!r}; choose from {', '.join(Sensitivity)}")
        return self.rules[Sensitivity(sensitivity)]


@dataclass(frozen=True, eq=False)
class Staging:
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


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """The classifier sees (inputs - mean) / scale. `provenance` is free-form and changes no result."""

    name: str
    task: Detection | Staging
    mean: Floats
    scale: Floats
    classifier: Classifier
    montage: Montage | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_array("the scaling's mean", self.mean, self.classifier.inputs)
        check_array("the scaling's scale", self.scale, self.classifier.inputs)
        require((self.scale >= 1e-30).all(), "the scaling's scale must be positive")
        outputs = 1
        if isinstance(self.task, Detection):
            inputs = len(self.task.features.input_names)
            problem = f"the feature set gives {inputs} inputs, but the classifier takes {self.classifier.inputs}"
            require(inputs == self.classifier.inputs, problem)
        else:
            outputs = len(self.task.classes) if len(self.task.classes) > 2 else 1
        problem = f"the classifier has {self.classifier.outputs} outputs, where its task needs {outputs}"
        require(outputs == self.classifier.outputs, problem)

    def __repr__(self) -> str:
        task = self.task
        job = f"detects sleep from {task.features.name}" if isinstance(task, Detection) else f"stages as {task.scheme}"
        fitted = self.provenance.get("classifier", type(self.classifier).__name__.lower())
        return f"<Model {self.name}: {fitted}, {job}, for {self.montage or 'any'} channels>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model's file, whole or not at all."""
        from edge.models.storage import save_model

        save_model(self, path)

    @cached_property
    def program(self) -> Program:
        return assemble(self.classifier, self.mean, self.scale)

    def require_detection(self) -> Detection:
        if not isinstance(self.task, Detection):
            raise InputError(
                f"the model {self.name!r} stages whole nights: use it with `nodoff stage`. "
                "A live model has one of the feature sets rolling, trend, spectrum, bands or epoch"
            )
        return self.task

    def require_staging(self) -> Staging:
        if not isinstance(self.task, Staging):
            raise InputError(f"the model {self.name!r} detects sleep onset: use it with `nodoff detect`")
        return self.task
