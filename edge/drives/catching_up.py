"""Brings a new detector to where a recorded drive broke off, by playing the recording to it.

That restores all that it knew, from the baselines to an alarm that stood, with no second record to keep in step.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.decision.detector import Detector, suited_to
from edge.decision.events import Event, EventKind
from edge.decision.run import with_actions
from edge.drives.drive_log import read_drive_log, recorded_model
from edge.drives.drive_review import stored_events
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions


@dataclass(frozen=True)
class CaughtUp:
    """The detector has had the recording's first `records`, which gave these `events`."""

    path: Path
    detector: Detector
    events: Sequence[Event]
    records: int


def _alert_stands(events: Sequence[Event]) -> bool:
    changes = [event.kind for event in events if event.kind in (EventKind.ALERT, EventKind.CLEAR)]
    return changes[-1:] == [EventKind.ALERT]


def _joined(stored: Sequence[Event], repeated: Sequence[Event]) -> list[Event]:
    """The stored events are what the driver heard, and are kept wherever they agree on the alarm at their end."""
    cut_s = math.floor(min(stored[-1].t, repeated[-1].t)) if stored and repeated else 0
    kept = [event for event in stored if event.t < cut_s]
    if _alert_stands(kept) != _alert_stands([event for event in repeated if event.t < cut_s]):
        return list(repeated)
    return kept + [event for event in repeated if event.t >= cut_s]


def catch_up(path: Path) -> CaughtUp:
    recording = open_file(path)
    log = read_drive_log(recording)
    model = recorded_model(recording, log)
    selection = recording.select(suited_to(model, ChannelOptions(eyes=True)))
    detector = Detector(selection.rate_hz, model, sensitivity=log.sensitivity or "normal", channels=selection)
    per_record = round(selection.rate_hz)
    records = round(recording.duration_s * selection.rate_hz) // per_record
    wanted = records * per_record
    events = []
    for step in with_actions(recording.rows(selection), log.actions, selection.rate_hz):
        if isinstance(step, np.ndarray):
            rows: Floats = step[:wanted]
            wanted -= len(rows)
            events += detector.push(rows)
        else:
            events += detector.act(step)
    return CaughtUp(path, detector, _joined(stored_events(path.with_suffix(".jsonl")), events), records)
