"""A recorded drive as it happened: its stored events, its marks, and the EEG around each alert."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, warn
from edge.base.files import open_text
from edge.base.text import clock
from edge.decision.detector import Detector, suited_to
from edge.decision.events import Cause, Event, EventKind, State
from edge.decision.run import run_detector
from edge.drives.drive_log import read_drive_log, recorded_model
from edge.drives.marks import read_marks, save_mark
from edge.drives.summary import Summary
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions, Selection

BEFORE_S = 20
AFTER_S = 10
PADDING_S = 2  # A recording may end in records that hold no whole second of EEG.


def find_drives(path: Path) -> list[Path]:
    """One recording, or those in a folder, the oldest first."""
    if not path.is_dir():
        return [path]
    if drives := sorted(file for file in path.iterdir() if file.suffix.casefold() == ".bdf" and file.is_file()):
        return drives
    raise InputError(f"there are no recorded drives in {path}; `nodoff monitor --record` makes them")


def stored_events(path: Path) -> list[Event]:
    """Those before the first line that is damaged."""
    events = []
    with suppress(InputError, ValueError, TypeError, KeyError), open_text(path) as file:
        for line in file:
            members = json.loads(line)
            members["kind"] = EventKind(members["kind"])
            members["state"] = State(members["state"])
            members["cause"] = Cause(members["cause"]) if "cause" in members else None
            events.append(Event(**members))
    return events


class DriveReview:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.recording = open_file(path)
        self.log = read_drive_log(self.recording)

    @cached_property
    def events(self) -> list[Event]:
        """Those that were stored. Where their file is lost or cut short, the detector makes the rest again."""
        path = self.path.with_suffix(".jsonl")
        stored = stored_events(path)
        stored_s = stored[-1].t if stored else 0.0
        if stored and stored_s >= self.recording.duration_s - PADDING_S:
            return stored
        if path.exists():
            problem = f"{path} ends at {clock(stored_s)}, so the later events are worked out again from the EEG"
            warn(problem)
        last_second = math.floor(stored_s)  # Some of its events may be missing too.
        kept = [event for event in stored if event.t < last_second]
        return kept + [event for event in self._repeated_events() if event.t >= last_second]

    def _repeated_events(self) -> Iterator[Event]:
        model = recorded_model(self.recording, self.log)
        selection = self.recording.select(suited_to(model, ChannelOptions(eyes=True)))
        detector = Detector(selection.rate_hz, model, sensitivity=self.log.sensitivity or "normal", channels=selection)
        return run_detector(self.recording, detector, self.log.actions).events()

    def summary(self) -> Summary:
        summary = Summary()
        summary.add(self.events)
        summary.marks = read_marks(self.recording)
        summary.status = None
        return summary

    def _require_alert(self, alert_s: float) -> None:
        if not any(event.kind is EventKind.ALERT and event.t == alert_s for event in self.events):
            times = ", ".join(clock(event.t) for event in self.events if event.kind is EventKind.ALERT)
            raise InputError(f"{self.path.name} has no alert at {alert_s:g} s; it has {times or 'none'}")

    def mark(self, alert_s: float, verdict: bool | None) -> None:
        """Say that an alert was true or false, or with None take that back."""
        self._require_alert(alert_s)
        save_mark(self.path, alert_s, verdict)

    def eeg_around(self, alert_s: float) -> tuple[Floats, Selection]:
        """Samples x electrodes from BEFORE_S before the alert to AFTER_S after, with NaN in any gap."""
        self._require_alert(alert_s)
        selection = self.recording.select(ChannelOptions(eyes=True))
        first = round((alert_s - BEFORE_S) * selection.rate_hz)
        excerpt = np.full((round((BEFORE_S + AFTER_S) * selection.rate_hz), len(selection.electrodes)), np.nan)
        position = 0
        for rows in self.recording.rows(selection):
            start = max(first, position)
            end = min(first + len(excerpt), position + len(rows))
            if start < end:
                excerpt[start - first : end - first] = rows[start - position : end - position]
            position += len(rows)
            if position >= first + len(excerpt):
                break
        return excerpt, selection
