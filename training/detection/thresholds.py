"""Sets a detector's thresholds from predictions for people whom it was not fitted to."""

import functools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from edge.base.arrays import Floats, single
from edge.base.errors import InputError
from edge.decision.budgets import Cost, lowest_threshold
from edge.decision.simulated_driver import run_rule
from edge.features.sets import FeatureSet
from edge.models.operating_points import HELD, SEQUENTIAL, AlertRule, Sensitivity
from edge.models.shapes import Activation, Dense, Kernel, Trees
from edge.sources.montage import Montage, montage_of
from training.classifiers.problem import Predictor
from training.data.scored import Scored
from training.data.stages import Stage
from training.detection.alerts import is_out_of_bed, mark_alerts, sounds

DEFAULT_THRESHOLDS = {Sensitivity.LOW: 0.85, Sensitivity.NORMAL: 0.7, Sensitivity.HIGH: 0.5}
RANGES = {Sensitivity.LOW: (0.45, 0.95), Sensitivity.NORMAL: (0.3, 0.88), Sensitivity.HIGH: (0.22, 0.75)}
CHIMES_PER_HOUR, DROWSY_RANGE = 1.8, (0.22, 0.75)
MIN_OUT_OF_BED_S = 1800
# What multiplies the two limits where there is only wake in bed. Much of it follows sleep, with the alarm still
# on, so that share says little, and the count of alerts must carry the choice.
IN_BED_ALLOWANCE = (1.6, 5.0)

Predicted = Sequence[tuple[Scored, Floats]]


def rule_kind(features: FeatureSet) -> AlertRule:
    """The other sets' classifiers are too unsteady for one sure window to raise the alarm."""
    return SEQUENTIAL if features.name == "rolling" else HELD


def default_rules(features: FeatureSet) -> dict[Sensitivity, AlertRule]:
    return {level: rule_kind(features).at(on) for level, on in DEFAULT_THRESHOLDS.items()}


def _wake_hours(wake: Predicted) -> float:
    return float(sum((recording.timeline == Stage.W).sum() * recording.step_s for recording, _ in wake) / 3600)


def _cost(rule: AlertRule, wake: Predicted) -> Cost:
    alerts = alarm_s = 0.0
    for recording, p in wake:
        alarm = run_rule(rule, p, recording.step_s)[1] > 0
        if alarm.any():
            alerts += mark_alerts(recording.timeline, alarm, recording.step_s).false_alerts.sum()
            alarm_s += (alarm & (recording.timeline == Stage.W)).sum() * recording.step_s
    hours = max(_wake_hours(wake), MIN_OUT_OF_BED_S / 3600)
    return Cost(alerts / hours, alarm_s / hours / 36)


def _with_drowsy(rule: AlertRule, wake: Predicted) -> AlertRule:
    def will_do(drowsy: float) -> bool:
        count = sum(len(sounds(replace(rule, drowsy=drowsy), p, r.step_s)[0]) for r, p in wake)
        return count <= CHIMES_PER_HOUR * _wake_hours(wake)

    lowest, highest = (min(limit, rule.on) for limit in DROWSY_RANGE)
    return replace(rule, drowsy=min(round(lowest_threshold(will_do, lowest, highest), 3), rule.on))


def _telling_wake(everything: Predicted, site: Montage | None) -> Predicted | None:
    """Wake out of bed, if there is enough; and only on a forehead or only off it, if there is enough of that."""
    wake = [(recording, p) for recording, p in everything if is_out_of_bed(recording)]
    alike = [(r, p) for r, p in wake if site and (montage_of(r.site) is Montage.FRONTAL) == (site is Montage.FRONTAL)]
    return next((own for own in (alike, wake) if 3600 * _wake_hours(own) >= MIN_OUT_OF_BED_S), None)


def choose_rules(
    everything: Predicted, kind: AlertRule, budget: Cost, site: Montage | None
) -> dict[Sensitivity, AlertRule]:
    """For each sensitivity, the lowest threshold that keeps to its budget; and likewise for the chime."""
    out_of_bed = _telling_wake(everything, site)
    if out_of_bed is None:
        budget = Cost(budget.false_alerts_per_hour * IN_BED_ALLOWANCE[0], budget.alarm_percent * IN_BED_ALLOWANCE[1])
    cost = functools.cache(lambda on: _cost(kind.at(on), out_of_bed or everything))

    def rule(level: Sensitivity) -> AlertRule:
        chosen = kind.at(lowest_threshold(lambda on: cost(on).fits(budget.at(level)), *RANGES[level]))
        return _with_drowsy(chosen, out_of_bed) if out_of_bed and kind.rise else chosen

    return {level: rule(level) for level in Sensitivity}


def shift_for_tpr(recordings: Sequence[Scored], probabilities: Sequence[Floats], tpr: float) -> float:
    """What to add to the log-odds so that this share of stage 1 lies above a half."""
    stage_one = np.concatenate([p[r.stages == Stage.S1] for r, p in zip(recordings, probabilities, strict=True)])
    if np.isnan(stage_one).all():
        raise InputError("--target-tpr needs stage 1 in the data, and there is none")
    return float(-logit(np.clip(np.nanquantile(stage_one, 1 - tpr), 1e-6, 1 - 1e-6)))


def shifted_probabilities(probabilities: Floats, shift: float) -> Floats:
    return np.asarray(expit(logit(np.clip(probabilities, 1e-12, 1 - 1e-12)) + shift))


def shifted(predictor: Predictor, shift: float) -> Predictor:
    """The classifier with `shift` added to its log-odds."""
    if not isinstance(predictor, Dense | Kernel | Trees) or predictor.activation != Activation.LOGISTIC:
        raise InputError("--target-tpr needs a classifier that gives log-odds, such as network, xgboost or rbf-svm")
    if isinstance(predictor, Dense):
        *hidden, last = predictor.layers
        return Dense((*hidden, replace(last, bias=single(last.bias + shift))))
    return replace(predictor, bias=single(predictor.bias + shift))
