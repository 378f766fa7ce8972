"""The page of a trial: it shows the light, takes the answers, and says which lights it has really shown."""

import time
from collections.abc import Callable
from contextlib import suppress

from edge.decision.events import EventKind
from edge.decision.osler import Osler
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Output, Update
from edge.outputs.driver_text import plain_reason
from edge.outputs.trial_view import INSTRUCTIONS, PARKED
from edge.outputs.web.access import forget_token
from edge.outputs.web.live_page import WAITING_S, PageDevice
from edge.outputs.web.server import Query, Route, Server


class TrialPage(Output):
    """`answered` is set once the wearer has answered here, and `confirms` once a page has said that it showed a cue."""

    name = "the trial's page"

    def __init__(
        self, host: str | None, port: int, osler: Osler, controls: Controls, shown: Callable[[float], None]
    ) -> None:
        self._osler, self._controls, self._shown = osler, controls, shown
        self.answered = self.confirms = False
        routes: dict[str, Route] = {"answer": self._answer, "silence": self._answer, "shown": self._confirm}
        self.server = Server(host, port, routes | {"end": self._end}, page="trial")
        self.device, self._waited_at = PageDevice(self.server), 0.0

    def _answer(self, _: Query) -> str:
        self.answered = True
        self._controls.answer()
        return "Answered."

    def _confirm(self, query: Query) -> str:
        with suppress(ValueError):
            self._shown(float(query.get("t", "")))
            self.confirms = True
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
            self._send_state(plain_reason(update.events[-1].reason), cues=cues)

    def show_verdict(self, sentences: list[str], picture: str | None) -> None:
        self.server.send("verdict", {"sentences": sentences, "picture": picture})

    def stop_serving(self) -> None:
        forget_token(self.server.access.port)
        self.server.close()
