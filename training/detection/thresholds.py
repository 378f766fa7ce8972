"""Fits a detector's alert rules to predictions for people whom it was not fitted to."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from edge.base.arrays import Flags
from edge.features.sets import FeatureSet
from edge.models.operating_points import HELD, SEQUENTIAL, WAKING, AlertRule, Sensitivity, highest_off
from edge.scoring.alert_counting import count_answered
from edge.scoring.budgets import Cost, lowest_threshold
from edge.scoring.labels import ONSET_S
from edge.sources.montage import Montage, same_kind_of_site
from training.detection.trace import DetectionTrace, is_out_of_bed

DEFAULT_THRESHOLDS = {Sensitivity.LOW: 0.85, Sensitivity.NORMAL: 0.7, Sensitivity.HIGH: 0.5}
RANGES = {Sensitivity.LOW: (0.45, 0.97), Sensitivity.NORMAL: (0.3, 0.95), Sensitivity.HIGH: (0.22, 0.9)}
CHIMES_PER_HOUR = 1.8
DROWSY_RANGE = (0.22, 0.75)
LEAST_WAKE_H = 0.5
HIGHEST_OFF = 0.55  # Above this, an alarm would stop too often in sleep.

# The sequential rules that are tried: the evidence needed, then the rest, each answer's backoff and its cap.
RISES = (3.0, 5.0, 8.0)
ANSWERS = ((15.0, 0.5, 1.0), (12.0, 0.5, 1.0), (12.0, 1.0, 3.0))
# What ends an alarm, as `off` and `fall`: the first that the budget allows, since a driver who wakes can answer it.
ENDINGS = ((0.17, 24.0), (WAKING, 32.0), (WAKING, 16.0), (WAKING, 8.0))
LEAST_ONSETS = 10  # With fewer, the usual rule is kept.
LATEST_RETURN_S = 22  # Of the alarm, at the median, after a sleeper has answered it.


def rule_kind(features: FeatureSet) -> AlertRule:
    """The other sets' classifiers are too unsteady for one sure window to raise the alarm."""
    return SEQUENTIAL if features.name in ("rolling", "trend") else HELD


def default_rules(features: FeatureSet) -> dict[Sensitivity, AlertRule]:
    return {level: rule_kind(features).at(on) for level, on in DEFAULT_THRESHOLDS.items()}


@dataclass(frozen=True)
class WakeSample:
    """The seconds of some recordings in which alerts are charged to a budget. `name` is for the user."""

    name: str
    seconds: Sequence[tuple[DetectionTrace, Flags]]
    is_out_of_bed: bool = False

    @classmethod
    def clear(cls, name: str, traces: Sequence[DetectionTrace]) -> "WakeSample":
        return cls(name, [(trace, trace.scored.clear_wake) for trace in traces if trace.scored.clear_wake.any()])

    @classmethod
    def out_of_bed(cls, traces: Sequence[DetectionTrace]) -> "WakeSample":
        sample = cls.clear("out-of-bed wake", [trace for trace in traces if is_out_of_bed(trace.recording)])
        return replace(sample, is_out_of_bed=True)

    @property
    def hours(self) -> float:
        return sum(np.count_nonzero(rows) for _, rows in self.seconds) / 3600

    def _per_hour(self, counts: Sequence[int]) -> float:
        return sum(counts) / max(self.hours, LEAST_WAKE_H)

    def false_alerts_per_hour(self, rule: AlertRule) -> float:
        runs = ((trace.scored, trace.run_rule(rule, trace.scored.wake), rows) for trace, rows in self.seconds)
        return self._per_hour([len(count_answered(*run).false_alerts) for run in runs])

    def alarm_percent(self, rule: AlertRule) -> float:
        """With nobody answering. Only clear wake counts, as an alarm rightly outlasts sleep a little."""
        alarms = (trace.run_rule(rule).alarms & trace.scored.clear_wake for trace, _ in self.seconds)
        alarm_s_per_hour = self._per_hour([int(alarm.sum()) for alarm in alarms])
        return 100 * alarm_s_per_hour / 3600

    def chimes_per_hour(self, rule: AlertRule) -> float:
        return self._per_hour([int(trace.run_rule(rule).chimes[rows].sum()) for trace, rows in self.seconds])


def _telling_wake(at_site: Sequence[DetectionTrace], everything: Sequence[DetectionTrace]) -> WakeSample:
    """The first of these that is long enough, from the most like a drive to the least."""
    samples = [
        WakeSample.out_of_bed(at_site),
        WakeSample.out_of_bed(everything),
        WakeSample.clear("clear wake", everything),
    ]
    any_wake = WakeSample("wake", [(trace, trace.scored.settled_wake) for trace in everything])
    return next((sample for sample in samples if sample.hours >= LEAST_WAKE_H), any_wake)


