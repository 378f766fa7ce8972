"""The detector over a whole recording. Its decisions stay in arrays, and events are made when they are asked for."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.base.threads import thread_count
from edge.decision.alarm_policy import NO_SIGNAL, WARMING_UP, Action
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact, Detector
from edge.decision.event_decoder import EventDecoder, Intervention
from edge.decision.events import Event, EventKind
from edge.decision.eyes import BlinkSize
from edge.decision.pipeline import ALARM_FLAG, BREAK_FLAG, EYES_FLAG, FAULT_UNIT
from edge.decision.threaded_run import decide_in_threads
from edge.models.model import Model
from edge.models.operating_points import AlertRule, SensitivityName
from edge.sources.recording import Recording
from edge.sources.selection import Selection

EVENTS_AT_ONCE = 4096


class DriverAction(NamedTuple):
    time_s: float
    action: Action | SensitivityName | BlinkSize


@dataclass(frozen=True, eq=False)
class Run:
    """`packed` has a status and a probability for each second. `contacts` and `status` are those at the end."""

    recording: Recording
    selection: Selection
    model: Model
    rule: AlertRule
    packed: Floats
    interventions: Sequence[Intervention]
    contacts: Sequence[Contact]
    status: AlarmStatus

    @property
    def states(self) -> Integers:
        return self.packed[:, 0].astype(np.int64) % FAULT_UNIT

    @property
    def alarms(self) -> Flags:
        return self.packed[:, 0].astype(np.int64) & ALARM_FLAG > 0

    @property
    def by_eyes(self) -> Flags:
        """The seconds in which the alarm rests on the eyes alone."""
        return self.packed[:, 0].astype(np.int64) & EYES_FLAG > 0

    @property
    def breaks(self) -> Flags:
        return self.packed[:, 0].astype(np.int64) & BREAK_FLAG > 0

    @property
    def p(self) -> Floats:
        return np.where(np.isin(self.states, (WARMING_UP, NO_SIGNAL)), np.nan, self.packed[:, 1])

    def _stretches(self) -> Iterator[tuple[int, int, Intervention | None]]:
        """The rows up to each intervention, and then the rest."""
        ends = [*(int(intervention.t) for intervention in self.interventions), len(self.packed)]
        return zip([0, *ends], ends, [*self.interventions, None], strict=False)

    def events(self) -> Iterator[Event]:
        decoder = EventDecoder()
        for first, end, intervention in self._stretches():
            for start in range(first, end, EVENTS_AT_ONCE):
                yield from decoder.decode(self.packed[start : min(start + EVENTS_AT_ONCE, end)].ravel().tolist())
            if intervention:
                yield from decoder.decode_intervention(intervention)

    def changes(self) -> list[Event]:
        """The events that are not windows."""
        decoder = EventDecoder()
        events = []
        for first, end, intervention in self._stretches():
            for row in (first + np.flatnonzero(np.diff(self.packed[first:end, 0], prepend=-1))).tolist():
                events += decoder.decode_at(row + 1.0, *self.packed[row].tolist())
            if intervention:
                events += decoder.decode_intervention(intervention)
        return [event for event in events if event.kind is not EventKind.WINDOW]


def with_actions(
    blocks: Iterable[Floats], actions: Sequence[DriverAction], rate_hz: float
) -> Iterator[Floats | Action | SensitivityName | BlinkSize]:
    """The blocks of rows, cut so that each action comes between them at its own time."""
    due = deque((math.ceil(time_s * rate_hz - 1e-6), action) for time_s, action in actions)
    position = 0
    for rows in blocks:
        while due and due[0][0] <= position + len(rows):
            sample, action = due.popleft()
            before, rows = np.split(rows, [max(sample - position, 0)])
            position += len(before)
            yield before
            yield action
        position += len(rows)
        yield rows


def run_detector(recording: Recording, detector: Detector, actions: Sequence[DriverAction] = ()) -> Run:
    """Each of the driver's `actions` is repeated at its own time. Without any, the work is shared among threads."""
    rule = detector.rule
    pieces = [np.empty(0)]
    interventions = []
    blocks = recording.rows(detector.selection)
    if not actions and (threads := thread_count()) > 1:
        pieces += decide_in_threads(detector, blocks, threads)
    for step in with_actions(blocks, actions, detector.sample_rate):
        if isinstance(step, np.ndarray):
            pieces.append(detector.decide(step).copy())
        else:
            interventions.append(detector.intervene(step))
    packed = np.concatenate(pieces).reshape(-1, 2)
    ending = (detector.contacts(), detector.status)
    return Run(recording, detector.selection, detector.model, rule, packed, interventions, *ending)
