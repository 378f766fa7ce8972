"""One drive on a page: what the page is shown of it, and what the driver can do to it there."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from edge.base.errors import require
from edge.base.notices import Level, Notice
from edge.decision.detector import Detector
from edge.decision.events import Event, EventKind
from edge.models.operating_points import Sensitivity, SensitivityName
from edge.outputs.controls import Controls, Request
from edge.outputs.dispatch import Dispatcher, Output, Update
from edge.sources.recording import FALSE_ALERT
from edge.web.page_watch import PageWatch
from edge.web.server import Query, Route
from edge.web.snapshot import Snapshot

MARKING_S = 60  # How long after an alarm /false can still mean it.
MAX_PAGE_NAME = 40

Show = Callable[[dict[str, Any]], None]


def page_name(query: Query) -> str:
    return query.get("page", "")[:MAX_PAGE_NAME]


def asked_sensitivity(query: Query) -> SensitivityName:
    require(query.get("level") in tuple(Sensitivity), f"The level is one of {', '.join(Sensitivity)}.")
    return cast(SensitivityName, query["level"])


class DriveView(Output):
    """Only the loop's own updates reach a page, so a frozen loop leaves it with nothing, and it raises its alarm."""

    name = "the live page"
    vital = True

    def __init__(self, show: Show, controls: Controls, outputs: Dispatcher) -> None:
        self._show = show
        self._controls = controls
        self._outputs = outputs
        self._watch = PageWatch()
        self._snapshot: Snapshot | None = None
        self._alarm_at = -math.inf
        self._markable = False
        self.recording: Path | None = None
        self.has_ended = False

    @property
    def routes(self) -> dict[str, Route]:
        return {
            "answer": self._answer,
            "silence": self._answer,
            "false": self._mark_false,
            "break": lambda _: self._request(Detector.start_break, "You can take the headset off."),
            "resume": lambda _: self._request(Detector.resume, "The drive goes on."),
            "sensitivity": self._set_sensitivity,
            "eyecheck": self._check_eyes,
            "end": self._end,
            "alive": self._note_alive,
            "closed": self._note_closed,
        }

    def _note_alive(self, query: Query) -> str:
        self._watch.alive(page_name(query), query.get("sound") == "true")
        return ""

    def _note_closed(self, query: Query) -> str:
        self._watch.closed(page_name(query))
        return ""

    def _require_drive(self) -> None:
        require(self._snapshot and not self.has_ended, "No drive is under way.")

    def _request(self, action: Request, reply: str) -> str:
        self._require_drive()
        self._controls.request(action)
        return reply

    def _answer(self, _: Query) -> str:
        if not self._snapshot:
            return "There is no alarm to answer."
        status = self._snapshot.status
        self._controls.answer()
        if status.alarm:
            return "Answered."
        return "Quiet for a minute." if status.fault_sounds else "There is no alarm."

    def _mark_false(self, _: Query) -> str:
        if not (self._markable and self._snapshot):
            return "There is no alarm to mark."
        self._markable = False
        summary = self._snapshot.history.summary
        summary.marks = {**summary.marks, summary.alerts[-1].t: False}
        self._outputs.notify(Notice("the wearer marked that alarm as false", Level.NOTE, annotation=FALSE_ALERT))
        self._controls.answer()
        if self.recording:
            return "Marked as false in the recording."
        return "Answered. Nothing was marked: start nodoff with --record for that."

    def _set_sensitivity(self, query: Query) -> str:
        level = asked_sensitivity(query)
        return self._request(lambda detector: detector.set_sensitivity(level), f"The sensitivity is now {level}.")

    def _check_eyes(self, _: Query) -> str:
        self._require_drive()
        self._controls.check_eyes.set()
        return "The eye check has begun."

    def _end(self, _: Query) -> str:
        require(self._snapshot, "No drive is under way.")
        self._controls.ended.set()
        return ""

    def begin(self, title: str, detector: Detector, recording: Path | None, earlier: Sequence[Event] = ()) -> None:
        """`earlier` are the events of a drive that is being resumed."""
        snapshot = Snapshot(title, detector)
        snapshot.history.add(earlier)
        self._snapshot = snapshot
        self.recording = recording
        self._outputs.add(self)

    def set_marks(self, marks: Mapping[float, bool]) -> None:
        if self._snapshot:
            self._snapshot.history.summary.marks = marks

    def show(self, phase: str) -> None:
        if self._snapshot:
            drive = self.recording and self.recording.name
            self._show(self._snapshot.to_json() | {"phase": phase, "markable": self._markable, "drive": drive})

    def _follow_marking(self, update: Update, t: float, alarm: bool) -> None:
        if any(event.kind is EventKind.ALERT for event in update.events):
            self._markable = True
        if alarm:
            self._alarm_at = t
        if t - self._alarm_at >= MARKING_S:
            self._markable = False

    def handle(self, update: Update) -> None:
        snapshot = self._snapshot
        assert snapshot
        snapshot.add(update)
        if not update.status:
            return
        self._follow_marking(update, snapshot.history.window.t, update.status.alarm)
        self._watch.check(self._note_quietly if update.status.on_break else self._outputs.warn)
        if snapshot.warning and self._watch.is_outdated(snapshot.warning):
            snapshot.warning = None
        self.show("ending" if self.has_ended else "driving")

    def _note_quietly(self, notice: Notice) -> None:
        self._outputs.notify(replace(notice, loud=False))

    def goodbye(self) -> None:
        """Without this, pages take the end for a failure."""
        self.has_ended = True
        self.show("ending")
