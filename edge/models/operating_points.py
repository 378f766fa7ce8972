"""The thresholds and times that a live model stores for each sensitivity."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, TypeAlias

from edge.base.errors import require

PROBABILITY_EPSILON = 1e-3  # No probability counts as nearer to 0 or 1 than this.
HYSTERESIS = 0.1
DROWSY_SHARE = 0.65
WAKING = 0.27  # A sequential rule's usual `off`.
LEAST_GAP = 0.5  # The least log-odds by which that lies below `on`.


def log_odds(p: float) -> float:
    p = min(max(p, PROBABILITY_EPSILON), 1 - PROBABILITY_EPSILON)
    return math.log(p / (1 - p))


def probability(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))


def highest_off(on: float) -> float:
    return probability(log_odds(on) - LEAST_GAP)


SensitivityName: TypeAlias = Literal["low", "normal", "high"]


class Sensitivity(StrEnum):
    """`high` catches more onsets, and raises more false alerts."""

    LOW = "low"
    NORMAL = "normal"
    HIGH = "high"


@dataclass(frozen=True)
class AlertRule:
    """One operating point. The reported probability is smoothed, from 0, with the time constant `smoothing_s`.

    With a `rise`, the rule is a sequential test. Each second's log-odds above those of `on` add to the evidence, and
    those below take from it; the alarm starts when it reaches `rise`. Log-odds below those of `off` likewise end the
    alarm when they add up to `fall`.

    Without one, the alarm starts when the smoothed probability has been at least `on` for `hold_s`, and ends when it
    falls below `off`. Either way, the state is otherwise drowsy from `drowsy` up.

    After an answer the rule rests for `rest_s`. Each answer also adds `backoff` to the log-odds of `on`, up to
    `max_backoff` in all, and that fades with the time constant `backoff_s`. While the state is awake it fades
    with `awake_backoff_s`, if that is not 0.
    """

    on: float
    off: float
    drowsy: float
    smoothing_s: float = 3.0
    hold_s: float = 4.0
    rise: float = 0.0
    fall: float = 0.0
    rest_s: float = 15.0
    backoff: float = 0.5
    max_backoff: float = 1.0
    backoff_s: float = 120.0
    awake_backoff_s: float = 0.0

    def __post_init__(self) -> None:
        require(0 < self.off <= self.on <= 1, "an alert rule needs 0 < off <= on <= 1")
        require(0 < self.drowsy <= self.on, "an alert rule needs 0 < drowsy <= on")
        for name in ("smoothing_s", "hold_s", "rise", "fall"):
            require(0 <= getattr(self, name) <= 600, f"an alert rule's {name} must be 0 to 600")
        # A model file is data from anyone, so these limits keep an answer from deafening the detector.
        require(0 <= self.rest_s <= 30, "an alert rule's rest_s must be 0 to 30")
        require(0 <= self.backoff <= self.max_backoff <= 4, "an alert rule needs 0 <= backoff <= max_backoff <= 4")
        require(1 <= self.backoff_s <= 600, "an alert rule's backoff_s must be 1 to 600")
        require(0 <= self.awake_backoff_s <= self.backoff_s, "an alert rule needs 0 <= awake_backoff_s <= backoff_s")
        require(bool(self.rise) == bool(self.fall), "an alert rule needs both rise and fall, or neither")

    def at(self, on: float) -> "AlertRule":
        """The same kind of rule with another threshold. A sequential one asks the same of waking, where it can."""
        if self.rise:
            was_pushed_down = self.off > highest_off(self.on) - 0.001
            off = min(max(self.off, WAKING) if was_pushed_down else self.off, highest_off(on))
            drowsy = min(self.drowsy, on)
        else:
            off = max(on - HYSTERESIS, on / 2)
            drowsy = DROWSY_SHARE * on
        return replace(self, on=round(on, 3), off=round(off, 3), drowsy=round(drowsy, 3))

    @property
    def smoothing(self) -> float:
        """The share of each second's probability in the smoothed one."""
        return 1 - math.exp(-1 / self.smoothing_s) if self.smoothing_s else 1.0

    @property
    def hold_steps(self) -> int:
        """How many decisions in a row must reach `on`."""
        return max(1, math.ceil(self.hold_s))


AWAKE_BACKOFF_S = 8.0  # A backoff is against one lasting mistake. After waking, a doze is a new one.
HELD = AlertRule(0.7, 0.6, 0.455)
SEQUENTIAL = AlertRule(0.75, WAKING, 0.45, hold_s=0.0, rise=3.0, fall=4.0, awake_backoff_s=AWAKE_BACKOFF_S)
