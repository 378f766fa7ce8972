"""The page of a trial: it shows the light, takes the answers, and says which lights it has really shown."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import suppress

from edge.decision.events import EventKind
from edge.outputs.controls import TrialControls
from edge.outputs.dispatch import Output, Update
from edge.outputs.driver_text import plain_reason
from edge.outputs.trial_view import INSTRUCTIONS, PARKED
from edge.personal.osler import Osler
from edge.web.access import forget_token
from edge.web.live_page import WAITING_S, PageDevice
from edge.web.server import Query, Route, Server

VERDICT_S = 90  # How long the verdict is served, so that a page may be loaded again.
UNWATCHED_S = 5


class TrialPage(Output):
    """`answered` is set once the wearer has answered here, and `confirms` once a page has said that it showed a cue."""

    name = "the trial's page"

    def __init__(self, host: str | None, port: int, osler: Osler, controls: TrialControls) -> None:
        self._osler = osler
        self._controls = controls
        self.answered = False
        self.confirms = False
        self._done = threading.Event()
        routes: dict[str, Route] = {
            "answer": self._answer,
            "silence": self._answer,
            "shown": self._confirm,
            "end": self._end,
            "done": self._finish,
        }
        self.server = Server(host, port, routes, page="trial")
        self.device = PageDevice(self.server)
        self._waited_at = 0.0

    def _answer(self, query: Query) -> str:
        self.answered = True
        self._controls.answer_on(query.get("page", "")[:40])
        return "Answered."

    def _confirm(self, query: Query) -> str:
        with suppress(ValueError):
            self._controls.confirm_shown(float(query.get("t", "")), query.get("page", "")[:40])
            self.confirms = True
        return ""

    def _finish(self, _: Query) -> str:
        self._done.set()
        return ""

    def _end(self, _: Query) -> str:
        self._controls.ended.set()
        return ""

    @property
    def is_doubtful(self) -> bool:
        """Whether the light cannot be taken for shown: a browser must confirm it, and a program must be listening."""
        return self.confirms or (self.server.viewed.is_set() and not self.server.has_listeners)

    def _send_state(self, trouble: str | None, **more: object) -> None:
        phase = self._osler.phase
        state = {"phase": phase, "parked": PARKED, "words": INSTRUCTIONS[phase], "trouble": trouble or ""}
        self.server.send("state", state | more)

    def waiting(self) -> None:
        if time.monotonic() - self._waited_at > WAITING_S:
            self._waited_at = time.monotonic()
            self._send_state("The headset is not sending yet.")

    def handle(self, update: Update) -> None:
        if update.events:
            cues = [event.t for event in update.events if event.kind is EventKind.CUE]
            self._send_state(plain_reason(update.events[-1].fault), cues=cues)

    def serve_verdict(self, sentences: list[str], picture: str | None) -> Iterator[None]:
        """Keep sending the verdict while a page is open, yielding twice a second."""
        started = time.monotonic()
        watched = started if self.server.has_listeners else -math.inf
        while True:
            self.server.send("verdict", {"sentences": sentences, "picture": picture})
            if self.server.has_listeners:
                watched = time.monotonic()
            if time.monotonic() > min(started + VERDICT_S, watched + UNWATCHED_S) or self._done.wait(WAITING_S):
                return
            yield

    def stop_serving(self) -> None:
        forget_token(self.server.access.port)
        self.server.close()
