"""What every classifier is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from scipy.special import softmax

from edge.base.arrays import Flags, Floats, Integers
from edge.models.evaluator import assemble
from edge.models.shapes import Classifier

Settings: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Standardised rows in random order. Classes count from 0, and all of them occur.

    With `max_numbers`, a classifier stores about that many numbers at most. `fits` keeps results that other
    classifiers of the same rows can use again.
    """

    inputs: Floats
    classes: Integers
    subjects: Integers
    seed: int
    max_numbers: int | None = None
    fits: dict[object, Any] = field(default_factory=dict)

    @property
    def class_count(self) -> int:
        return int(self.classes.max()) + 1

    @property
    def outputs(self) -> int:
        return self.class_count if self.class_count > 2 else 1

    def subset(self, rows: Flags | Integers) -> "TrainingSet":
        return replace(
            self, inputs=self.inputs[rows], classes=self.classes[rows], subjects=self.subjects[rows], fits={}
        )

    def first(self, count: int) -> "TrainingSet":
        """About `count` rows, with a few of any class that they would lack. The same object on every call."""
        if count >= len(self.classes):
            return self
        if ("first", count) not in self.fits:
            rare = [np.flatnonzero(self.classes == label)[:3] for label in range(self.class_count)]
            self.fits["first", count] = self.subset(np.union1d(np.arange(count), np.concatenate(rare)))
        first: TrainingSet = self.fits["first", count]
        return replace(first, max_numbers=self.max_numbers)

    def held_out(self, share: float) -> Flags:
        """Rows to validate on: whole subjects where that leaves every class on both sides, else random rows."""
        rng = np.random.default_rng(self.seed)
        subjects = np.unique(self.subjects)
        for _ in range(20):
            rows = np.isin(self.subjects, rng.choice(subjects, max(1, round(share * len(subjects))), replace=False))
            shares = np.bincount(self.classes, rows) / np.bincount(self.classes)
            if (shares > share / 3).all() and (shares < 0.6).all():
                return rows
        rows = np.zeros(len(self.classes), bool)
        for label in range(self.class_count):
            members = np.flatnonzero(self.classes == label)
            rows[members[: int(share * len(members))]] = True
        return rows


@dataclass(frozen=True)
class Unstorable:
    """A fitted scikit-learn classifier that has none of the model shapes."""

    estimator: Any

    def probabilities(self, inputs: Floats) -> Floats:
        if hasattr(self.estimator, "predict_proba"):
            return np.asarray(self.estimator.predict_proba(inputs))
        margins = self.estimator.decision_function(inputs)
        if margins.ndim == 1:
            margins = np.column_stack([np.zeros(len(margins)), margins])
        return np.asarray(softmax(margins, axis=1))


Predictor: TypeAlias = Classifier | Unstorable


def predict(predictor: Predictor, inputs: Floats) -> Floats:
    """One column of probabilities for each class, from standardised rows."""
    if isinstance(predictor, Unstorable):
        return predictor.probabilities(inputs)
    outputs = assemble(predictor).predict(inputs)
    return np.hstack([1 - outputs, outputs]) if outputs.shape[1] == 1 else outputs
