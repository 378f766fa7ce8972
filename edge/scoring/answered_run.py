"""Runs the whole detector over a recording, eyes included, with a driver who answers while awake."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edge.base.arrays import Flags, Floats
from edge.decision.detector import Detector
from edge.decision.events import Cause, Event, EventKind
from edge.scoring.simulated_driver import ANSWER_S, PolicyTrace
from edge.sources.recording import Recording


class Alert(NamedTuple):
    t: float
    cause: Cause


@dataclass(frozen=True, eq=False)
class AnsweredRun:
    """Entry i of `alarms` and `by_eyes` is the decision made at i + 1 s."""

    alerts: Sequence[Alert]
    alarms: Flags
    by_eyes: Flags

    @classmethod
    def of_policy(cls, trace: PolicyTrace) -> "AnsweredRun":
        """From the EEG's policy alone."""
        alerts = [Alert(row + 1.0, Cause.EEG) for row in np.flatnonzero(trace.alerts).tolist()]
        return cls(alerts, trace.alarms, np.zeros_like(trace.alarms))

    def alerts_s(self, cause: Cause) -> list[float]:
        return [alert.t for alert in self.alerts if alert.cause is cause]


def alerts_among(events: Sequence[Event]) -> list[Alert]:
    return [Alert(event.t, event.cause or Cause.EEG) for event in events if event.kind is EventKind.ALERT]


def _pieces(recording: Recording, detector: Detector) -> Iterator[Floats]:
    """The rows, cut so that no piece goes past the end of a window."""
    for rows in recording.rows(detector.selection):
        while len(rows):
            count = detector.samples_to_decision()
            yield rows[:count]
            rows = rows[count:]


def run_answered(recording: Recording, detector: Detector, awake: Flags) -> AnsweredRun:
    """The driver answers an alert that has sounded for 3 s, in the seconds that `awake` marks."""
    alerts = []
    causes: list[Cause | None] = []
    sounded_s = 0
    for rows in _pieces(recording, detector):
        events = detector.push(rows)
        if not events:
            continue
        alerts += alerts_among(events)
        causes.append(detector.status.cause if detector.alarm else None)
        sounded_s = sounded_s + 1 if detector.alarm else 0
        if sounded_s >= ANSWER_S and awake[len(causes) - 1 : len(causes)].any():
            detector.acknowledge()
    alarms = np.array([cause is not None for cause in causes], bool)
    return AnsweredRun(alerts, alarms, np.array([cause is Cause.EYES for cause in causes], bool))
