"""The training job for live detectors."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.base.errors import require
from edge.base.options import Option
from edge.features.sets import BANDS, FeatureSet
from edge.models.evaluator import assemble
from edge.models.fixed_point import round_network, round_trees
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.shapes import Classifier, Dense, Trees
from edge.models.stored_windows import classify_windows
from edge.models.tasks import DetectionTask
from edge.scoring.answered_run import AnsweredRun
from edge.scoring.budgets import Cost
from edge.scoring.simulated_driver import fuse_all
from edge.sources.montage import Montage
from training.classifiers.catalogue import PAPER_DETECTORS
from training.classifiers.training_set import Predictor
from training.data.entry import ManifestEntry
from training.data.labelled_recording import Arrays, LabelledRecording
from training.data.stages import STAGE_NAMES, WAKE_OR_SLEEP, Stage
from training.data.studies.labels import CLASS_NAMES
from training.detection import rows
from training.detection.calibration import shift_for_tpr, shifted, shifted_probabilities
from training.detection.detection_metrics import score_detection, trade_off, wake_against_stage_one
from training.detection.sampling.crown_rows import CrownRows
from training.detection.sampling.onset_rows import OnsetRows
from training.detection.sampling.sampler import Sampler
from training.detection.study_scores import StudyRun, study_metrics
from training.detection.thresholds import RANGES, RuleFitter, default_rules, rule_kind
from training.detection.trace import DetectionTrace, is_out_of_bed
from training.validation.confidence_intervals import Metrics
from training.validation.job import FittedClassifier, Job, Outcome, PlotSeries, Sample
from training.validation.recipe import TrainOptions

CHANCE_AREA = 0.65


def _study_run(trace: DetectionTrace, sensitivity: Sensitivity) -> StudyRun:
    entry = trace.recording.entry
    assert entry.study
    run = AnsweredRun.of_policy(trace.run(sensitivity, answered=True)) if trace.parts else None
    return StudyRun(entry.subject, entry.study, trace.by_second(trace.probabilities), run)


def chance_caveat(score: Metrics, *, of_study: bool) -> str | None:
    area = score.figures["roc_area"].value
    if area is None or area >= CHANCE_AREA:
        return None
    task = "drowsy against alert" if of_study else "stage 1"
    return f"the model is little or no better than chance: its ROC area for {task} is {area:.2f}"


@dataclass
class DetectionJob(Job):
    """`montage` is the kind of electrode that the model is for, which is preferred where an entry names no channel."""

    features: FeatureSet
    augments: bool = False
    target_tpr: float | None = None
    montage: Montage | None = None
    budget: Cost = field(default_factory=Cost)
    seed: int = 0
    in_bed_budget: float | None = None
    extra_columns = 1

    def __post_init__(self) -> None:
        self.name = self.features.name
        self.columns = self.features.columns
        self.scheme = WAKE_OR_SLEEP
        self.confusion_classes = ("W", "S1")
        self.needs_validation = True
        self.default_classifier = "network"
        self.compared_classifiers = PAPER_DETECTORS
        self._at_crown = self.augments and self.montage is Montage.CENTRAL
        usual = OnsetRows(self.features, self.augments, self.montage)
        self._sampler = Sampler(CrownRows(self.features) if self._at_crown else usual, self.seed)

    @classmethod
    def chosen(cls, features: FeatureSet, choices: TrainOptions) -> "DetectionJob":
        live = f"the live set {features.name} tells wake from sleep"
        require(not choices.feature_options, f"{features.name} is a live feature set, and has no settings to change")
        require(not choices.scheme, f"{Option.SCHEME} is for the staging sets night, imbef and psg; {live}")
        require(not choices.selector, f"{Option.SELECT} is for the staging sets; {live}")
        require(
            choices.target_tpr is None or 0 < choices.target_tpr < 1, f"{Option.TARGET_TPR} must lie between 0 and 1"
        )
        require(
            choices.site in (None, "central", "frontal"), f"unknown site {choices.site!r}; choose central or frontal"
        )
        limits = {
            Option.FALSE_ALERTS: choices.false_alerts,
            Option.FALSE_ALERTS_IN_BED: choices.false_alerts_in_bed,
            Option.ALARM_PERCENT: choices.alarm_percent,
        }
        for option, limit in limits.items():
            require(limit is None or 0 < limit < math.inf, f"{option} is {limit}, and a budget must be above 0")
        budget = Cost(choices.false_alerts or Cost.false_alerts_per_hour, choices.alarm_percent or Cost.alarm_percent)
        augments = choices.augment and features.number == BANDS
        site = Montage(choices.site) if choices.site else None
        return cls(
            features.guarded(), augments, choices.target_tpr, site, budget, choices.seed, choices.false_alerts_in_bed
        )

    @property
    def settings(self) -> object:
        return self.features.number, self.montage, self._at_crown

    def measure(self, entry: ManifestEntry) -> Arrays:
        return rows.measure(entry, self.features, self.montage, self._at_crown)

    def label(self, entry: ManifestEntry, arrays: Arrays) -> LabelledRecording:
        return rows.label(entry, arrays, self.features)

    def draw(self, recordings: Sequence[LabelledRecording], limit: int, rng: np.random.Generator) -> Sample:
        return self._sampler.draw(recordings, limit, rng)

    def expect(self, recordings: Sequence[LabelledRecording]) -> None:
        self._sampler.expect(recordings)

    @property
    def provenance(self) -> dict[str, Any]:
        in_bed = {"false_alerts_per_hour_in_bed": self.in_bed_budget} if self.in_bed_budget else {}
        return {"budget": asdict(self.budget) | in_bed}

    def _classify(
        self, fit: FittedClassifier, recording: LabelledRecording, electrode: int, wanted: Flags
    ) -> tuple[Floats, Flags]:
        """One electrode's probability of sleep, and whether a doze is under way."""
        if self.features.is_guarded and isinstance(fit.predictor, Classifier):
            program = assemble(fit.predictor, fit.mean, fit.scale)
            sleep, dozing = classify_windows(rows.windows_of(recording, electrode), self.features, program)
            return np.where(wanted, sleep, np.nan), dozing
        inputs = rows.inputs_of(recording, self.features, electrode)
        return fit.probabilities(inputs, wanted)[:, 1], np.zeros(len(wanted), bool)

    def predict(self, fit: FittedClassifier, recording: LabelledRecording, wanted: Flags) -> Floats:
        """Wake, sleep, and the sleepiest electrode's sleep. The electrodes are fused as they are live."""
        count, monitored = rows.electrode_counts(recording)
        each = [self._classify(fit, recording, index, wanted) for index in range(count)]
        powers = []
        if count > 1:
            powers = [rows.windows_of(recording, index).log_powers(self.features) for index in range(count)]
        dozing = [flags for _, flags in each] if self.features.is_guarded else None
        sleep, sleepiest = fuse_all([p for p, _ in each], powers, monitored, dozing)
        return np.column_stack([1 - sleep, sleep, sleepiest])

    def stored_form(self, predictor: Predictor) -> Predictor:
        if isinstance(predictor, Dense):
            return round_network(predictor)
        return round_trees(predictor) if isinstance(predictor, Trees) else predictor

    def judged_rows(self, stages: Integers) -> Flags:
        return stages <= (Stage.S1 if (stages == Stage.S1).any() else Stage.SLEEP)

    def finish(
        self, fit: FittedClassifier, recordings: Sequence[LabelledRecording], probabilities: Sequence[Floats] | None
    ) -> tuple[FittedClassifier, list[Outcome]]:
        if probabilities is None:
            return replace(fit, rules=default_rules(self.features)), []
        if self.target_tpr:
            shift = shift_for_tpr(recordings, [p[:, 1] for p in probabilities], self.target_tpr)
            fit = replace(fit, predictor=shifted(fit.predictor, shift))
            probabilities = [shifted_probabilities(p, shift) for p in probabilities]
        predicted = [
            (recording, p[:, 1].copy(), p[:, 2].copy()) for recording, p in zip(recordings, probabilities, strict=True)
        ]
        fitter = self._fitter(
            [DetectionTrace.whole(recording, sleep, {}, sleepiest) for recording, sleep, sleepiest in predicted]
        )
        rules = fitter.rules(rule_kind(self.features))
        outcomes: list[Outcome] = [
            DetectionTrace.whole(recording, p, rules, sleepiest) for recording, p, sleepiest in predicted
        ]
        return replace(fit, rules=rules), outcomes

    def _fitter(self, traces: Sequence[DetectionTrace]) -> RuleFitter:
        return RuleFitter(traces, self.budget, self.in_bed_budget, self.montage)

    def outcome(
        self, recording: LabelledRecording, parts: Sequence[tuple[FittedClassifier, Flags]], in_sequence: bool
    ) -> DetectionTrace:
        sleep, sleepiest = np.full((2, len(recording.stages)), np.nan)
        for fit, part_rows in parts:
            _, sleep[part_rows], sleepiest[part_rows] = self.predict(fit, recording, part_rows)[part_rows].T
        tested = np.logical_or.reduce([part_rows for _, part_rows in parts])
        at_a_half = dict.fromkeys(Sensitivity, rule_kind(self.features).at(0.5))  # As published.
        rules = [(fit.rules or at_a_half, part_rows) for fit, part_rows in parts if in_sequence]
        sole_fit = parts[0][0] if len(parts) == 1 else None
        return DetectionTrace(recording, tested, sleep, rules, sleepiest, sole_fit)

    def score(self, outcomes: Sequence[DetectionTrace], sensitivity: Sensitivity, *, intervals: bool = True) -> Metrics:
        studied = [_study_run(outcome, sensitivity) for outcome in outcomes if outcome.recording.entry.is_study]
        score = score_detection(outcomes, sensitivity, intervals=intervals)
        return score.beside(study_metrics(studied, intervals=intervals))

    def more_scores(
        self, outcomes: Sequence[DetectionTrace], sensitivity: Sensitivity, detailed: bool
    ) -> dict[str, Any]:
        if not outcomes[0].parts:
            return {}
        wake = [outcome for outcome in outcomes if is_out_of_bed(outcome.recording)]
        levels = list(Sensitivity) if detailed else [sensitivity]
        out_of_bed = {level: self.score(wake, level) if wake else None for level in levels}
        sensitivities = {
            str(level): {"overall": self.score(outcomes, level), "out_of_bed": out_of_bed[level]}
            for level in levels * detailed
        }
        joined = self.joined_clips(outcomes)
        return {
            "out_of_bed": out_of_bed[sensitivity],
            "joined_clips": self.score(joined, sensitivity) if len(joined) < len(wake) and joined else None,
            "sensitivities": sensitivities,
        }

    def joined_clips(self, outcomes: Sequence[DetectionTrace]) -> list[DetectionTrace]:
        """Each wearer's recordings of wake as one, since a context that starts afresh in each clip flatters."""
        fits = {outcome.recording: outcome.fit for outcome in outcomes if outcome.fit}
        joined = [(rows.join_clips(clips), fits[clips[0]]) for clips in rows.clip_groups(list(fits))]
        return [
            self.outcome(recording, [(fit, np.ones(len(recording.stages), bool))], True) for recording, fit in joined
        ]

    def caveats(self, fit: FittedClassifier, outcomes: Sequence[DetectionTrace]) -> list[str]:
        rule = fit.rules[Sensitivity.NORMAL]
        score = self.score(outcomes, Sensitivity.NORMAL, intervals=False)
        caught = score.figures["answered_caught_share"].value
        timer = score.figures["timer_caught_share"].value
        of_study = any(outcome.recording.entry.is_study for outcome in outcomes)
        found = [f"the model misses its budget: it gives {miss}" for miss in self._fitter(outcomes).misses(rule)]
        if not found and rule.on >= RANGES[Sensitivity.NORMAL][1]:
            found.append(f"the model's threshold is at its ceiling, {rule.on:g}, so it will catch little")
        if chance := chance_caveat(score, of_study=of_study):
            found.append(chance)
        elif caught is not None and caught <= (timer or 0):
            found.append(
                f"the model is no better than chance: it catches {100 * caught:.0f} % of onsets, as a timer would"
            )
        wanted = "drowsiness" if of_study else "stage 1"
        return [f"{text}. It needs more people, or more {wanted}" for text in found]

    def class_curves(self, outcomes: Sequence[DetectionTrace]) -> dict[str, tuple[Flags, Floats]]:
        of_study = all(outcome.recording.entry.is_study for outcome in outcomes)
        return {"drowsy against alert" if of_study else "stage 1 against wake": wake_against_stage_one(outcomes)}

    def trade_off(self, outcomes: Sequence[DetectionTrace]) -> dict[str, Floats]:
        return trade_off(outcomes) if outcomes[0].parts else {}

    def track(self, outcome: DetectionTrace, sensitivity: Sensitivity) -> PlotSeries:
        names = CLASS_NAMES if outcome.recording.entry.is_study else STAGE_NAMES[:-1]
        scored = {"scored": (names, outcome.recording.timeline)}
        states = outcome.run(sensitivity, answered=False).states if outcome.parts else None
        states = (
            None if states is None else states[round(outcome.recording.step_s) - 1 :: round(outcome.recording.step_s)]
        )
        return PlotSeries(scored, outcome.probabilities, states, outcome.threshold(sensitivity))

    def task(self, fit: FittedClassifier) -> DetectionTask:
        return DetectionTask(self.features, fit.rules or default_rules(self.features))


def detector_fit(model: Model) -> FittedClassifier:
    task = model.require_detection()
    job = DetectionJob(task.features, montage=model.montage)
    return FittedClassifier(job, job.scheme.classes, model.mean, model.scale, model.classifier, rules=task.rules)
