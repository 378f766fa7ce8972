"""Turns a noisy probability into a steady state: smoothing, a hold time and hysteresis."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from edge.arrays import Floats, Integers, Struct
from edge.compiling import entry_point, kernel
from edge.models.shapes import require

WARMING_UP, AWAKE, DROWSY, ASLEEP, NO_SIGNAL = range(5)


class Sensitivity(StrEnum):
    """`high` catches more onsets, and raises more false alerts."""

    LOW = "low"
    NORMAL = "normal"
    HIGH = "high"


@dataclass(frozen=True)
class AlertRule:
    """One operating point.

    The probability is smoothed, from a start at 0, with the time constant `smoothing_s`.
    The alarm starts when it has been at
    least `on` for `hold_s`, and ends when it falls below `off`. Otherwise it is drowsy from `drowsy` up.
    """

    on: float
    off: float
    drowsy: float
    smoothing_s: float = 3.0
    hold_s: float = 4.0

    def __post_init__(self) -> None:
        require(0 < self.off <= self.on <= 1, "an alert rule needs 0 < off <= on <= 1")
        require(0 < self.drowsy <= self.on, "an alert rule needs 0 < drowsy <= on")
        for name in ("smoothing_s", "hold_s"):
            require(0 <= getattr(self, name) <= 600, f"an alert rule's {name} must be 0 to 600")

    def smoothing(self, step_s: float = 1.0) -> float:
        """The share of each new probability in the smoothed one."""
        return 1 - math.exp(-step_s / self.smoothing_s) if self.smoothing_s else 1.0

    def hold_steps(self, step_s: float = 1.0) -> int:
        """How many decisions in a row must reach `on`."""
        return max(1, math.ceil(self.hold_s / step_s))

    def start(self, rule: Struct, step_s: float = 1.0) -> None:
        """Fill in a zeroed RULE struct."""
        rule["on"], rule["off"], rule["drowsy"] = self.on, self.off, self.drowsy
        rule["smoothing"], rule["hold_steps"] = self.smoothing(step_s), self.hold_steps(step_s)

    def states(self, probabilities: Floats, step_s: float = 1.0) -> tuple[Integers, Integers]:
        """The state, and whether the alarm is raised, after each probability. NaN stands for no signal."""
        rule = np.zeros(1, RULE)
        self.start(rule[0], step_s)
        results = np.empty((2, len(probabilities)), np.int8)
        decide_all(rule, np.require(probabilities, np.float64, ["C", "W"]), results)
        return results[0], results[1]


RULE = np.dtype(
    [
        *((name, "f8") for name in ("on", "off", "drowsy", "smoothing", "p")),
        *((name, "i8") for name in ("hold_steps", "held", "alarm")),
    ],
    align=True,
)


@kernel
def decide(rule: Struct, probability: float) -> int:
    """Take in one probability and return the state. Losing the signal leaves a raised alarm raised."""
    if math.isnan(probability):
        rule.held = 0
        if not rule.alarm:
            rule.p = 0.0
        return NO_SIGNAL
    probability = min(max(probability, 0.0), 1.0)
    rule.p += rule.smoothing * (probability - rule.p)
    rule.held = min(rule.held + 1, rule.hold_steps) if rule.p >= rule.on else 0
    if rule.held >= rule.hold_steps:
        rule.alarm = 1
    elif rule.p < rule.off:
        rule.alarm = 0
    return ASLEEP if rule.alarm else DROWSY if rule.p >= rule.drowsy else AWAKE


@entry_point
def decide_all(rule: Struct, probabilities: Floats, results: Integers) -> None:
    for i in range(len(probabilities)):
        results[0, i] = decide(rule[0], probabilities[i])
        results[1, i] = rule[0].alarm
