"""Fits a model's thresholds to one wearer: above their wake, and below their dozes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.text import counted
from edge.models.model import Model
from edge.models.operating_points import AlertRule, Sensitivity, log_odds, probability
from edge.personal.wearer_data import WearerRecord
from edge.scoring.alert_counting import AlertCounts
from edge.scoring.budgets import Cost
from edge.scoring.labels import ONSET_S
from edge.scoring.simulated_driver import run_policy

LEAST_WAKE_MIN = 10
# In log-odds from the model's own thresholds. The ceilings are what keep the detector from going deaf.
MOST_LOWERED = 0.5
MOST_LOWERED_FOR_DOZES = 1.0
MOST_RAISED = 1.2
STEP = 0.1
HIGHEST_THRESHOLD = 0.92
# An hour at `normal`. A model's own budget also allows for wearers and sites that it never met.
MOST_FALSE_ALERTS = 1.5
MOST_DELAYED_S = 5  # No doze that is caught now may be caught later by more than this.
LEAST_GAIN = 0.5  # A higher threshold costs dozes that nobody has recorded, so it must spare this share of the alerts.
TYPICAL_DOZE_ODDS = 1.5  # Above the model's own threshold.
# Another day differs from the recorded ones, and the more so the less was recorded. In log-odds, for one hour.
MARGIN = 0.5
MAX_ASLEEP_SHARE = 0.5  # A recording with more of its time around unmarked alerts than this may be one of sleep.


@dataclass(frozen=True)
class Change:
    """One sensitivity before and after adapting, measured on the recordings that it was adapted to."""

    before: AlertRule
    after: AlertRule
    cost_before: Cost
    cost_after: Cost
    dozes: int = 0
    caught_before: int = 0
    caught_after: int = 0
    budget: Cost = field(default_factory=Cost)
    delay_before_s: float = math.nan  # The median of the dozes that both catch, or with none, of a typical doze.
    delay_after_s: float = math.nan

    @property
    def shortfall(self) -> str | None:
        """What the new threshold cannot do."""
        rate = self.cost_after.false_alerts_per_hour
        limit = self.budget.false_alerts_per_hour
        allowed = f"keep within {limit:g} false alerts an hour"
        if self.caught_after < self.dozes:
            return f"it cannot both catch every doze and {allowed}: it misses {self.dozes - self.caught_after}"
        if rate > limit and self.dozes:
            return f"it cannot both catch your dozes and {allowed}: it keeps the dozes, and raises {rate:.1f}"
        return f"it cannot {allowed}, at any threshold that is safe" if rate > limit else None


def hours(records: Sequence[WearerRecord]) -> float:
    return sum(record.wake_s for record in records) / 3600


def _delays_s(record: WearerRecord, counts: AlertCounts) -> Floats:
    """One for every doze, with NaN for those that were missed or cannot be told."""
    by_onset = dict(zip(counts.onsets.tolist(), counts.delays_s.tolist(), strict=True))
    return np.array([by_onset.get(onset, math.nan) for onset in record.scored.sleep_onsets.tolist()])


def measure(rule: AlertRule, records: Sequence[WearerRecord]) -> tuple[Cost, Floats]:
    """What a rule costs in the known wake, and how soon it catches each known doze."""
    counts = [record.count(rule) for record in records]
    wake_h = max(hours(records), LEAST_WAKE_MIN / 60)
    false_alerts = sum(len(count.false_alerts) for count in counts)
    alarm_s = sum(int((run_policy(rule, record.p).alarms & record.charged).sum()) for record in records)
    cost = Cost(false_alerts / wake_h, 100 * alarm_s / (3600 * wake_h))
    return cost, np.concatenate(list(map(_delays_s, records, counts)))


def _typical_delay_s(rule: AlertRule, original: AlertRule) -> float:
    """For a doze whose log-odds climb from wake for 10 s, and then stay. A minute stands for a miss."""
    odds = np.interp(np.arange(ONSET_S), [0, 10], [-2, log_odds(original.on) + TYPICAL_DOZE_ODDS])
    alarms = run_policy(rule, 1 / (1 + np.exp(-odds))).alarms
    return float(np.append(alarms[:-1], True).argmax() + 1)


def _change(
    original: AlertRule, before: AlertRule, after: AlertRule, budget: Cost, records: Sequence[WearerRecord]
) -> Change:
    cost_before, delays_before_s = measure(before, records)
    cost_after, delays_after_s = measure(after, records)
    both = np.isfinite(delays_before_s + delays_after_s)
    if both.any():
        delays_s = float(np.median(delays_before_s[both])), float(np.median(delays_after_s[both]))
    else:
        delays_s = _typical_delay_s(before, original), _typical_delay_s(after, original)
    return Change(
        before=before,
        after=after,
        cost_before=cost_before,
        cost_after=cost_after,
        dozes=sum(len(record.count(after).onsets) for record in records),
        caught_before=int(np.isfinite(delays_before_s).sum()),
        caught_after=int(np.isfinite(delays_after_s).sum()),
        budget=budget,
        delay_before_s=delays_s[0],
        delay_after_s=delays_s[1],
    )


def _stored(model: Model, *path: str) -> float | None:
    """A positive number from the provenance, which is free-form."""
    value: Any = model.provenance
    for key in path:
        value = value.get(key) if isinstance(value, Mapping) else None
    return float(value) if isinstance(value, int | float) and 0 < value < 1e6 else None


def _originals(model: Model) -> dict[Sensitivity, AlertRule]:
    """The rules before any adapting, so that doing it again cannot climb further."""
    rules = model.require_detection().rules
    stored = {level: _stored(model, "adapted", "from", level) for level in rules}
    return {
        level: rule.at(min(on, 0.999)) if (on := stored[level]) and on > 0.01 else rule for level, rule in rules.items()
    }


def _check(records: Sequence[WearerRecord], marking_hint: str) -> None:
    minutes = 60 * hours(records)
    if minutes >= LEAST_WAKE_MIN or any(len(record.scored.sleep_onsets) for record in records):
        return
    problem = f"there are {minutes:.1f} minutes of known wake, and adapting needs at least {LEAST_WAKE_MIN}, or a doze"
    unmarked = sum(record.unmarked for record in records)
    disbelieved = sum(record.disbelieved for record in records)
    watched_s = sum(np.isfinite(record.p).sum() for record in records)
    if (unmarked or disbelieved) and 60 * minutes < (1 - MAX_ASLEEP_SHARE) * watched_s:
        problem = f"much of this looks like sleep: {problem}"
    if unmarked:
        alerts = counted(unmarked, "unmarked alert")
        problem += f". The time around {alerts} is left out; {marking_hint}"
    raise InputError(problem)


def _personal(
    original: AlertRule, current: AlertRule, budget: Cost, records: Sequence[WearerRecord], ceiling: float
) -> AlertRule:
    """Start from the threshold that suits the wake, and come down from it as far as the dozes need."""

    def rule_at(steps: int) -> AlertRule:
        on = probability(log_odds(original.on) + steps * STEP)
        return original.at(max(min(on, max(original.on, HIGHEST_THRESHOLD), ceiling), 0.01))

    lowest, usual_lowest, highest = (round(by / STEP) for by in (-MOST_LOWERED_FOR_DOZES, -MOST_LOWERED, MOST_RAISED))
    margin = round(MARGIN / math.sqrt(max(hours(records), 0.25)) / STEP)
    results = {steps: measure(rule_at(steps), records) for steps in range(lowest - margin, highest + 1)}

    def affordable(steps: int) -> bool:
        return results[steps][0].fits(budget)

    def spares_enough(steps: int) -> bool:
        return results[steps][0].false_alerts_per_hour <= LEAST_GAIN * results[0][0].false_alerts_per_hour

    start = 0
    if 60 * hours(records) >= LEAST_WAKE_MIN:
        start = next((steps for steps in range(usual_lowest, highest) if affordable(steps - margin)), highest)
        if affordable(0) or not (affordable(start) or spares_enough(start)):
            start = min(start, 0)

    delays_s = measure(current, records)[1]
    caught = np.isfinite(delays_s)

    def keeps_the_dozes(steps: int) -> bool:
        return bool((results[steps][1][caught] <= delays_s[caught] + MOST_DELAYED_S).all())

    keeping = [steps for steps in range(start, lowest - 1, -1) if keeps_the_dozes(steps)]
    if not keeping:
        return current
    within_budget = [steps for steps in keeping if affordable(steps)]
    return rule_at(max(within_budget or keeping[:1], key=lambda steps: np.isfinite(results[steps][1]).sum()))


def adapt_model(
    model: Model, records: Sequence[WearerRecord], name: str, marking_hint: str = "mark alerts with `nodoff review`"
) -> tuple[Model, dict[Sensitivity, Change]]:
    """No doze that the model catches now is ever lost, whatever that costs in false alerts."""
    _check(records, marking_hint)
    task = model.require_detection()
    originals = _originals(model)
    budget = Cost(**{key: _stored(model, "budget", key) or value for key, value in asdict(Cost()).items()})
    budget = replace(budget, false_alerts_per_hour=min(budget.false_alerts_per_hour, MOST_FALSE_ALERTS))
    changes = {}
    ceiling = 1.0
    for level in Sensitivity:  # From low to high, so that each threshold can be held below the last.
        before = task.rules[level]
        after = _personal(originals[level], before, budget.at(level), records, ceiling)
        changes[level] = _change(originals[level], before, after, budget.at(level), records)
        ceiling = after.on
    adapted = {"hours": round(hours(records), 2), "from": {level.value: rule.on for level, rule in originals.items()}}
    personal = replace(task, rules={level: change.after for level, change in changes.items()})
    provenance = {**model.provenance, "adapted": adapted}
    return Model(name, personal, model.mean, model.scale, model.classifier, model.montage, provenance), changes
