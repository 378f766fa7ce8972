"""Fits a model's thresholds to one wearer: above their wake, and below their dozes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from edge.base.arrays import Flags
from edge.base.errors import InputError
from edge.base.text import counted
from edge.decision.budgets import Cost
from edge.decision.simulated_driver import run_policy
from edge.decision.wearer_data import WearerRecord
from edge.models.model import Model
from edge.models.operating_points import AlertRule, Sensitivity, log_odds, probability

LEAST_WAKE_MIN = 10
# In log-odds from the model's own thresholds. The ceilings are what keep the detector from going deaf.
MOST_LOWERED, MOST_LOWERED_FOR_DOZES, MOST_RAISED, STEP = 0.5, 1.0, 1.2, 0.1
HIGHEST_THRESHOLD = 0.92
MOST_FALSE_ALERTS = (
    1.5  # An hour at `normal`. A model's own budget also allows for wearers and sites that it never met.
)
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

    @property
    def shortfall(self) -> str | None:
        """What the new threshold cannot do."""
        rate, limit = self.cost_after.false_alerts_per_hour, self.budget.false_alerts_per_hour
        allowed = f"keep within {limit:g} false alerts an hour"
        if self.caught_after < self.dozes:
            return f"it cannot both catch every doze and {allowed}: it misses {self.dozes - self.caught_after}"
        if rate > limit and self.dozes:
            return f"it cannot both catch your dozes and {allowed}: it keeps the dozes, and raises {rate:.1f}"
        return f"it cannot {allowed}, even at the highest threshold that is safe" if rate > limit else None


def hours(records: Sequence[WearerRecord]) -> float:
    return sum(record.wake_s for record in records) / 3600


def measure(rule: AlertRule, records: Sequence[WearerRecord]) -> tuple[Cost, Flags]:
    """What a rule costs in the known wake, and whether it catches each known doze."""
    counts, wake_h = [record.count(rule) for record in records], max(hours(records), LEAST_WAKE_MIN / 60)
    alarm_s = sum(int((run_policy(rule, record.p).alarms & record.charged).sum()) for record in records)
    cost = Cost(sum(len(own.false_alerts) for own in counts) / wake_h, alarm_s / wake_h / 36)
    return cost, np.concatenate([own.delays_s >= 0 for own in counts])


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


def _check(records: Sequence[WearerRecord]) -> None:
    minutes, unmarked = 60 * hours(records), sum(record.unmarked for record in records)
    if minutes >= LEAST_WAKE_MIN or any(len(record.scored.onsets) for record in records):
        return
    problem = f"there are {minutes:.1f} minutes of known wake, and adapting needs at least {LEAST_WAKE_MIN}, or a doze"
    if unmarked and 60 * minutes < (1 - MAX_ASLEEP_SHARE) * sum(np.isfinite(record.p).sum() for record in records):
        problem = f"much of this looks like sleep: {problem}"
    cure = f". The time around {counted(unmarked, 'unmarked alert')} is left out; mark alerts with `nodoff review`"
    raise InputError(problem + cure * bool(unmarked))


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

    start = 0
    if 60 * hours(records) >= LEAST_WAKE_MIN:
        start = next((steps for steps in range(usual_lowest, highest) if affordable(steps - margin)), highest)
        start = min(start, 0) if affordable(0) else start  # Only false alerts are a reason to go up.
    kept = measure(current, records)[1]
    keeping = [steps for steps in range(start, lowest - 1, -1) if results[steps][1][kept].all()]
    if not keeping:
        return current
    within_budget = [steps for steps in keeping if affordable(steps)]
    return rule_at(max(within_budget or keeping[:1], key=lambda steps: results[steps][1].sum()))


def adapt_model(model: Model, records: Sequence[WearerRecord], name: str) -> tuple[Model, dict[Sensitivity, Change]]:
    """No doze that the model catches now is ever lost, whatever that costs in false alerts."""
    _check(records)
    task, originals = model.require_detection(), _originals(model)
    budget = Cost(**{key: _stored(model, "budget", key) or value for key, value in asdict(Cost()).items()})
    budget = replace(budget, false_alerts_per_hour=min(budget.false_alerts_per_hour, MOST_FALSE_ALERTS))
    changes, ceiling = {}, 1.0
    for level in Sensitivity:  # From low to high, so that each threshold can be held below the last.
        before = task.rules[level]
        after = _personal(originals[level], before, budget.at(level), records, ceiling)
        (cost_before, caught_before), (cost_after, caught) = measure(before, records), measure(after, records)
        dozes = len(caught), int(caught_before.sum()), int(caught.sum())
        changes[level], ceiling = Change(before, after, cost_before, cost_after, *dozes, budget.at(level)), after.on
    adapted = {"hours": round(hours(records), 2), "from": {level.value: rule.on for level, rule in originals.items()}}
    personal = replace(task, rules={level: change.after for level, change in changes.items()})
    provenance = {**model.provenance, "adapted": adapted}
    return Model(name, personal, model.mean, model.scale, model.classifier, model.montage, provenance), changes
