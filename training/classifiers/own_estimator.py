"""A user's own scikit-learn estimator, as a classifier that the trainer fits afresh in each fold."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from edge.base.arrays import Floats, Integers
from edge.base.errors import InputError, require
from edge.models.evaluator import assemble
from training.classifiers.catalogue import ClassifierSpec
from training.classifiers.estimators import Shape, convert, second_class_probability, split_pipeline
from training.classifiers.training_set import Predictor, Settings, TrainingSet, Unstorable

MAX_ROWS = 30_000
MAX_KERNEL_ROWS = 8000
CHECKED_ROWS = 500
TOLERANCE = 0.01  # libsvm's own probabilities stray from its sigmoid by half of this.
AGREEING_SHARE = 0.99  # Rounding the scaling to single precision can send a row the other way in a tree.


def as_shape(estimator: Any, rows: Floats) -> tuple[Floats, Floats, Shape]:
    """A fitted estimator's own scaling and its shape, which are checked against it on these rows."""
    scalers, classifier = split_pipeline(estimator)
    require(len(classifier.classes_) == 2, "your own estimator can be saved only if it has two classes")
    mean, scale, shape = convert(scalers, classifier)
    rows = rows[:CHECKED_ROWS]
    errors = np.abs(assemble(shape, mean, scale).predict(rows)[:, 0] - second_class_probability(estimator, rows))
    problem = f"the converted {type(classifier).__name__} differs from the estimator by up to {errors.max():.2f}"
    require((errors <= TOLERANCE).mean() >= AGREEING_SHARE, f"{problem}, so one of its settings is not supported")
    return mean, scale, shape


@dataclass(frozen=True, eq=False)
class OwnEstimator:
    """Only its settings are used, and the user's object is never fitted."""

    estimator: Any

    def __post_init__(self) -> None:
        kind = self.estimator.__name__ if isinstance(self.estimator, type) else type(self.estimator).__name__
        require(not isinstance(self.estimator, type), f"the classifier is the class {kind}; pass {kind}()")
        is_estimator = hasattr(self.estimator, "get_params") and hasattr(self.estimator, "fit")
        gives_scores = hasattr(self.estimator, "predict_proba") or hasattr(self.estimator, "decision_function")
        require(is_estimator and gives_scores, f"a classifier is a name or a scikit-learn classifier, not {kind}")

    @property
    def name(self) -> str:
        last = self.estimator.steps[-1][1] if hasattr(self.estimator, "steps") else self.estimator
        return type(last).__name__

    def _fitted(self, inputs: Floats, classes: Integers, seed: int) -> Any:
        estimator = clone(self.estimator)
        settings = estimator.get_params()
        seeds = {name: seed for name, value in settings.items() if name.endswith("random_state") and value is None}
        return estimator.set_params(**seeds).fit(inputs, classes)

    def _fit(self, problem: TrainingSet, _: Settings) -> Predictor:
        return Unstorable(self._fitted(problem.inputs, problem.classes, problem.seed))

    def method(self) -> ClassifierSpec:
        has_kernel = any(name.endswith("kernel") for name in self.estimator.get_params())
        return ClassifierSpec(self._fit, MAX_KERNEL_ROWS if has_kernel else MAX_ROWS)

    def require_storable(self, class_count: int) -> None:
        """Tried on a few random rows, so that a refusal does not come after the whole fit."""
        rows = np.random.default_rng(0).normal(size=(200, 8))
        try:
            with warnings.catch_warnings(action="ignore"):
                estimator = self._fitted(rows, np.arange(len(rows)) % class_count, 0)
        except ValueError:  # Its settings may need the real inputs.
            return
        try:
            as_shape(estimator, rows)
        except InputError as error:
            raise InputError(f"{error}. `evaluate` and `compare` take it as it is") from None
