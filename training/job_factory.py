"""Makes the training job, detection or staging, that some options or a model call for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from edge.features.sets import LIVE_SETS
from edge.models.model import Model
from edge.models.tasks import DetectionTask
from training.classifiers.catalogue import PAPER_DETECTORS
from training.classifiers.own_estimator import OwnEstimator
from training.classifiers.projection import Selector
from training.data.entry import ManifestEntry
from training.detection.job import DetectionJob, detector_fit
from training.staging.job import StagingJob, stager_fit
from training.validation.job import FittedClassifier, Job
from training.validation.recipe import Recipe, TrainOptions, make_recipe


def _default_set(choices: TrainOptions, entries: Sequence[ManifestEntry]) -> str:
    if choices.scheme:
        return "night"
    if choices.classifier in PAPER_DETECTORS and not any(entry.is_table for entry in entries):
        return "spectrum"
    return "rolling"


def choose_job(choices: TrainOptions, entries: Sequence[ManifestEntry]) -> Job:
    name = choices.features or _default_set(choices, entries)
    if name in LIVE_SETS:
        return DetectionJob.chosen(LIVE_SETS[name], choices)
    return StagingJob.chosen(name, choices, entries[0])


def choose_recipe(choices: TrainOptions, entries: Sequence[ManifestEntry]) -> Recipe:
    return make_recipe(choices, choose_job(choices, entries))


def fit_of(model: Model) -> FittedClassifier:
    return detector_fit(model) if isinstance(model.task, DetectionTask) else stager_fit(model)[1]


def _numbered(recipes: Sequence[Recipe]) -> list[Recipe]:
    """Two estimators of one class need different names."""
    seen: Counter[str] = Counter()
    numbered = []
    for recipe in recipes:
        seen[recipe.title] += 1
        count = seen[recipe.title]
        numbered.append(replace(recipe, classifier=f"{recipe.classifier} {count}") if count > 1 else recipe)
    return numbered


def recipes_to_compare(
    entries: Sequence[ManifestEntry], choices: TrainOptions, names: Sequence[str | OwnEstimator], selections: bool
) -> list[Recipe]:
    """The named classifiers, or the feature set's usual ones; with `selections`, each way to select inputs."""
    selectors = (None, *Selector) if selections else (choices.selector,)
    job = choose_job(replace(choices, classifier=PAPER_DETECTORS[0], selector=selectors[-1]), entries)
    recipes = [
        make_recipe(replace(choices, classifier=name, selector=way, keep=choices.keep if way else None), job)
        for name in names or (job.compared_classifiers[:1] if selections else job.compared_classifiers)
        for way in selectors
    ]
    return _numbered(recipes)
