"""The live page as an output, as one more alarm device, and as the driver's controls."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import cast

from edge.base.errors import require
from edge.base.notices import Level, Notice
from edge.decision.detector import Detector
from edge.decision.events import EventKind
from edge.devices.patterns import Pattern, length_s
from edge.models.operating_points import Sensitivity, SensitivityName
from edge.outputs.controls import Controls, Request
from edge.outputs.dispatch import Dispatcher, Output, Update
from edge.sources.recording import FALSE_ALERT
from edge.web.access import forget_token
from edge.web.page_watch import PageWatch
from edge.web.review_routes import ReviewRoutes
from edge.web.server import Query, Route, Server
from edge.web.snapshot import Snapshot

WAITING_S = 0.5
MARKING_S = 60  # How long after an alarm /false can still mean it.
REVIEW_S = 900  # How long the summary is served at most.
UNWATCHED_S = 20  # And with no page open.


class PageDevice:
    """Pages play what they are sent, so they sound by the same policy as the speaker."""

    name = "the live page's sound"

    def __init__(self, server: Server) -> None:
        self._server = server

    def play(self, pattern: Pattern) -> None:
        self._server.send("sound", list(map(asdict, pattern)))
        time.sleep(length_s(pattern))

    def close(self) -> None:
        """The server belongs to the page."""


class LivePage(Output):
    """Only the loop's own updates reach a page, so a frozen loop leaves it with nothing, and it raises its alarm."""

    name = "the live page"
    vital = True

    def __init__(self, host: str | None, port: int, controls: Controls, outputs: Dispatcher) -> None:
        self._controls = controls
        self._outputs = outputs
        self._watch = PageWatch()
        self._snapshot: Snapshot | None = None
        self._recording: Path | None = None
        self._alarm_at = -math.inf
        self._waited_at = -math.inf
        self._markable = False
        self._ended = False
        self._reviewed = threading.Event()
        review = ReviewRoutes(lambda: [self._recording] if self._recording else [])
        self.server = Server(host, port, self._routes(), review.routes)
        self.device = PageDevice(self.server)

    def _routes(self) -> dict[str, Route]:
        return {
            **dict.fromkeys(("answer", "silence"), lambda _: self._answer()),
            "false": lambda _: self._mark_false(),
            "break": lambda _: self._request(Detector.start_break, "You can take the headset off."),
            "resume": lambda _: self._request(Detector.resume, "The drive goes on."),
            "sensitivity": self._set_sensitivity,
            "eyecheck": lambda _: self._check_eyes(),
            "end": lambda _: self._end(),
            "done": lambda _: self._finish_review(),
            "alive": lambda query: self._note_page(self._watch.alive, query),
            "closed": lambda query: self._note_page(self._watch.closed, query),
        }

    @staticmethod
    def _note_page(note: Callable[[str], None], query: Query) -> str:
        note(query.get("page", "")[:40])
        return ""

    def _request(self, action: Request, reply: str) -> str:
        require(self._snapshot and not self._ended, "No drive is under way.")
        self._controls.request(action)
        return reply

    def _answer(self) -> str:
        if not self._snapshot:
            return "There is no alarm to answer."
        status = self._snapshot.status
        self._controls.answer()
        if status.alarm:
            return "Answered."
        return "Quiet for a minute." if status.fault_sounds else "There is no alarm."

    def _mark_false(self) -> str:
        if not (self._markable and self._snapshot):
            return "There is no alarm to mark."
        self._markable = False
        summary = self._snapshot.history.summary
        summary.marks = {**summary.marks, summary.alerts[-1].t: False}
        self._outputs.notify(Notice("the wearer marked that alarm as false", Level.NOTE, annotation=FALSE_ALERT))
        self._controls.answer()
        if self._recording:
            return "Marked as false in the recording."
        return "Answered. Nothing was marked: start nodoff with --record for that."

    def _set_sensitivity(self, query: Query) -> str:
        require(query.get("level") in tuple(Sensitivity), f"The level is one of {', '.join(Sensitivity)}.")
        level = cast(SensitivityName, query["level"])
        return self._request(lambda detector: detector.set_sensitivity(level), f"The sensitivity is now {level}.")

    def _check_eyes(self) -> str:
        require(self._snapshot and not self._ended, "No drive is under way.")
        self._controls.check_eyes.set()
        return "The eye check has begun."

    def _end(self) -> str:
        require(self._snapshot, "No drive is under way.")
        self._controls.ended.set()
        return ""

    def _finish_review(self) -> str:
        self._reviewed.set()
        return ""

    def waiting(self) -> None:
        """Say that there is no stream yet."""
        if time.monotonic() - self._waited_at > WAITING_S:
            self._waited_at = time.monotonic()
            self.server.send("state", {"phase": "waiting"})

    def begin(self, title: str, detector: Detector, recording: Path | None) -> None:
        self._snapshot = Snapshot(title, detector)
        self._recording = recording
        self._outputs.add(self)

    def show(self, phase: str) -> None:
        if self._snapshot:
            drive = self._recording and self._recording.name
            progress = {"phase": phase, "markable": self._markable, "drive": drive}
            self.server.send("state", self._snapshot.to_json() | progress)

    def handle(self, update: Update) -> None:
        assert self._snapshot
        self._snapshot.add(update)
        if update.status:
            t = self._snapshot.history.window.t
            self._markable |= any(event.kind is EventKind.ALERT for event in update.events)
            self._alarm_at = t if update.status.alarm else self._alarm_at
            self._markable &= t - self._alarm_at < MARKING_S
            self._watch.check(self._outputs.notify if update.status.on_break else self._outputs.warn)
            self.show("ending" if self._ended else "driving")

    def goodbye(self) -> None:
        """Without this, pages take the end for a failure."""
        self._ended = True
        self.show("ending")

    def serve_review(self) -> Iterator[None]:
        """Keep the summary open for marking alerts until the wearer is done with it, yielding twice a second."""
        started = time.monotonic()
        watched = started
        while time.monotonic() < min(started + REVIEW_S, watched + UNWATCHED_S):
            self.show("reviewing")
            yield
            if self._reviewed.wait(WAITING_S):
                return
            watched = time.monotonic() if self.server.has_listeners else watched

    def stop_serving(self) -> None:
        if self._ended:
            self.show("ended")
            forget_token(self.server.access.port)
        self.server.close()
