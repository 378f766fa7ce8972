"""Probabilities and log-odds, for compiled code."""

import math

from edge.compiling.kernels import kernel
from edge.models.operating_points import PROBABILITY_EPSILON


@kernel
def to_log_odds(probability: float) -> float:
    p = min(max(probability, PROBABILITY_EPSILON), 1 - PROBABILITY_EPSILON)
    return math.log(p / (1 - p))


@kernel
def to_probability(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))