class RuleFitter:
    """`budget` is for the wake that is most like a drive. `in_bed_budget` also limits false alerts before sleep."""

    def __init__(
        self, traces: Sequence[DetectionTrace], budget: Cost, in_bed_budget: float | None, site: Montage | None
    ) -> None:
        def alike(trace: DetectionTrace) -> bool:  # Tables name no site, and are taken for Sleep-EDF's forehead.
            return same_kind_of_site(trace.recording.site or "Fpz", site)

        at_site = [trace for trace in traces if alike(trace)]
        self._budget = budget
        self._wake = _telling_wake(at_site, traces)
        self._sleepers = [trace for trace in at_site or traces if len(trace.scored.sleep_onsets)]
        self._limits = [(self._wake, budget.false_alerts_per_hour)]
        if in_bed_budget:
            in_bed = [trace for trace in at_site or traces if not is_out_of_bed(trace.recording)]
            self._limits.append((WakeSample.clear("clear wake in bed", in_bed), in_bed_budget))

    def _within_false_alerts(self, shape: AlertRule, level: Sensitivity) -> AlertRule:
        def will_do(on: float) -> bool:
            return all(
                wake.false_alerts_per_hour(shape.at(on)) <= Cost(limit).at(level).false_alerts_per_hour
                for wake, limit in self._limits
            )

        return shape.at(lowest_threshold(will_do, *RANGES[level]))

    def _within_alarm_time(self, rule: AlertRule, level: Sensitivity) -> AlertRule:
        """The alarm holds through dips for as long as the budget allows. A higher threshold would lose onsets."""

        def will_do(other: AlertRule) -> bool:
            return self._wake.alarm_percent(other) <= self._budget.at(level).alarm_percent

        if not rule.rise:  # Such a rule has only the one threshold.
            return rule.at(lowest_threshold(lambda on: will_do(rule.at(on)), rule.on, RANGES[level][1]))
        endings = (replace(rule, off=min(off, rule.off), fall=fall) for off, fall in ENDINGS)
        if holding := next(filter(will_do, endings), None):
            return holding
        highest = max(min(highest_off(rule.on), HIGHEST_OFF), rule.off)
        return replace(
            rule, off=round(lowest_threshold(lambda off: will_do(replace(rule, off=off)), rule.off, highest), 3)
        )

    def _with_drowsy(self, rule: AlertRule) -> AlertRule:
        def will_do(drowsy: float) -> bool:
            return self._wake.chimes_per_hour(replace(rule, drowsy=drowsy)) <= CHIMES_PER_HOUR

        lowest, highest = (min(limit, rule.on) for limit in DROWSY_RANGE)
        return replace(rule, drowsy=min(round(lowest_threshold(will_do, lowest, highest), 3), rule.on))

    def _merit(self, rule: AlertRule) -> float:
        """The onsets caught, of which one that takes the whole minute counts three quarters."""
        counts = (count_answered(trace.scored, trace.run_rule(rule, trace.scored.wake)) for trace in self._sleepers)
        return float(sum(np.nansum(1 - count.delays_s / (4 * ONSET_S)) for count in counts))

    def return_s(self, rule: AlertRule) -> float:
        """The median time for the alarm to return, when it is answered a minute into sleep."""
        gaps_s = []
        for trace in self._sleepers:
            moments = trace.scored.sleep_onsets + ONSET_S - 1
            answers = trace.scored.wake.copy()
            moments = moments[moments < len(answers)]  # A trial may end soon after its doze.
            answers[moments] = True
            alarms = trace.run_rule(rule, answers).alarms
            for t in moments[alarms[moments]]:
                if (trace.scored.seconds[t : t + ONSET_S] > 0).sum() == ONSET_S:
                    gaps_s.append(np.append(alarms[t + 1 : t + ONSET_S], True).argmax() + 1)
        return float(np.median(gaps_s)) if gaps_s else 0.0

    def _best_shape(self, usual: AlertRule) -> AlertRule:
        """The rule that catches most within the budget. It must beat the usual one by a whole onset."""
        if not usual.rise or sum(len(trace.scored.sleep_onsets) for trace in self._sleepers) < LEAST_ONSETS:
            return usual
        best = usual
        most = self._merit(self._within_false_alerts(usual, Sensitivity.NORMAL)) + 1
        for rise, (rest_s, backoff, cap) in itertools.product(RISES, ANSWERS):
            shape = replace(usual, rise=rise, rest_s=rest_s, backoff=backoff, max_backoff=cap)
            rule = self._within_false_alerts(shape, Sensitivity.NORMAL)
            if (merit := self._merit(rule)) > most and self.return_s(rule) <= LATEST_RETURN_S:
                best = shape
                most = merit
        return best

    def rules(self, usual: AlertRule) -> dict[Sensitivity, AlertRule]:
        """For each sensitivity, the lowest thresholds that keep to its budget; and likewise for the chime."""
        shape = self._best_shape(usual)
        rules = {
            level: self._within_alarm_time(self._within_false_alerts(shape, level), level) for level in Sensitivity
        }
        chimes = usual.rise and self._wake.is_out_of_bed
        return {level: self._with_drowsy(rule) if chimes else rule for level, rule in rules.items()}

    def misses(self, rule: AlertRule) -> list[str]:
        """How the rule for `normal` exceeds its budget, if it does."""
        found = [
            f"{rate:.1f} false alerts an hour of {wake.name}, where the budget is {limit:g}"
            for wake, limit in self._limits
            if (rate := wake.false_alerts_per_hour(rule)) > 1.05 * limit  # Thresholds are rounded.
        ]
        if (percent := self._wake.alarm_percent(rule)) > 1.05 * (limit := self._budget.alarm_percent):
            found.append(f"an alarm in {percent:.1f} % of {self._wake.name}, where the budget is {limit:g} %")
        return found
