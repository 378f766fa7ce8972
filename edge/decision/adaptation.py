"""Fits a model's thresholds to one wearer's own wake."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from edge.base.arrays import Flags, Floats
from edge.base.errors import InputError
from edge.decision.budgets import Cost, lowest_threshold
from edge.decision.simulated_driver import run_rule
from edge.models.model import Model
from edge.models.operating_points import AlertRule, Sensitivity, log_odds, probability
from edge.sources.recording import FALSE_ALERT, Annotation

MARKING_S = 60
LEAST_WAKE_MIN = 10
# In log-odds from the model's own thresholds. The ceilings are what keep the detector from going deaf.
MOST_LOWERED, MOST_RAISED, HIGHEST_THRESHOLD = 0.5, 1.2, 0.92
# Another day differs from the recorded ones, and the more so the less was recorded. In log-odds, for one hour.
MARGIN = 0.5
MAX_ASLEEP_SHARE = 0.1  # Of the time in alarm even at the ceiling.


@dataclass(frozen=True, eq=False)
class Wake:
    """One recording's probabilities before smoothing. `vouched` rows are those that its wearer marked as awake."""

    p: Floats
    vouched: Flags
    step_s: float = 1.0


@dataclass(frozen=True)
class Change:
    before: AlertRule
    after: AlertRule
    cost_before: Cost
    cost_after: Cost


def unsmoothed(model: Model) -> Model:
    """The model with rules that report each window's own probability."""
    task = model.require_detection()
    return replace(
        model, task=replace(task, rules={level: replace(r, smoothing_s=0) for level, r in task.rules.items()})
    )


def vouched_rows(annotations: Iterable[Annotation], p: Floats, model: Model) -> Flags:
    """The seconds of each alarm that its wearer marked as false, while it stood or soon after."""
    alarm = run_rule(model.require_detection().rules[Sensitivity.NORMAL], p)[1] > 0
    marks_s = np.array([note.onset_s for note in annotations if note.text == FALSE_ALERT])
    vouched = np.zeros(len(p), bool)
    for start, end in np.flatnonzero(np.diff(alarm, prepend=False, append=False)).reshape(-1, 2):
        vouched[start:end] = ((marks_s >= start) & (marks_s <= end + MARKING_S)).any()
    return vouched


def hours(wakes: Sequence[Wake]) -> float:
    return float(sum(np.isfinite(wake.p).sum() * wake.step_s for wake in wakes) / 3600)


def cost(rule: AlertRule, wakes: Sequence[Wake], with_vouched: bool = True) -> Cost:
    alerts = alarm_s = 0.0
    for wake in wakes:
        alarm = run_rule(rule, wake.p, wake.step_s)[1] > 0
        alerts += (np.diff(alarm.astype(np.int8), prepend=0) > 0).sum()
        alarm_s += (alarm & np.isfinite(wake.p) & (with_vouched | ~wake.vouched)).sum() * wake.step_s
    return Cost(alerts / hours(wakes), alarm_s / hours(wakes) / 36)


def _moved(on: float, by: float) -> float:
    return min(probability(log_odds(on) + by), max(on, HIGHEST_THRESHOLD))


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


def _check(normal: AlertRule, wakes: Sequence[Wake]) -> None:
    if (minutes := 60 * hours(wakes)) < LEAST_WAKE_MIN:
        raise InputError(
            f"there are {minutes:.1f} minutes of good signal, and adapting needs at least {LEAST_WAKE_MIN}"
        )
    share = cost(normal.at(_moved(normal.on, MOST_RAISED)), wakes, with_vouched=False).alarm_percent / 100
    if share > MAX_ASLEEP_SHARE:
        raise InputError(
            f"this looks like sleep: even at the highest threshold allowed, the alarm is on for {100 * share:.0f} % of "
            "it. Adapt to recordings in which you were wide awake"
        )


def _personal(rule: AlertRule, budget: Cost, wakes: Sequence[Wake]) -> AlertRule:
    lowest, highest = _moved(rule.on, -MOST_LOWERED), _moved(rule.on, MOST_RAISED)
    margin = MARGIN / math.sqrt(max(hours(wakes), 0.25))

    def will_do(on: float) -> bool:
        return cost(rule.at(max(probability(log_odds(on) - margin), 0.01)), wakes).fits(budget)

    return rule.at(lowest_threshold(will_do, max(lowest, 0.01), max(highest, 0.01)))


def adapt_model(model: Model, wakes: Sequence[Wake], name: str) -> tuple[Model, dict[Sensitivity, Change]]:
    task, originals = model.require_detection(), _originals(model)
    _check(originals[Sensitivity.NORMAL], wakes)
    budget = Cost(**{key: _stored(model, "budget", key) or value for key, value in asdict(Cost()).items()})
    rules = {level: _personal(rule, budget.at(level), wakes) for level, rule in originals.items()}
    changes = {
        level: Change(before, rules[level], cost(before, wakes), cost(rules[level], wakes))
        for level, before in task.rules.items()
    }
    adapted = {"hours": round(hours(wakes), 2), "from": {level.value: rule.on for level, rule in originals.items()}}
    personal = Model(
        name,
        replace(task, rules=rules),
        model.mean,
        model.scale,
        model.classifier,
        model.montage,
        {**model.provenance, "adapted": adapted},
    )
    return personal, changes
