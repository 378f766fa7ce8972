"""All the choices that go into fitting a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

from edge.base.errors import InputError, require
from edge.base.options import Option
from edge.models.model import Model
from training.classifiers.catalogue import ClassifierSpec, find_method
from training.classifiers.own_estimator import OwnEstimator
from training.classifiers.projection import Selector
from training.classifiers.settings import with_options
from training.validation.job import Job


class FlashLimit(Protocol):
    """What a classifier takes of a board's flash, and what the rest of the firmware leaves it."""

    def classifier_bytes(self, model: Model) -> int: ...

    def room_bytes(self, model: Model) -> int: ...


@dataclass(frozen=True)
class TrainOptions:
    """What the user asked for. None means the default that suits the data and the other choices."""

    features: str | None = None
    classifier: str | OwnEstimator | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    feature_options: Mapping[str, str] = field(default_factory=dict)
    scheme: str | None = None
    labels: str | None = None
    seed: int = 0
    tune: bool = False
    augment: bool = True
    max_rows: int | None = None
    max_kb: float | None = None
    target_tpr: float | None = None
    site: str | None = None
    false_alerts: float | None = None
    false_alerts_in_bed: float | None = None
    alarm_percent: float | None = None
    selector: Selector | None = None
    keep: int | None = None
    flash: FlashLimit | None = None

    @property
    def limits_size(self) -> bool:
        return self.max_kb is not None or self.flash is not None


@dataclass(frozen=True)
class Recipe:
    """Choices with every default filled in."""

    job: Job
    classifier: str
    method: ClassifierSpec
    choices: TrainOptions

    @property
    def title(self) -> str:
        return self.classifier + (f" + {self.choices.selector}" if self.choices.selector else "")


def make_recipe(choices: TrainOptions, job: Job) -> Recipe:
    """Check the choices against each other, and fill in the defaults."""
    scheme = job.scheme
    if isinstance(choices.classifier, OwnEstimator):
        name = choices.classifier.name
        method = choices.classifier.method()
    else:
        name = choices.classifier or job.default_classifier
        method = find_method(name, job.name)
    if method.two_classes_only and len(scheme.classes) > 2:
        raise InputError(f"{name} tells two classes apart, and the scheme {scheme.name} has {len(scheme.classes)}")
    require(0 <= choices.seed < 2**31, f"{Option.SEED} must be 0 to 2147483647")
    require(choices.selector or not choices.keep, f"{Option.KEEP} goes with {Option.SELECT}")
    require(
        all(limit is None or limit > 0 for limit in (choices.max_kb, choices.max_rows)), "a size limit must be positive"
    )
    settings = with_options(method.settings, choices.options, f"the classifier {name}")
    return Recipe(job, name, replace(method, settings=settings, max_rows=choices.max_rows or method.max_rows), choices)
