"""What an operating point may cost in wake, and the lowest threshold that keeps to it."""

from collections.abc import Callable
from dataclasses import dataclass

from edge.models.operating_points import Sensitivity, log_odds, probability

SEARCH_STEPS = 7
MULTIPLES = {Sensitivity.LOW: 0.4, Sensitivity.NORMAL: 1.0, Sensitivity.HIGH: 2.5}


@dataclass(frozen=True)
class Cost:
    false_alerts_per_hour: float = 1.0
    alarm_percent: float = 4.0

    def at(self, level: Sensitivity) -> "Cost":
        """The budget of a sensitivity, where this is that of `normal`."""
        return Cost(self.false_alerts_per_hour * MULTIPLES[level], self.alarm_percent * MULTIPLES[level])

    def fits(self, budget: "Cost") -> bool:
        return self.false_alerts_per_hour <= budget.false_alerts_per_hour and self.alarm_percent <= budget.alarm_percent


def lowest_threshold(will_do: Callable[[float], bool], lowest: float, highest: float) -> float:
    """By bisection of the log-odds; `highest` if none will do."""
    if will_do(lowest):
        return lowest
    low = log_odds(lowest)
    high = log_odds(highest)
    for _ in range(SEARCH_STEPS):
        middle = (low + high) / 2
        low, high = (low, middle) if will_do(probability(middle)) else (middle, high)
    return probability(high)
