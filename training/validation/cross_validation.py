"""Scores a model, or cross-validates recipes, and gathers the figures by data set and by subject."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from edge.base.errors import InputError
from edge.models.operating_points import Sensitivity
from training.data.labelled_recording import LabelledRecording
from training.validation.confidence_intervals import Metrics
from training.validation.fitting import choose_method, fit_within, prepare
from training.validation.folds import Fold, SplitProtocol
from training.validation.job import FittedClassifier, Job, Outcome
from training.validation.loading import check_classes
from training.validation.recipe import Recipe
from training.validation.trainer import train
from training.validation.workers import Progress, in_parallel, quiet


@dataclass(frozen=True)
class Predictions:
    """One model's or recipe's predictions, and how they were obtained."""

    title: str
    protocol: str
    job: Job
    outcomes: Sequence[Outcome]
    sensitivity: Sensitivity = Sensitivity.NORMAL

    def score(self, outcomes: Sequence[Outcome]) -> Metrics:
        return self.job.score(outcomes, self.sensitivity)

    def grouped(self, key: Callable[[LabelledRecording], str]) -> dict[str, Metrics]:
        names = dict.fromkeys(key(outcome.recording) for outcome in self.outcomes)
        return {name: self.score([o for o in self.outcomes if key(o.recording) == name]) for name in names if name}


@dataclass(frozen=True)
class Results:
    """An evaluation's figures. `samples` is for the psg set, and the other optional ones are a detector's.

    `label_rules` say how a study's labels were classed.
    """

    title: str
    protocol: str
    features: str
    classes: tuple[str, ...]
    overall: Metrics
    datasets: Mapping[str, Metrics]
    subjects: Mapping[str, Metrics]
    out_of_bed: Metrics | None = None
    sensitivities: Mapping[str, Mapping[str, Metrics | None]] = field(default_factory=dict)
    samples: Metrics | None = None
    joined_clips: Metrics | None = None
    label_rules: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def rules_of(outcomes: Sequence[Outcome]) -> tuple[str, ...]:
    entries = [outcome.recording.entry for outcome in outcomes]
    return tuple(dict.fromkeys(entry.study.rule for entry in entries if entry.study and entry.is_study))


def gather(evaluation: Predictions, *, by_subject: bool = True, sensitivities: bool = True) -> Results:
    """Work out the figures. Those of each subject and of the other sensitivities take the most time."""
    job = evaluation.job
    outcomes = evaluation.outcomes
    by_subject = by_subject or bool(rules_of(outcomes))
    return Results(
        evaluation.title,
        evaluation.protocol,
        job.name,
        job.confusion_classes,
        evaluation.score(outcomes),
        evaluation.grouped(lambda recording: recording.entry.dataset),
        evaluation.grouped(lambda recording: recording.entry.subject) if by_subject else {},
        label_rules=rules_of(outcomes),
        **job.more_scores(outcomes, evaluation.sensitivity, sensitivities),
    )


def evaluate_model(
    fitted: FittedClassifier, title: str, recordings: Sequence[LabelledRecording], progress: Progress
) -> Predictions:
    """Score a finished model. Whether it has seen these people is for the user to know."""

    def predict(recording: LabelledRecording) -> Outcome:
        return fitted.job.outcome(recording, [(fitted, np.ones(len(recording.stages), bool))], True)

    outcomes = in_parallel(predict, recordings, progress, "scoring")
    protocol = "a fixed model (optimistic for any people that it was fitted to)"
    return Predictions(title, protocol, fitted.job, outcomes)


def external_fold(recordings: Sequence[LabelledRecording], external: Sequence[LabelledRecording]) -> Fold:
    """A fit to all of `recordings`, to be tested on recordings that follow them in the list."""
    shared = {r.entry.subject for r in recordings} & {r.entry.subject for r in external}
    if shared:
        raise InputError(f"the external data shares subjects with the training data: {', '.join(sorted(shared))}")
    held_out = {len(recordings) + i: np.ones(len(recording.stages), bool) for i, recording in enumerate(external)}
    return Fold("the external fit", list(recordings), held_out)


def _fit_side_by_side(recordings: Sequence[LabelledRecording], recipes: Sequence[Recipe]) -> list[FittedClassifier]:
    """Classifiers that select the same inputs get the same rows, and votes use their members' fits again.

    All keep the threshold of a half, as published comparisons do.
    """
    max_rows = max(recipe.method.max_rows for recipe in recipes)
    selectors = {recipe.choices.selector: recipe for recipe in recipes}
    prepared = {selector: prepare(recordings, recipe, max_rows) for selector, recipe in selectors.items()}
    fits = []
    for recipe in recipes:
        rows = prepared[recipe.choices.selector]
        fits.append(fit_within(rows, recipe, choose_method(rows, recipe)))
    return fits


def cross_validate(
    recordings: Sequence[LabelledRecording],
    recipes: Sequence[Recipe],
    folds: Sequence[Fold],
    protocol: SplitProtocol,
    progress: Progress,
    *,
    calibrate: bool,
) -> list[Predictions]:
    """Fit each recipe in each fold, and predict what was held out. With `calibrate`, each fit is a whole `train`."""
    for fold in folds:
        check_classes(fold.training, recipes[0].job.scheme, f"the training side of {fold.name}")

    def fit_fold(fold: Fold) -> list[FittedClassifier]:
        if calibrate:
            return [train(fold.training, recipe, quiet).fitted for recipe in recipes]
        return _fit_side_by_side(fold.training, recipes)

    fits = in_parallel(fit_fold, folds, progress, "fitting folds")

    def predict(task: tuple[int, int]) -> Outcome:
        recipe, index = task
        parts = [
            (fold_fits[recipe], fold.held_out[index])
            for fold, fold_fits in zip(folds, fits, strict=True)
            if index in fold.held_out
        ]
        return recipes[recipe].job.outcome(recordings[index], parts, protocol is not SplitProtocol.SHUFFLED)

    count = len(recordings)
    outcomes = in_parallel(predict, [(r, i) for r in range(len(recipes)) for i in range(count)], progress, "scoring")
    return [
        Predictions(
            recipe.title,
            protocol.description,
            recipe.job,
            outcomes[r * count : (r + 1) * count],
        )
        for r, recipe in enumerate(recipes)
    ]
