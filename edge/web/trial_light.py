"""A trial on a page: it shows the light, takes the answers, and says which lights it has really shown."""

from contextlib import suppress

from edge.decision.events import EventKind
from edge.outputs.controls import TrialControls
from edge.outputs.dispatch import Output, Update
from edge.outputs.driver_text import plain_reason
from edge.outputs.trial_view import INSTRUCTIONS, PARKED
from edge.personal.osler import Osler
from edge.web.drive_view import Show, page_name
from edge.web.server import Query, Route, Server


class TrialLight(Output):
    """`answered` is set once the wearer has answered here, and `confirms` once a page has said that it showed a cue."""

    name = "the trial's page"

    def __init__(self, show: Show, osler: Osler, controls: TrialControls) -> None:
        self._show = show
        self._osler = osler
        self._controls = controls
        self.answered = False
        self.confirms = False

    @property
    def routes(self) -> dict[str, Route]:
        return {"answer": self._answer, "silence": self._answer, "shown": self._confirm, "end": self._end}

    def _answer(self, query: Query) -> str:
        self.answered = True
        self._controls.answer_on(page_name(query))
        return "Answered."

    def _confirm(self, query: Query) -> str:
        with suppress(ValueError):
            self._controls.confirm_shown(float(query.get("t", "")), page_name(query))
            self.confirms = True
        return ""

    def _end(self, _: Query) -> str:
        self._controls.ended.set()
        return ""

    def is_doubtful(self, server: Server) -> bool:
        """Whether the light cannot be taken for shown: a browser must confirm it, and a program must be listening."""
        return self.confirms or (server.viewed.is_set() and not server.has_listeners)

    def show(self, trouble: str | None, **more: object) -> None:
        phase = self._osler.phase
        self._show({"phase": phase, "parked": PARKED, "words": INSTRUCTIONS[phase], "trouble": trouble or "", **more})

    def handle(self, update: Update) -> None:
        if update.events:
            cues = [event.t for event in update.events if event.kind is EventKind.CUE]
            self.show(plain_reason(update.events[-1].fault), cues=cues)
