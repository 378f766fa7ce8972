"""The training job for whole-night staging."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, Rows, single
from edge.base.errors import InputError, require, warn
from edge.base.options import Option
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.schema import CheckedObject
from edge.models.shapes import check_array
from edge.models.tasks import StagingTask
from edge.sources.selection import ChannelOptions
from training.data.entry import ManifestEntry
from training.data.feature_tables import read_table
from training.data.labelled_recording import Arrays, LabelledRecording, clock_of, stages_of_rows
from training.data.stages import STAGE_NAMES, Scheme, Stage, find_scheme
from training.staging.sets.base import StagingSet
from training.staging.sets.registry import staging_set
from training.staging.smoothing import learn_transitions, likeliest, posteriors, stage_epochs, vote_shares
from training.staging.staging_metrics import StagingOutcome, score_staging, scored_epochs
from training.validation.confidence_intervals import Metrics
from training.validation.job import FittedClassifier, Job, PlotSeries, Sample
from training.validation.recipe import TrainOptions

MAX_CURVE_ROWS = 500_000


@dataclass
class StagingJob(Job):
    features: StagingSet
    scheme: Scheme

    def __post_init__(self) -> None:
        self.name = self.features.name
        self.columns = self.features.columns
        self.confusion_classes = self.scheme.classes
        self.default_classifier = self.features.classifiers[0]
        self.compared_classifiers = self.features.classifiers

    @classmethod
    def chosen(cls, name: str, choices: TrainOptions, first: ManifestEntry) -> "StagingJob":
        features = staging_set(name, choices.feature_options)
        for flag in ("target_tpr", "site", "false_alerts", "alarm_percent"):
            require(getattr(choices, flag) is None, f"--{flag.replace('_', '-')} is for the live sets, such as rolling")
        standard = "rk" if choices.labels == "rk" else "aasm"
        scheme = find_scheme(choices.scheme or f"{standard}{features.default_classes}")
        require(scheme.name != "rk6" or choices.labels != "aasm", "rk6 needs R&K labels: AASM has no stage 4")
        return cls(features if first.is_table else features.settled(first.open), scheme)

    @property
    def settings(self) -> object:
        return self.features

    def measure(self, entry: ManifestEntry) -> Arrays:
        known: Arrays = {}
        rows: Rows
        if entry.is_table:
            served = f"{entry.recording} is a feature table, which does not serve the set {self.name}; night does"
            require(self.features.reads_tables, served)
            channel = entry.channel or ""
            (rows, stages) = read_table(entry.recording)
            known = {"stages": stages}
        else:
            choice = ChannelOptions(entry.channel, rate_hz=entry.rate_hz, most=1)
            file = entry.open()
            channel, rows = self.features.measure(file, choice)
            known = clock_of(file)
        inputs = self.features.inputs(rows).astype(np.float32, copy=False)
        return {"inputs": inputs, "usable": ~np.isnan(inputs[:, 0]), "channel": np.array(channel), **known}

    def label(self, entry: ManifestEntry, arrays: Arrays) -> LabelledRecording:
        usable = arrays["usable"]
        step_s = self.features.step_s
        channel = str(arrays["channel"])
        stages = arrays["stages"] if entry.is_table else stages_of_rows(entry, arrays, len(usable), step_s, step_s)[0]
        if (coarse := (stages != Stage.UNSCORED) & (self.scheme.encode(stages) < 0)).any():
            names = ", ".join(STAGE_NAMES[stage] for stage in np.unique(stages[coarse]))
            problem = f"the scheme {self.scheme.name} cannot use {names}, which is {100 * coarse.mean():.0f} % of it"
            warn(f"{entry.hypnogram}: {problem}; choose a coarser {Option.SCHEME}")
            stages = np.where(coarse, np.int8(Stage.UNSCORED), stages)
        return LabelledRecording(entry, channel, channel, step_s, step_s, stages, stages, usable, arrays)

    def draw(self, recordings: Sequence[LabelledRecording], limit: int, rng: np.random.Generator) -> Sample:
        """Every scored row, or a random subset, with the classes as frequent as they are in the data."""
        sizes = [len(recording.labelled) for recording in recordings]
        counts = rng.multivariate_hypergeometric(sizes, min(limit, sum(sizes)))
        rows = [rng.choice(r.labelled, count, replace=False) for r, count in zip(recordings, counts, strict=True)]
        order = rng.permutation(int(counts.sum()))
        inputs = np.concatenate([r.arrays["inputs"][chosen] for r, chosen in zip(recordings, rows, strict=True)])[order]
        stages = np.concatenate([r.stages[chosen] for r, chosen in zip(recordings, rows, strict=True)])[order]
        subjects = np.unique([r.entry.subject for r in recordings], return_inverse=True)[1].repeat(counts)[order]
        note = f"subsampled {limit:,} of {sum(sizes):,} scored rows (--max-rows)" if limit < sum(sizes) else None
        return Sample(inputs.astype(np.float64), self.scheme.encode(stages), subjects, note)

    def transitions(self, recordings: Sequence[LabelledRecording]) -> Floats | None:
        nights = (self.scheme.encode(recording.stages) for recording in recordings)
        return learn_transitions(nights, len(self.scheme.classes)) if self.features.smooths else None

    def predict(self, fit: FittedClassifier, recording: LabelledRecording, wanted: Flags) -> Floats:
        return fit.probabilities(recording.arrays["inputs"], wanted)

    @property
    def rows_per_epoch(self) -> int:
        return round(self.features.epoch_s / self.features.step_s)

    def stage(self, fit: FittedClassifier, probabilities: Floats) -> Integers:
        """Each epoch's index among the scheme's classes, or -1; smoothed over the night if the fit has transitions."""
        epochs = stage_epochs(probabilities[:, fit.columns], self.rows_per_epoch, fit.transitions)
        return np.where(epochs < 0, -1, fit.columns[epochs])

    def confidence(self, fit: FittedClassifier, probabilities: Floats, epochs: Integers) -> Floats:
        """The probability of each epoch's class, or the share of its samples that voted for it; NaN with no class."""
        if self.rows_per_epoch > 1:
            probabilities = vote_shares(likeliest(probabilities), self.rows_per_epoch, probabilities.shape[1])
        shares = np.zeros_like(probabilities)
        shares[:, fit.columns] = posteriors(probabilities[:, fit.columns], fit.transitions)
        return np.where(epochs < 0, np.nan, shares[np.arange(len(epochs)), epochs])

    def outcome(
        self, recording: LabelledRecording, parts: Sequence[tuple[FittedClassifier, Flags]], in_sequence: bool
    ) -> StagingOutcome:
        p = np.full((len(recording.stages), len(self.scheme.classes)), np.nan)
        for fit, rows in parts:
            p[rows] = self.predict(fit, recording, rows)[rows]
        epochs = self.stage(parts[0][0], p) if len(parts) == 1 else stage_epochs(p, self.rows_per_epoch, None)
        return StagingOutcome(
            recording,
            np.logical_or.reduce([rows for _, rows in parts]),
            p,
            epochs,
            self.confidence(parts[0][0], p, epochs),
        )

    def score(self, outcomes: Sequence[StagingOutcome], sensitivity: Sensitivity, *, intervals: bool = True) -> Metrics:
        return score_staging(outcomes, self.scheme, intervals=intervals)

    def more_scores(
        self, outcomes: Sequence[StagingOutcome], sensitivity: Sensitivity, detailed: bool
    ) -> dict[str, Any]:
        return {"samples": score_staging(outcomes, self.scheme, by_row=True)} if self.rows_per_epoch > 1 else {}

    def class_curves(self, outcomes: Sequence[StagingOutcome]) -> dict[str, tuple[Flags, Floats]]:
        truth = np.concatenate([self.scheme.encode(outcome.recording.stages) for outcome in outcomes])
        p = np.concatenate([outcome.probabilities for outcome in outcomes])
        rows = np.flatnonzero((truth >= 0) & ~np.isnan(p[:, 0]))
        rows = rows[:: 1 + len(rows) // MAX_CURVE_ROWS]
        return {name: (truth[rows] == index, p[rows, index]) for index, name in enumerate(self.scheme.classes)}

    def track(self, outcome: StagingOutcome, sensitivity: Sensitivity) -> PlotSeries:
        names = self.scheme.classes
        return PlotSeries({"scored": (names, scored_epochs(outcome, self.scheme)), "staged": (names, outcome.epochs)})

    def task(self, fit: FittedClassifier) -> StagingTask:
        features = {"set": self.name, "settings": asdict(self.features)}
        if fit.projection is not None:
            features["projection"] = fit.projection.astype(np.float32).astype(str).astype(float).tolist()
        transitions = None if fit.transitions is None else single(fit.transitions)
        return StagingTask(features, self.scheme.name, fit.classes, self.features.epoch_s, transitions)


def stager_fit(model: Model) -> tuple[StagingJob, FittedClassifier]:
    task = model.require_staging()
    try:
        source = CheckedObject(dict(task.features), "features")
        features = staging_set(source.text("set"), source.child("settings").value)
        scheme = find_scheme(task.scheme)
        require(set(task.classes) <= set(scheme.classes), f"its classes are not those of the scheme {scheme.name}")
        require(features.epoch_s == task.epoch_s, "it gives two lengths of an epoch")
        require(features.is_settled, "it names no channels or rate")
        projection = source.numbers("projection") if source.has("projection") else None
        if projection is not None:
            width = features.inputs(np.ones((1, len(features.columns)))).shape[1]
            check_array("the projection", projection, len(model.mean), width)
    except InputError as error:
        raise InputError(f"cannot use the model {model.name!r}: {error}") from None
    job = StagingJob(features, scheme)
    return job, FittedClassifier(
        job, task.classes, model.mean, model.scale, model.classifier, projection, task.transitions
    )
