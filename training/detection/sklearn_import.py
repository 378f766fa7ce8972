"""Makes a live model of a user's own fitted estimator, and checks that the two agree."""

import warnings
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.features.extraction import extract
from edge.features.sets import FeatureSet
from edge.models.model import Model
from edge.models.tasks import DetectionTask
from edge.sources.montage import Montage
from edge.sources.simulation import simulate
from training.classifiers.estimators import complement, convert, second_class_probability, split_pipeline
from training.classifiers.own_estimator import AGREEING_SHARE, TOLERANCE
from training.data.stages import Stage, parse_stage
from training.detection.thresholds import default_rules


def _sleep_is_second(classes: list[Any], sleep: object) -> bool:
    require(len(classes) == 2, f"a detector tells two classes apart, wake and sleep, and the estimator has {classes}")
    if sleep is not None:
        require(sleep in classes, f"sleep is {sleep!r}, and the estimator's classes are {classes}")
        return bool(classes[1] == sleep)
    wake = [isinstance(name, str) and parse_stage(name) is Stage.W for name in classes]
    if isinstance(classes[0], str) and sum(wake) != 1:
        raise InputError(f"which of the classes {classes} is sleep? Say with sleep=")
    return not wake[1]


def _check_inputs(estimator: Any, count: int, features: FeatureSet) -> None:
    names = features.input_names
    given = tuple(map(str, getattr(estimator, "feature_names_in_", names)))
    how = f'fit it to nodoff.features(recording, "{features.name}").to_frame() without the column t'
    require(
        count == len(names), f"the estimator takes {count} inputs, and the set {features.name} has {len(names)}; {how}"
    )
    require(
        given == names or not set(given) & set(names), f"the estimator's columns are not the set's, in order; {how}"
    )


def _trial_rows(features: FeatureSet, mean: Floats, scale: Floats) -> Floats:
    """Simulated EEG's inputs, the same with noise, and rows around the scaling's own mean."""
    rows = extract([simulate([(0, 0), (60, 0), (200, 1.5)], 100)], 100, features).inputs(features)[5:]
    rng = np.random.default_rng(0)
    return np.vstack([rows, rows + rng.normal(0, 0.5, rows.shape), mean + scale * rng.normal(size=rows.shape)])


def model_of(estimator: Any, features: FeatureSet, name: str, montage: Montage | None, sleep: object) -> Model:
    scalers, classifier = split_pipeline(estimator)
    _check_inputs(estimator, classifier.n_features_in_, features)
    second = _sleep_is_second(np.asarray(classifier.classes_).tolist(), sleep)
    with warnings.catch_warnings(action="ignore"):  # It misses its columns' names, which have been checked.
        mean, scale, shape = convert(scalers, classifier)
        rows = _trial_rows(features, mean, scale)
        expected = second_class_probability(estimator, rows)
    provenance = {"classifier": type(classifier).__name__, "origin": "from_sklearn"}
    task = DetectionTask(features, default_rules(features))
    model = Model(name, task, mean, scale, shape if second else complement(shape), montage, provenance)
    errors = np.abs(model.program.predict(rows)[:, 0] - (expected if second else 1 - expected))
    problem = f"the converted {type(classifier).__name__} differs from the estimator by up to {errors.max():.2f}"
    require((errors <= TOLERANCE).mean() >= AGREEING_SHARE, f"{problem}, so one of its settings is not supported")
    return model
