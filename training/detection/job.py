"""Live detection, as the shared code meets it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.base.errors import require
from edge.decision.budgets import Cost
from edge.decision.simulated_driver import fuse_all
from edge.features.sets import FeatureSet
from edge.models.model import Detection, Model
from edge.models.operating_points import Sensitivity
from edge.sources.montage import Montage
from training.classifiers.catalogue import PAPER_DETECTORS
from training.data.entry import Entry
from training.data.scored import Arrays, Scored
from training.data.stages import STAGE_NAMES, WAKE_OR_SLEEP, Stage
from training.detection import rows
from training.detection.alerts import is_out_of_bed
from training.detection.outcome import Course
from training.detection.sampling import Sampler
from training.detection.scoring import score_detection, trade_off, wake_against_stage_one
from training.detection.thresholds import (
    choose_rules,
    default_rules,
    rule_kind,
    shift_for_tpr,
    shifted,
    shifted_probabilities,
)
from training.validation.intervals import Score
from training.validation.job import Fit, Job, Outcome, Sample, Track
from training.validation.recipe import Choices


@dataclass
class DetectionJob(Job):
    """`montage` is the kind of electrode that the model is for, which is preferred where an entry names no channel."""

    features: FeatureSet
    augments: bool = False
    target_tpr: float | None = None
    montage: Montage | None = None
    budget: Cost = field(default_factory=Cost)
    seed: int = 0

    def __post_init__(self) -> None:
        self.name, self.columns, self.scheme = self.features.name, self.features.columns, WAKE_OR_SLEEP
        self.confusion_classes, self.needs_validation = ("W", "S1"), True
        self.default_classifier, self.compared_classifiers = "network", PAPER_DETECTORS
        self._sampler = Sampler(self.features, self.augments, self.montage, self.seed)

    @classmethod
    def chosen(cls, features: FeatureSet, choices: Choices) -> "DetectionJob":
        live = f"the live set {features.name} tells wake from sleep"
        require(not choices.feature_options, f"{features.name} is a live feature set, and has no settings to change")
        require(not choices.scheme, f"--scheme is for the staging sets night, imbef and psg; {live}")
        require(not choices.selector, f"--select is for the staging sets; {live}")
        require(choices.target_tpr is None or 0 < choices.target_tpr < 1, "--target-tpr must lie between 0 and 1")
        require(
            choices.site in (None, "central", "frontal"), f"unknown site {choices.site!r}; choose central or frontal"
        )
        budget = Cost(choices.false_alerts or Cost.false_alerts_per_hour, choices.alarm_percent or Cost.alarm_percent)
        augments, site = (
            choices.augment and features.context is not None,
            Montage(choices.site) if choices.site else None,
        )
        return cls(features, augments, choices.target_tpr, site, budget, choices.seed)

    @property
    def settings(self) -> object:
        return self.features.number, self.augments, self.montage

    def measure(self, entry: Entry) -> Arrays:
        return rows.measure(entry, self.features, self.montage, self.augments)

    def label(self, entry: Entry, arrays: Arrays) -> Scored:
        return rows.label(entry, arrays, self.features)

    def draw(self, recordings: Sequence[Scored], limit: int, rng: np.random.Generator) -> Sample:
        return self._sampler.draw(recordings, limit, rng)

    def expect(self, recordings: Sequence[Scored]) -> None:
        self._sampler.expect(recordings)

    @property
    def provenance(self) -> dict[str, Any]:
        return {"budget": asdict(self.budget)}

    def predict(self, fit: Fit, recording: Scored, wanted: Flags) -> Floats:
        """The electrodes are joined as they are live."""
        count, monitored = rows.electrode_counts(recording)
        each = [fit.probabilities(rows.inputs_of(recording, self.features, index), wanted) for index in range(count)]
        measured = [rows.windows_of(recording, index).features for index in range(count * (count > 1))]
        sleep = fuse_all([own[:, 1] for own in each], measured, monitored)
        return np.column_stack([1 - sleep, sleep])

    def judged_rows(self, stages: Integers) -> Flags:
        return stages <= (Stage.S1 if (stages == Stage.S1).any() else Stage.SLEEP)

    def finish(
        self, fit: Fit, recordings: Sequence[Scored], probabilities: Sequence[Floats] | None
    ) -> tuple[Fit, list[Outcome]]:
        if probabilities is None:
            return replace(fit, rules=default_rules(self.features)), []
        sleep = [p[:, 1].copy() for p in probabilities]
        if self.target_tpr:
            shift = shift_for_tpr(recordings, sleep, self.target_tpr)
            fit = replace(fit, predictor=shifted(fit.predictor, shift))
            sleep = [shifted_probabilities(p, shift) for p in sleep]
        predicted = list(zip(recordings, sleep, strict=True))
        fit = replace(fit, rules=choose_rules(predicted, rule_kind(self.features), self.budget, self.montage))
        return fit, [Course.whole(recording, p, fit.rules) for recording, p in predicted]

    def outcome(self, recording: Scored, parts: Sequence[tuple[Fit, Flags]], in_sequence: bool) -> Course:
        sleep = np.full(len(recording.stages), np.nan)
        for fit, own in parts:
            sleep[own] = self.predict(fit, recording, own)[own, 1]
        tested = np.logical_or.reduce([own for _, own in parts])
        at_a_half = dict.fromkeys(Sensitivity, rule_kind(self.features).at(0.5))  # As published.
        return Course(recording, tested, sleep, [(fit.rules or at_a_half, own) for fit, own in parts if in_sequence])

    def score(self, outcomes: Sequence[Course], sensitivity: Sensitivity, *, intervals: bool = True) -> Score:
        return score_detection(outcomes, sensitivity, intervals=intervals)

    def more_scores(self, outcomes: Sequence[Course], sensitivity: Sensitivity, detailed: bool) -> dict[str, Any]:
        if not outcomes[0].parts:
            return {}
        wake = [outcome for outcome in outcomes if is_out_of_bed(outcome.recording)]
        levels = list(Sensitivity) if detailed else [sensitivity]
        out_of_bed = {level: self.score(wake, level) if wake else None for level in levels}
        sensitivities = {
            str(level): {"overall": self.score(outcomes, level), "out_of_bed": out_of_bed[level]}
            for level in levels * detailed
        }
        return {"out_of_bed": out_of_bed[sensitivity], "sensitivities": sensitivities}

    def class_curves(self, outcomes: Sequence[Course]) -> dict[str, tuple[Flags, Floats]]:
        return {"stage 1 against wake": wake_against_stage_one(outcomes)}

    def thresholds(self, outcomes: Sequence[Course]) -> dict[str, float]:
        means = {str(level): float(np.mean([own.threshold(level) for own in outcomes])) for level in Sensitivity}
        return means if len(set(means.values())) > 1 else super().thresholds(outcomes)

    def trade_off(self, outcomes: Sequence[Course]) -> dict[str, Floats]:
        return trade_off(outcomes) if outcomes[0].parts else {}

    def track(self, outcome: Course, sensitivity: Sensitivity) -> Track:
        scored = {"scored": (STAGE_NAMES[:-1], outcome.recording.timeline)}
        states = outcome.run(sensitivity)[0] if outcome.parts else None
        return Track(scored, outcome.probabilities, states, outcome.threshold(sensitivity))

    def task(self, fit: Fit) -> Detection:
        return Detection(self.features, fit.rules or default_rules(self.features))


def detector_fit(model: Model) -> Fit:
    task = model.require_detection()
    job = DetectionJob(task.features, montage=model.montage)
    return Fit(job, job.scheme.classes, model.mean, model.scale, model.classifier, rules=task.rules)
