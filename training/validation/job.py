"""The interface that detection and staging both implement, so that they can share fitting and validation."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, Rows
from edge.base.errors import InputError, require
from edge.models.model import Model
from edge.models.operating_points import AlertRule, Sensitivity
from edge.models.tasks import DetectionTask, StagingTask
from edge.sources.montage import Montage
from training.classifiers.training_set import Predictor, Unstorable, predict
from training.data.entry import ManifestEntry
from training.data.labelled_recording import Arrays, LabelledRecording
from training.data.stages import Scheme
from training.validation.confidence_intervals import Metrics

ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Sample:
    """Rows in random order, with their classes and subjects. `note` says how they were drawn, if that matters."""

    inputs: Floats
    classes: Integers
    subjects: Integers
    note: str | None


@dataclass(frozen=True, eq=False)
class FittedClassifier:
    """A fitted classifier. `classes` are those of the scheme that the training data had.

    `projection` comes before scaling. `transitions` are a stager's, and `rules` a detector's.
    """

    job: "Job"
    classes: tuple[str, ...]
    mean: Floats
    scale: Floats
    predictor: Predictor
    projection: Floats | None = None
    transitions: Floats | None = None
    rules: Mapping[Sensitivity, AlertRule] = field(default_factory=dict)

    @property
    def columns(self) -> Integers:
        """Where each of `classes` stands among the scheme's."""
        return np.array([self.job.scheme.classes.index(name) for name in self.classes])

    def probabilities(self, inputs: Rows, wanted: Flags | None = None) -> Floats:
        """A column for each class of the scheme. Rows that are NaN or not wanted give NaN."""
        usable = np.isfinite(inputs).all(axis=1)
        rows = np.flatnonzero(usable if wanted is None else usable & wanted)
        result = np.full((len(inputs), len(self.job.scheme.classes)), np.nan)
        result[rows] = 0
        for start in range(0, len(rows), ROWS_AT_ONCE):
            part = rows[start : start + ROWS_AT_ONCE]
            block = inputs[part].astype(np.float64)
            if self.projection is not None:
                block = block @ self.projection.T
            require(block.shape[1] == len(self.mean), f"the model takes {len(self.mean)} inputs, not {block.shape[1]}")
            result[np.ix_(part, self.columns)] = predict(self.predictor, (block - self.mean) / self.scale)
        return result

    def to_model(self, name: str, montage: Montage | None = None, provenance: Mapping[str, Any] | None = None) -> Model:
        if isinstance(self.predictor, Unstorable):
            raise InputError("this classifier fits none of the model shapes, so it cannot be saved or held to a size")
        return Model(name, self.job.task(self), self.mean, self.scale, self.predictor, montage, provenance or {})


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a model said about one recording. Only the `tested` rows count. Each job adds what its scores need."""

    recording: LabelledRecording
    tested: Flags
    probabilities: Floats


@dataclass(frozen=True)
class PlotSeries:
    """What a report draws of one outcome: hypnograms as class names and indices, and a detector's course."""

    hypnograms: Mapping[str, tuple[Sequence[str], Integers]]
    probabilities: Floats | None = None
    states: Integers | None = None
    threshold: float | None = None


class Job(ABC):
    """A kind of model with its feature set. `name` is that set's, and `columns` are what it measures."""

    name: str
    columns: tuple[str, ...]
    scheme: Scheme
    confusion_classes: tuple[str, ...]
    default_classifier: str
    compared_classifiers: tuple[str, ...]
    montage: Montage | None = None  # The kind of electrode that the model is for, if the user has said.
    extra_columns = 0  # What `predict` gives after the classes' probabilities.
    needs_validation = False  # Whether a fit is unfinished until `finish` has seen predictions for unseen people.

    @property
    @abstractmethod
    def settings(self) -> object:
        """All that `measure` depends on, besides the entry."""

    @abstractmethod
    def measure(self, entry: ManifestEntry) -> Arrays:
        """The slow part of loading, which is cached."""

    @abstractmethod
    def label(self, entry: ManifestEntry, arrays: Arrays) -> LabelledRecording: ...

    @abstractmethod
    def draw(self, recordings: Sequence[LabelledRecording], limit: int, rng: np.random.Generator) -> Sample: ...

    def expect(self, recordings: Sequence[LabelledRecording]) -> None:  # noqa: B027 - it is optional.
        """Hear of all the recordings, before any rows are drawn from some of them."""

    @property
    def provenance(self) -> dict[str, Any]:
        """What a model's file should say of the job's own settings."""
        return {}

    def transitions(self, recordings: Sequence[LabelledRecording]) -> Floats | None:
        """Log-scores of one class following another, for a job that smooths."""
        return None

    @abstractmethod
    def predict(self, fit: FittedClassifier, recording: LabelledRecording, wanted: Flags) -> Floats:
        """A column for each class of the scheme."""

    def stored_form(self, predictor: Predictor) -> Predictor:
        """A freshly fitted classifier as it will be validated and saved."""
        return predictor

    def judged_rows(self, stages: Integers) -> Flags:
        """The rows by which two sizes of one classifier are compared."""
        return np.ones(len(stages), bool)

    def finish(
        self, fit: FittedClassifier, recordings: Sequence[LabelledRecording], probabilities: Sequence[Floats] | None
    ) -> tuple[FittedClassifier, list[Outcome]]:
        """Complete a fit from predictions for unseen rows, where there are any, and give their outcomes."""
        return fit, []

    @abstractmethod
    def outcome(
        self, recording: LabelledRecording, parts: Sequence[tuple[FittedClassifier, Flags]], in_sequence: bool
    ) -> Outcome:
        """Each fit predicts its own rows. Unless they are `in_sequence`, there are no alerts and no smoothing."""

    @abstractmethod
    def score(self, outcomes: Sequence[Any], sensitivity: Sensitivity, *, intervals: bool = True) -> Metrics: ...

    @abstractmethod
    def more_scores(self, outcomes: Sequence[Any], sensitivity: Sensitivity, detailed: bool) -> dict[str, Any]:
        """Those of `out_of_bed`, `joined_clips`, `sensitivities` and `samples` that suit the job."""

    @abstractmethod
    def class_curves(self, outcomes: Sequence[Any]) -> dict[str, tuple[Flags, Floats]]:
        """For each ROC curve, whether each row is of its class, and its probability."""

    def caveats(self, fit: FittedClassifier, outcomes: Sequence[Any]) -> list[str]:
        """What the user must be warned of, given a finished fit's validation."""
        return []

    def trade_off(self, outcomes: Sequence[Any]) -> dict[str, Floats]:
        """Points of false alerts an hour and onsets caught: a `curve`, and one for each sensitivity."""
        return {}

    @abstractmethod
    def track(self, outcome: Any, sensitivity: Sensitivity) -> PlotSeries: ...

    @abstractmethod
    def task(self, fit: FittedClassifier) -> DetectionTask | StagingTask: ...
