"""The page of `nodoff monitor`, and the device by which any page sounds."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import asdict

from edge.devices.patterns import Pattern, length_s
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Dispatcher
from edge.web.access import forget_token
from edge.web.drive_view import DriveView
from edge.web.review_routes import ReviewRoutes
from edge.web.server import Query, Server

WAITING_S = 0.5
REVIEW_S = 900  # How long the summary is served at most.
UNWATCHED_S = 20  # And if no page has been open since the drive ended.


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


class LivePage:
    def __init__(self, host: str | None, port: int, controls: Controls, outputs: Dispatcher) -> None:
        self.view = DriveView(lambda state: self.server.send("state", state), controls, outputs)
        self._waited_at = -math.inf
        self._reviewed = threading.Event()
        review = ReviewRoutes(lambda: [self.view.recording] if self.view.recording else [])
        self.server = Server(host, port, self.view.routes | {"done": self._finish_review}, review.routes)
        self.device = PageDevice(self.server)

    def _finish_review(self, _: Query) -> str:
        self._reviewed.set()
        return ""

    def waiting(self) -> None:
        """Say that there is no stream yet."""
        if time.monotonic() - self._waited_at > WAITING_S:
            self._waited_at = time.monotonic()
            self.server.send("state", {"phase": "waiting"})

    def serve_review(self) -> Iterator[None]:
        """Keep the summary open for marking alerts until the wearer is done with it, yielding twice a second.

        A phone drops its link whenever it is locked, so one that has been here is waited for.
        """
        started = time.monotonic()
        limit_s = UNWATCHED_S
        while time.monotonic() - started < limit_s:
            self.view.show("reviewing")
            yield
            if self._reviewed.wait(WAITING_S):
                return
            if self.server.has_listeners:
                limit_s = REVIEW_S

    def stop_serving(self) -> None:
        if self.view.has_ended:
            self.view.show("ended")
            forget_token(self.server.access.port)
        self.server.close()
