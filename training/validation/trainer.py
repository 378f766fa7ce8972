"""Trains a recipe: fits it, validates it on folds of its own data, and sets its thresholds from those."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import recall_score

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.schema import model_text
from edge.sources.montage import montage_of
from training.classifiers.catalogue import ClassifierSpec
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.validation.fitting import choose_method, fit, fit_within, prepare, size_bytes
from training.validation.folds import Fold, SplitProtocol, split
from training.validation.job import FittedClassifier, Outcome
from training.validation.loading import check_classes
from training.validation.recipe import Recipe
from training.validation.workers import Progress, in_parallel

INNER_FOLDS = 3
MAX_VALIDATION_ROWS = 50_000  # Of one recording, if they are single samples.


@dataclass(frozen=True)
class TrainingResult:
    """`validation` holds predictions for rows that each fit had not seen; `notes` are for the user."""

    fitted: FittedClassifier
    method: ClassifierSpec
    notes: tuple[str, ...]
    protocol: SplitProtocol | None = None
    validation: tuple[Outcome, ...] = ()


@dataclass(frozen=True)
class _Attempt:
    full: FittedClassifier
    compact: FittedClassifier
    method: ClassifierSpec
    note: str | None


def _attempt(recordings: Sequence[LabelledRecording], recipe: Recipe) -> _Attempt:
    prepared = prepare(recordings, recipe, recipe.method.max_rows)
    method = choose_method(prepared, recipe)
    fits = fit(prepared, recipe, method), fit_within(prepared, recipe, method)
    return _Attempt(*fits, method, prepared.note)


def _inner_folds(recordings: Sequence[LabelledRecording], recipe: Recipe) -> tuple[SplitProtocol | None, list[Fold]]:
    """Folds by subject if every training side keeps two classes, else by time, else none."""
    for protocol in (SplitProtocol.SUBJECTS, SplitProtocol.BLOCKS):
        try:
            subjects = len({recording.entry.subject for recording in recordings})
            count = max(2, min(INNER_FOLDS, subjects)) if protocol is SplitProtocol.SUBJECTS else INNER_FOLDS
            folds = split(recordings, protocol, count, recipe.choices.seed)
            for fold in folds:
                check_classes(fold.training, recipe.job.scheme)
        except InputError:
            continue
        return protocol, folds
    return None, []


def _validate(
    recordings: Sequence[LabelledRecording], folds: Sequence[Fold], fits: Sequence[FittedClassifier], progress: Progress
) -> list[Floats]:
    """Each recording's class probabilities, with every row from the fit that did not see it."""

    def predict(index: int) -> Floats:
        recording = recordings[index]
        job = fits[0].job
        result = np.full((len(recording.stages), len(job.scheme.classes) + job.extra_columns), np.nan)
        stride = 1 + len(result) // MAX_VALIDATION_ROWS if recording.step_s < 1 else 1
        for fold, fitted in zip(folds, fits, strict=True):
            if index in fold.held_out:
                rows = fold.held_out[index] & (np.arange(len(result)) % stride == 0)
                result[rows] = fitted.job.predict(fitted, recording, rows)[rows]
        return result.astype(np.float32)

    return in_parallel(predict, range(len(recordings)), progress, "validating")


def _balanced_accuracy(
    recordings: Sequence[LabelledRecording], probabilities: Sequence[Floats], recipe: Recipe
) -> float:
    stages = np.concatenate([recording.stages for recording in recordings])
    p = np.concatenate(probabilities)[:, : len(recipe.job.scheme.classes)]
    rows = (stages != Stage.UNSCORED) & ~np.isnan(p[:, 0])
    rows[rows] = recipe.job.judged_rows(stages[rows])
    truth = recipe.job.scheme.encode(stages[rows])
    return float(recall_score(truth, p[rows].argmax(axis=1), labels=np.unique(truth), average="macro"))


