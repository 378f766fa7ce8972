"""Fits the eyes' classifier, and sets its thresholds on wearers whom a fit has left out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats
from edge.decision.eyes import shut_odds
from edge.models.evaluator import assemble
from edge.models.fixed_point import round_trees_down
from edge.models.operating_points import Sensitivity, log_odds
from edge.models.shapes import Trees
from edge.models.tasks import EyesTask
from edge.scoring.budgets import Cost, lowest_threshold
from edge.scoring.simulated_driver import ANSWER_S
from training.classifiers.tree_arrays import from_xgboost
from training.eyes.examples import Examples, examples_of
from training.eyes.recordings import EyeRecording, find_closings
from training.validation.workers import in_parallel, quiet

TREES = {"n_estimators": 64, "max_depth": 4, "learning_rate": 0.3, "min_child_weight": 10, "max_bin": 64}
FOLDS = 4
BUDGET = Cost(false_alerts_per_hour=0.7)
THRESHOLD_RANGE = (0.3, 0.98)


def _fit(examples: Examples) -> Trees:
    from xgboost import XGBClassifier

    booster = XGBClassifier(base_score=0.5, n_jobs=1, **TREES)
    return round_trees_down(from_xgboost(booster.fit(examples.inputs, examples.shut, sample_weight=examples.weights)))


@dataclass(frozen=True, eq=False)
class _Looks:
    """Each time that a closing was weighed in one recording of wake."""

    times_s: Floats
    ages_s: Floats
    odds: Floats

    @classmethod
    def of(cls, recording: EyeRecording, trees: Trees) -> "_Looks":
        times_s, inputs = find_closings(recording.lobes, recording.usable, recording.is_high_passed)
        ages_s = inputs[:, 0]
        pairs = zip(assemble(trees).predict(inputs)[:, 0], ages_s, strict=True)
        return cls(times_s, ages_s, np.array([shut_odds(p, age_s, recording.is_high_passed) for p, age_s in pairs]))

    def count_alerts(self, on: float) -> int:
        count = 0
        answered_s = -math.inf
        sure = self.odds >= log_odds(on)
        for time_s, age_s in zip(self.times_s[sure], self.ages_s[sure], strict=True):
            if time_s - age_s > answered_s:
                count += 1
                answered_s = time_s + ANSWER_S
        return count


def _thresholds(looks: Sequence[_Looks], hours: float) -> dict[Sensitivity, float]:
    def lowest(level: Sensitivity) -> float:
        allowed = BUDGET.at(level).false_alerts_per_hour * hours
        return lowest_threshold(lambda on: sum(one.count_alerts(on) for one in looks) <= allowed, *THRESHOLD_RANGE)

    return {level: round(lowest(level), 3) for level in Sensitivity}


def fit_eyes(recordings: Sequence[EyeRecording], budget_dataset: str, seed: int = 0) -> EyesTask:
    """The recordings are of wake. The thresholds keep to the budget in those of `budget_dataset`."""
    rng = np.random.default_rng(seed)
    examples = [examples_of(recording, rng) for recording in recordings]
    subjects = sorted({recording.entry.subject for recording in recordings})
    folds = [subjects.index(recording.entry.subject) % FOLDS for recording in recordings]

    def fit_without(left_out: int) -> Trees:
        return _fit(Examples.joined([part for part, fold in zip(examples, folds, strict=True) if fold != left_out]))

    *fits, whole = in_parallel(fit_without, range(FOLDS + 1), quiet, "")
    charged = [pair for pair in zip(recordings, folds, strict=True) if pair[0].entry.dataset == budget_dataset]
    looks = [_Looks.of(recording, fits[fold]) for recording, fold in charged]
    return EyesTask(whole, _thresholds(looks, sum(recording.hours for recording, _ in charged)))
