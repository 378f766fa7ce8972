"""A recorded drive as it happened: its stored events, its marks, and the EEG around each alert."""

import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.files import open_text
from edge.base.text import clock
from edge.decision.detector import Detector
from edge.decision.drive_log import read_drive_log, recorded_model
from edge.decision.events import Event, EventKind, State
from edge.decision.run import run_detector
from edge.outputs.marks import read_marks, save_mark
from edge.outputs.summary import Summary
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions

BEFORE_S, AFTER_S = 20, 10


def find_drives(path: Path) -> list[Path]:
    """One recording, or those in a folder, the oldest first."""
    if not path.is_dir():
        return [path]
    if drives := sorted(own for own in path.iterdir() if own.suffix.casefold() == ".bdf" and own.is_file()):
        return drives
    raise InputError(f"there are no recorded drives in {path}; `nodoff monitor --record` makes them")


def _stored_events(path: Path) -> Iterator[Event]:
    with open_text(path) as file:
        for line in file:
            members = json.loads(line)
            yield Event(**members | {"kind": EventKind(members["kind"]), "state": State(members["state"])})


class DriveReview:
    def __init__(self, path: Path) -> None:
        self.path, self.recording = path, open_file(path)
        self.log = read_drive_log(self.recording)

    @cached_property
    def events(self) -> list[Event]:
        """Those that were stored. If their file is lost or damaged, the detector makes them again."""
        try:
            if events := list(_stored_events(self.path.with_suffix(".jsonl"))):
                return events
        except (InputError, ValueError, TypeError, KeyError):
            pass
        model, selection = recorded_model(self.recording, self.log), self.recording.select(ChannelOptions())
        detector = Detector(selection.rate_hz, model, sensitivity=self.log.sensitivity or "normal", channels=selection)
        return list(run_detector(self.recording, detector, self.log.actions).events())

    def summary(self) -> Summary:
        summary = Summary()
        summary.add(self.events)
        summary.marks, summary.status = read_marks(self.recording), None
        return summary

    def _require_alert(self, alert_s: float) -> None:
        if not any(event.kind is EventKind.ALERT and event.t == alert_s for event in self.events):
            times = ", ".join(clock(event.t) for event in self.events if event.kind is EventKind.ALERT)
            raise InputError(f"{self.path.name} has no alert at {alert_s:g} s; it has {times or 'none'}")

    def mark(self, alert_s: float, verdict: bool | None) -> None:
        """Say that an alert was true or false, or with None take that back."""
        self._require_alert(alert_s)
        save_mark(self.path, alert_s, verdict)

    def eeg_around(self, alert_s: float) -> tuple[dict[str, Floats], float]:
        """Each electrode from BEFORE_S before the alert to AFTER_S after, with NaN in any gap; and the rate."""
        self._require_alert(alert_s)
        selection = self.recording.select(ChannelOptions())
        first = round((alert_s - BEFORE_S) * selection.rate_hz)
        excerpt = np.full((round((BEFORE_S + AFTER_S) * selection.rate_hz), len(selection.electrodes)), np.nan)
        position = 0
        for rows in self.recording.rows(selection):
            start, end = max(first, position), min(first + len(excerpt), position + len(rows))
            if start < end:
                excerpt[start - first : end - first] = rows[start - position : end - position]
            position += len(rows)
            if position >= first + len(excerpt):
                break
        return dict(zip((own.label for own in selection.electrodes), excerpt.T, strict=True)), selection.rate_hz
