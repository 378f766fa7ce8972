"""The thresholds by which ratings and reaction times are called alert or drowsy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.base.options import Option
from training.data.studies.labels import CAO_THRESHOLDS, Ratings, Reactions, Thresholds

LONGEST_USUAL_REACTION_S = 30.0


class Scale(NamedTuple):
    title: str
    lowest: float
    highest: float
    thresholds: Thresholds


SCALES = {
    "perclos": Scale("PERCLOS", 0, 1, Thresholds(0.35, 0.7)),
    "kss": Scale("KSS", 1, 10, Thresholds(6, 7)),
}
RATING_COLUMNS = (*SCALES, "rating")


def _checked(pair: Sequence[float], option: Option) -> Thresholds:
    problem = f"{option} takes two numbers, alert below the first and drowsy from the second, not {pair!r}"
    try:
        alert_below, drowsy_from = map(float, pair.split(",") if isinstance(pair, str) else pair)
    except (TypeError, ValueError):
        raise InputError(problem) from None
    require(-math.inf < alert_below <= drowsy_from < math.inf, problem)
    return Thresholds(alert_below, drowsy_from)


@dataclass(frozen=True)
class LabelRules:
    """What the user set. None leaves the usual thresholds. A study may have both ratings and reactions."""

    rating_thresholds: Sequence[float] | None = None
    reaction_thresholds: Sequence[float] | None = None
    prefers_reactions: bool = False

    def reactions(self, onsets_s: Floats, reactions_s: Floats) -> Reactions:
        require(len(onsets_s), "it has no trial with a reaction")
        require(onsets_s.min() >= 0 and reactions_s.min() > 0, "an onset is negative, or a reaction time not above 0")
        usual_s = np.median(reactions_s)
        advice = "if they are milliseconds, head the column reaction_time_ms"
        require(usual_s < LONGEST_USUAL_REACTION_S, f"its reaction times are about {usual_s:g} s; {advice}")
        thresholds = CAO_THRESHOLDS
        if self.reaction_thresholds is not None:
            thresholds = _checked(self.reaction_thresholds, Option.REACTION_THRESHOLDS)
        order = np.argsort(onsets_s)
        return Reactions(onsets_s[order], reactions_s[order], thresholds)

    def ratings(self, column: str, onsets_s: Floats, ends_s: Floats, values: Floats) -> Ratings:
        """`column` is one of RATING_COLUMNS."""
        require(len(values), "it has no rating")
        scale = SCALES.get(column)
        title = scale.title if scale else "the rating"
        if self.rating_thresholds is not None:
            return Ratings(title, onsets_s, ends_s, values, _checked(self.rating_thresholds, Option.RATING_THRESHOLDS))
        cure = f"give {Option.RATING_THRESHOLDS.with_placeholder('ALERT,DROWSY')}"
        if scale is None:
            raise InputError(f"a rating that is neither perclos nor kss has no usual thresholds; {cure}")
        outside = values[(values < scale.lowest) | (values > scale.highest)]
        if len(outside):
            raise InputError(
                f"{title} runs from {scale.lowest:g} to {scale.highest:g}, and one is {outside[0]:g}; {cure}"
            )
        return Ratings(title, onsets_s, ends_s, values, scale.thresholds)

    def whole_rating(self, column: str, value: float) -> Ratings:
        return self.ratings(column, np.zeros(1), np.array([math.inf]), np.array([value]))
