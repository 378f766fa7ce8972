"""Small fitted models of every shape."""

import functools

import numpy as np

from edge.features.extraction import extract
from edge.features.sets import live_set
from edge.models.shapes import Trees
from tests.support.corpus import night
from training.classifiers.catalogue import METHODS
from training.classifiers.training_set import TrainingSet
from training.data.stages import WAKE_OR_SLEEP
from training.detection.job import DetectionJob
from training.validation.job import FittedClassifier


@functools.cache
def _rows(feature_set):
    features = live_set(feature_set)
    inputs = extract([night(0)], 100, features).inputs(features)[10:]
    asleep = ((np.arange(len(inputs)) > 172) & (np.arange(len(inputs)) < 412)) ^ (np.arange(len(inputs)) % 11 == 0)
    order = np.random.default_rng(0).permutation(len(inputs))[:300]
    mean, scale = (np.float32(x).astype(float) for x in (inputs.mean(axis=0), inputs.std(axis=0)))
    return TrainingSet(((inputs - mean) / scale)[order], asleep[order].astype(int), order % 5, 0), mean, scale


@functools.cache
def small_model(classifier, feature_set="spectrum", name="small"):
    problem, mean, scale = _rows(feature_set)
    predictor = METHODS[classifier].fit(
        TrainingSet(problem.inputs, problem.classes, problem.subjects, 0, 2400, problem.fits)
    )
    return FittedClassifier(
        DetectionJob(live_set(feature_set)), WAKE_OR_SLEEP.classes, mean, scale, predictor
    ).to_model(name)


def problem(classes=2, rows=900, width=6, seed=0):
    rng = np.random.default_rng(seed)
    inputs = rng.normal(size=(rows, width))
    score = inputs[:, 0] + 0.5 * inputs[:, 1] * inputs[:, 2] + 0.3 * rng.normal(size=rows)
    return TrainingSet(inputs, np.digitize(score, [0] if classes == 2 else [-0.5, 0.5]), np.arange(rows) % 8, 0)


def rows_for(classifier):
    """Thousands of rows, and for trees, rows at each threshold and beside it in single and double precision."""
    rng = np.random.default_rng(1)
    rows = [rng.normal(size=(4000, classifier.inputs))]
    if isinstance(classifier, Trees):
        exact = classifier.thresholds
        above = np.nextafter(exact.astype(np.float32), np.float32(np.inf)).astype(float)
        halfway = (exact + above) / 2
        below = np.nextafter(exact.astype(np.float32), np.float32(-np.inf))
        for values in (exact, above, below, halfway, np.nextafter(halfway, 9), np.nextafter(halfway, -9)):
            rows.append(rng.normal(size=(len(exact), classifier.inputs)))
            rows[-1][np.arange(len(exact)), classifier.features] = values
    return np.vstack(rows)
