"""Fits a recipe's scaling and classifier to some recordings, and to nothing else."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from edge.base.arrays import Floats, single
from edge.base.errors import InputError
from edge.base.options import Option
from edge.models.schema import MAX_MODEL_MB, model_text
from training.classifiers.catalogue import ClassifierSpec
from training.classifiers.own_estimator import as_shape
from training.classifiers.projection import find_projection
from training.classifiers.training_set import TrainingSet, Unstorable
from training.data.labelled_recording import LabelledRecording
from training.validation.job import FittedClassifier
from training.validation.loading import check_classes
from training.validation.recipe import Recipe, TrainOptions

PROVENANCE_BYTES = 800  # Kept free for the description that the finished model gets.
BYTES_PER_NUMBER = 10
FLASH_BYTES_PER_NUMBER = 1
MAX_SHRINK_STEPS = 12


@dataclass(frozen=True)
class StandardisedRows:
    """The standardised rows of a fit, and all that was learned on the way to them."""

    problem: TrainingSet
    note: str | None
    classes: tuple[str, ...]
    mean: Floats
    scale: Floats
    projection: Floats | None
    transitions: Floats | None


def prepare(recordings: Sequence[LabelledRecording], recipe: Recipe, max_rows: int) -> StandardisedRows:
    job = recipe.job
    choices = recipe.choices
    check_classes(recordings, job.scheme)
    sample = job.draw(recordings, max_rows, np.random.default_rng(choices.seed))
    present, classes = np.unique(sample.classes, return_inverse=True)
    if len(present) < 2:
        raise InputError(f"the {len(classes)} rows drawn hold only one class; raise {Option.MAX_ROWS}")
    inputs = sample.inputs
    projection = None
    transitions = job.transitions(recordings)
    if choices.selector:
        projection = find_projection(inputs, classes, choices.selector, choices.keep, choices.seed)
        inputs = inputs @ projection.T
    if transitions is not None:
        transitions = transitions[np.ix_(present, present)]
    mean = single(inputs.mean(axis=0))
    spread = inputs.std(axis=0)
    scale = single(np.where(spread > 1e-6 * np.abs(mean) + 1e-25, spread, 1.0))
    inputs -= mean
    inputs /= scale
    names = tuple(job.scheme.classes[index] for index in present)
    return StandardisedRows(
        TrainingSet(inputs, classes, sample.subjects, choices.seed),
        sample.note,
        names,
        mean,
        scale,
        projection,
        transitions,
    )


def choose_method(prepared: StandardisedRows, recipe: Recipe) -> ClassifierSpec:
    """The recipe's method, after its grid search if that was asked for."""
    return recipe.method.tuned(prepared.problem) if recipe.choices.tune else recipe.method


def fit(
    prepared: StandardisedRows, recipe: Recipe, method: ClassifierSpec, max_numbers: int | None = None
) -> FittedClassifier:
    try:
        predictor = method.fit(replace(prepared.problem, max_numbers=max_numbers))
    except (ValueError, ZeroDivisionError) as error:  # A setting out of range, or too few rows of a class.
        raise InputError(f"{recipe.classifier} cannot be fitted: {str(error).splitlines()[0]}") from None
    mean = prepared.mean
    scale = prepared.scale
    if isinstance(predictor, Unstorable) and method.storable:  # The user's own, which may have a shape.
        with suppress(InputError):
            its_mean, its_scale, predictor = as_shape(predictor.estimator, prepared.problem.inputs)
            mean = single(mean + scale * its_mean)
            scale = single(scale * its_scale)
    return FittedClassifier(
        recipe.job,
        prepared.classes,
        mean,
        scale,
        recipe.job.stored_form(predictor),
        prepared.projection,
        prepared.transitions,
    )


def size_bytes(fitted: FittedClassifier) -> int:
    return len(model_text(fitted.to_model(""))) + PROVENANCE_BYTES


class _Fill(NamedTuple):
    """How large a model is against one of its limits, and how many of its numbers that limit should hold."""

    size_bytes: int
    limit_bytes: float
    numbers: float

    @property
    def share(self) -> float:
        return self.size_bytes / self.limit_bytes


def _tightest(fitted: FittedClassifier, choices: TrainOptions) -> _Fill:
    fills = []
    if choices.max_kb is not None:
        limit = min(choices.max_kb, MAX_MODEL_MB * 1000) * 1000
        fills.append(_Fill(size_bytes(fitted), limit, limit / BYTES_PER_NUMBER))
    if choices.flash:
        model = fitted.to_model("")
        room = choices.flash.room_bytes(model)
        fills.append(_Fill(choices.flash.classifier_bytes(model), room, room / FLASH_BYTES_PER_NUMBER))
    return max(fills, key=lambda fill: fill.share)


def fit_within(prepared: StandardisedRows, recipe: Recipe, method: ClassifierSpec) -> FittedClassifier:
    """Fit, and fit again with fewer numbers until the model is within the recipe's sizes."""
    fitted = fit(prepared, recipe, method)
    if not recipe.choices.limits_size:
        return fitted
    fill = _tightest(fitted, recipe.choices)
    numbers = fill.numbers
    for step in range(MAX_SHRINK_STEPS):
        if fill.share <= 1:
            return fitted
        if step:
            numbers *= 0.95**step / fill.share
        fitted = fit(prepared, recipe, method, 1 if step >= MAX_SHRINK_STEPS - 2 else max(1, int(numbers)))
        fill = _tightest(fitted, recipe.choices)
    raise InputError(
        f"{recipe.classifier} cannot be held to {fill.limit_bytes / 1000:g} kB: its smallest model takes "
        f"{fill.size_bytes / 1000:.1f} kB"
    )
