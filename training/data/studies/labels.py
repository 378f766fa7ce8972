"""Episodes, reaction times and ratings, and how each marks the seconds of a recording as alert or drowsy."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.errors import require
from edge.scoring.episodes import Episode
from training.data.stages import Stage

ALERT = Stage.W
DROWSY = Stage.S1
UNSCORED = Stage.UNSCORED
CLASS_NAMES = ("alert", "drowsy")

BASELINE_PERCENTILE = 5
GLOBAL_S = 90.0
SAMPLE_S = 3.0
LONGEST_BRIDGE_S = 60.0  # Between two trials of one class, the driver is taken to stay so.


class LabelKind(StrEnum):
    """Each value is a manifest's column."""

    EPISODES = "episodes"
    REACTIONS = "reactions"
    RATINGS = "ratings"


class Thresholds(NamedTuple):
    """A value is alert below the first, drowsy from the second on, and unscored between them."""

    alert_below: float
    drowsy_from: float

    def classes(self, values: Floats) -> Integers:
        is_drowsy = values >= self.drowsy_from
        return np.select([values < self.alert_below, is_drowsy], [ALERT, DROWSY], UNSCORED).astype(np.int8)


CAO_THRESHOLDS = Thresholds(1.5, 2.5)  # Times the baseline.


def _mark(seconds: Integers, start_s: float, end_s: float, stage: int) -> None:
    """The seconds whose middles lie in this span."""
    first = max(math.ceil(start_s - 0.5), 0)
    end = math.ceil(min(end_s, len(seconds)) - 0.5)
    seconds[first : max(end, 0)] = stage


def _require_within(last_s: float, length_s: float, what: str) -> None:
    problem = f"{what} at {last_s:g} s is after the recording's end, at {length_s:g} s; give times in seconds"
    require(last_s <= length_s + 1, problem)


@dataclass(frozen=True)
class Episodes:
    """Microsleeps or the like, in order of time. Whatever is neither an episode nor `unscored` is wake."""

    episodes: Sequence[Episode]
    unscored: Sequence[Episode] = ()

    kind = LabelKind.EPISODES
    rule = "an episode is drowsy, and all other scored time is alert"

    def require_within(self, length_s: float) -> None:
        if self.episodes:
            _require_within(self.episodes[-1].onset_s, length_s, "the episode")

    def seconds(self, length_s: int) -> Integers:
        self.require_within(length_s)
        stages = np.full(length_s, ALERT, np.int8)
        for stretch in self.unscored:
            _mark(stages, stretch.onset_s, stretch.end_s, UNSCORED)
        for episode in self.episodes:
            _mark(stages, episode.onset_s, episode.end_s, DROWSY)
        return stages


@dataclass(frozen=True, eq=False)
class Reactions:
    """Each trial's stimulus and reaction time, in order of time, classed by the rule of Cao et al. (2019)."""

    onsets_s: Floats
    reactions_s: Floats
    thresholds: Thresholds = CAO_THRESHOLDS

    kind = LabelKind.REACTIONS

    @property
    def rule(self) -> str:
        alert, drowsy = self.thresholds
        both = f"a trial and the mean of the {GLOBAL_S:g} s before it"
        return f"{both} are alert under {alert:g} times the baseline, and drowsy from {drowsy:g}"

    def _global_s(self) -> Floats:
        """A trial with none shortly before it stands for itself."""
        firsts = np.searchsorted(self.onsets_s, self.onsets_s - GLOBAL_S)
        return np.array([self.reactions_s[first : max(trial, first + 1)].mean() for trial, first in enumerate(firsts)])

    @cached_property
    def classes(self) -> Integers:
        baseline_s = np.percentile(self.reactions_s, BASELINE_PERCENTILE)
        by_local = self.thresholds.classes(self.reactions_s / baseline_s)
        by_global = self.thresholds.classes(self._global_s() / baseline_s)
        return np.where(by_local == by_global, by_local, np.int8(UNSCORED))

    def seconds(self, length_s: int) -> Integers:
        _require_within(self.onsets_s[-1], length_s, "the trial")
        stages = np.full(length_s, UNSCORED, np.int8)
        trials = list(zip(self.onsets_s, self.classes, strict=True))
        for (earlier_s, earlier), (later_s, later) in itertools.pairwise(trials):
            if earlier == later and later_s - earlier_s <= LONGEST_BRIDGE_S:
                _mark(stages, earlier_s, later_s, later)
        for onset_s, stage in trials:
            _mark(stages, onset_s - SAMPLE_S, onset_s, stage)
        return stages


@dataclass(frozen=True, eq=False)
class Ratings:
    """Values on a `scale` that rises with drowsiness. That of a whole recording has no end."""

    scale: str
    onsets_s: Floats
    ends_s: Floats
    values: Floats
    thresholds: Thresholds

    kind = LabelKind.RATINGS

    @property
    def rule(self) -> str:
        alert, drowsy = self.thresholds
        return f"{self.scale} is alert under {alert:g}, and drowsy from {drowsy:g}"

    @property
    def classes(self) -> Integers:
        return self.thresholds.classes(self.values)

    def seconds(self, length_s: int) -> Integers:
        _require_within(self.onsets_s[-1], length_s, "the rating")
        stages = np.full(length_s, UNSCORED, np.int8)
        for onset_s, end_s, stage in zip(self.onsets_s, self.ends_s, self.classes, strict=True):
            _mark(stages, onset_s, end_s, stage)
        return stages


StudyLabels: TypeAlias = Episodes | Reactions | Ratings
