"""Counts the episodes, such as microsleeps or shut eyes, that an alarm caught. The rest of a recording is wake."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags
from edge.decision.events import Cause
from edge.scoring.answered_run import Alert, AnsweredRun
from edge.scoring.labels import AFTER_DOZE_S

SHORTEST_SCORED_S = 3.0


@dataclass(frozen=True)
class Episode:
    onset_s: float
    duration_s: float
    label: str = ""

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def deadline_s(self) -> float:
        """Until when an alert is this episode's."""
        return self.end_s + AFTER_DOZE_S


@dataclass(frozen=True)
class EpisodeOutcome:
    """One that was missed has no delay and no cause."""

    episode: Episode
    delay_s: float | None = None
    cause: Cause | None = None


@dataclass(frozen=True)
class EpisodeCounts:
    """`false_alerts` are those outside every episode, the unscored short ones included."""

    outcomes: Sequence[EpisodeOutcome]
    false_alerts: Sequence[Alert]
    wake_s: int


def awake_seconds(episodes: Sequence[Episode], duration_s: float) -> Flags:
    """Entry i is for the decision made at i + 1 s."""
    times_s = np.arange(1, math.ceil(duration_s) + 1)
    awake = np.ones(len(times_s), bool)
    for episode in episodes:
        first, end = np.searchsorted(times_s, [episode.onset_s, episode.end_s], "right")
        awake[first:end] = False
    return awake


def _outcome(episode: Episode, run: AnsweredRun) -> EpisodeOutcome:
    first = max(math.floor(episode.onset_s), 0)
    standing = first + np.flatnonzero(run.alarms[first : math.floor(episode.deadline_s)])
    if not len(standing):
        return EpisodeOutcome(episode)
    row = int(standing[0])
    stood_already = row == first > 0 and run.alarms[row - 1]
    delay_s = 0.0 if stood_already else row + 1 - episode.onset_s
    return EpisodeOutcome(episode, delay_s, Cause.EYES if run.by_eyes[row] else Cause.EEG)


def count_episodes(episodes: Sequence[Episode], run: AnsweredRun, unscored: Sequence[Episode] = ()) -> EpisodeCounts:
    """An alert in an `unscored` stretch is neither right nor false."""
    not_wake = [*episodes, *unscored]
    outcomes = [_outcome(episode, run) for episode in episodes if episode.duration_s >= SHORTEST_SCORED_S]
    false_alerts = [
        alert
        for alert in run.alerts
        if not any(episode.onset_s < alert.t <= episode.deadline_s for episode in not_wake)
    ]
    return EpisodeCounts(outcomes, false_alerts, int(awake_seconds(not_wake, len(run.alarms)).sum()))