def _notes(final: _Attempt, recipe: Recipe) -> list[str]:
    notes = [final.note] if final.note else []
    if recipe.choices.tune:
        found = ", ".join(f"{name}={final.method.settings[name]}" for name in final.method.grid)
        notes.append(
            f"tuned on a tenth of the rows: {found}" if found else f"{recipe.classifier} has no settings to tune"
        )
    projection = final.full.projection
    if (
        projection is not None
        and projection.shape[1] == len(recipe.job.columns)
        and (projection == 1).sum() == len(projection)
    ):
        notes.append("kept, best first: " + ", ".join(recipe.job.columns[i] for i in projection.argmax(axis=1)))
    absent = [name for name in recipe.job.scheme.classes if name not in final.full.classes]
    if absent:
        notes.append(f"the data has no {', '.join(absent)}, so the model never says so")
    return notes


def train(recordings: Sequence[LabelledRecording], recipe: Recipe, progress: Progress) -> TrainingResult:
    """Everything, thresholds included, comes from these recordings alone."""
    check_classes(recordings, recipe.job.scheme)
    choices = recipe.choices
    validates = recipe.job.needs_validation or choices.limits_size
    protocol, folds = _inner_folds(recordings, recipe) if validates else (None, [])
    parts = [recordings, *(fold.training for fold in folds)]
    final, *inner = in_parallel(lambda part: _attempt(part, recipe), parts, progress, f"fitting {recipe.classifier}")
    fitted = final.compact
    notes = _notes(final, recipe)
    if protocol is None:
        if validates:
            notes.append("the data is too short to validate on, so thresholds are defaults and no accuracy is known")
        return TrainingResult(recipe.job.finish(fitted, recordings, None)[0], final.method, tuple(notes))

    probabilities = _validate(recordings, folds, [attempt.compact for attempt in inner], progress)
    limit = "the board's flash" if choices.flash else f"{choices.max_kb or 0:g} kB"
    if choices.limits_size and size_bytes(final.full) > size_bytes(fitted):
        full = _validate(recordings, folds, [attempt.full for attempt in inner], progress)
        before, after = (100 * _balanced_accuracy(recordings, p, recipe) for p in (full, probabilities))
        notes.append(
            f"holding the model from {size_bytes(final.full) / 1000:.0f} kB to {limit} cost "
            f"{before - after:.1f} points of balanced accuracy "
            f"({before:.1f} % to {after:.1f} %; {protocol.description})"
        )
    elif choices.limits_size:
        notes.append(f"the model is within {limit} as it is, at no cost in accuracy")
    fitted, outcomes = recipe.job.finish(fitted, recordings, probabilities)
    return TrainingResult(fitted, final.method, tuple(notes), protocol if outcomes else None, tuple(outcomes))


def finish_model(
    name: str, trained: TrainingResult, recordings: Sequence[LabelledRecording], recipe: Recipe, credit: str | None
) -> Model:
    """The model, with an account of where it came from."""
    montages: Counter[Any] = Counter()
    for recording in recordings:
        montages[montage_of(recording.site)] += int((recording.stages > Stage.W).sum())
    subjects = Counter(dataset for dataset, _ in {(r.entry.dataset, r.entry.subject) for r in recordings})
    provenance: dict[str, Any] = {"classifier": recipe.classifier, "seed": recipe.choices.seed}
    provenance |= {"credit": credit} if credit else {}
    provenance |= {
        "subjects": dict(sorted(subjects.items())),
        "settings": dict(trained.method.settings),
        **recipe.job.provenance,
    }
    if trained.protocol:
        figures = recipe.job.score(trained.validation, Sensitivity.NORMAL, intervals=False).figures
        values = {key: None if figure.value is None else round(figure.value, 3) for key, figure in figures.items()}
        provenance["validation"] = {"split": trained.protocol, **values}
    while True:
        model = trained.fitted.to_model(name, recipe.job.montage or montages.most_common(1)[0][0], provenance)
        if not recipe.choices.max_kb or not provenance or len(model_text(model)) <= 1000 * recipe.choices.max_kb:
            return model
        provenance.popitem()
