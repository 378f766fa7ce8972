"""Whole runs of the trainer: files in, a model or predictions out."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edge.app.compiling import compile_kernels
from edge.base.errors import InputError, warn
from edge.base.files import check_output
from edge.drives.drive_log import read_drive_log, recorded_model
from edge.models.model import Model
from edge.personal.trial_files import TRIAL_DATASET
from training.classifiers.catalogue import METHODS
from training.classifiers.own_estimator import OwnEstimator
from training.data.entry import ManifestEntry
from training.data.labelled_recording import LabelledRecording
from training.data.manifest import ReadOptions, list_entries
from training.detection.job import DetectionJob
from training.job_factory import choose_recipe, fit_of
from training.validation.cross_validation import Predictions, cross_validate, evaluate_model, external_fold
from training.validation.folds import SplitProtocol, split
from training.validation.job import Job
from training.validation.loading import check_classes, load_recordings
from training.validation.recipe import Recipe, TrainOptions
from training.validation.trainer import TrainingResult, finish_model, train
from training.validation.workers import Progress


@dataclass(frozen=True)
class DataSources:
    """Manifests, folders or tables, and how to read them. A manifest may be a pandas frame."""

    paths: tuple[Path | Any, ...]
    reading: ReadOptions

    def entries(self, *outputs: Path | None) -> list[ManifestEntry]:
        """The entries, after checking that none of their files is about to be overwritten."""
        entries = [entry for path in self.paths for entry in list_entries(path, self.reading)]
        inputs = [path for path in self.paths if isinstance(path, Path)]
        inputs += [path for entry in entries for path in entry.files]
        for output in filter(None, outputs):
            check_output(output, *inputs)
        return [entry.absolute() for entry in entries]  # A cluster's workers have working folders of their own.


@dataclass(frozen=True)
class ValidationPlan:
    """How to cross-validate. `external` data is scored by a fit to all the rest, and never fitted to."""

    protocol: SplitProtocol = SplitProtocol.SUBJECTS
    folds: int | None = None
    external: DataSources | None = None


def _load(entries: Sequence[ManifestEntry], job: Job, progress: Progress) -> list[LabelledRecording]:
    if not isinstance(job, DetectionJob) and (study := next((e for e in entries if e.is_study), None)):
        raise InputError(f"{study.recording.name} has no hypnogram, so it can serve a detector but not a stager")
    if not all(entry.is_table for entry in entries):
        compile_kernels(progress)
    return load_recordings(entries, job, progress)


def train_model(
    entries: Sequence[ManifestEntry], choices: TrainOptions, name: str, credit: str | None, progress: Progress
) -> tuple[Model, TrainingResult]:
    recipe = choose_recipe(choices, entries)
    if isinstance(choices.classifier, OwnEstimator):
        choices.classifier.require_storable(len(recipe.job.scheme.classes))
    if not recipe.method.storable:
        others = ", ".join(name for name, method in METHODS.items() if method.storable)
        raise InputError(
            f"{recipe.classifier} fits none of the model shapes, so it is for `compare` and `tune` only; train {others}"
        )
    recordings = _load(entries, recipe.job, progress)
    recipe.job.expect(recordings)
    trained = train(recordings, recipe, progress)
    if trained.validation:
        for caveat in recipe.job.caveats(trained.fitted, trained.validation):
            warn(caveat)
    return finish_model(name, trained, recordings, recipe, credit), trained


def model_of_trials(entries: Sequence[ManifestEntry]) -> Model | None:
    """The model that one wearer's trials were run with, if that is all that the entries are."""
    if {entry.dataset for entry in entries} != {TRIAL_DATASET} or len({entry.subject for entry in entries}) > 1:
        return None
    latest = entries[-1].open()
    return recorded_model(latest, read_drive_log(latest))


def score_model(entries: Sequence[ManifestEntry], model: Model, progress: Progress) -> Predictions:
    fit = fit_of(model)
    return evaluate_model(fit, model.name, _load(entries, fit.job, progress), progress)


def validate_recipes(
    entries: Sequence[ManifestEntry],
    recipes: Sequence[Recipe],
    plan: ValidationPlan,
    progress: Progress,
    *,
    calibrate: bool,
) -> list[Predictions]:
    """Cross-validate recipes of one feature set on the same folds."""
    job = recipes[0].job
    recordings = _load(entries, job, progress)
    job.expect(recordings)
    check_classes(recordings, job.scheme)
    folds = split(recordings, plan.protocol, plan.folds, recipes[0].choices.seed)
    if plan.external:
        external = _load(plan.external.entries(), job, progress)
        folds.append(external_fold(recordings, external))
        recordings += external
    return cross_validate(recordings, recipes, folds, plan.protocol, progress, calibrate=calibrate)
