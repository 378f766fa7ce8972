"""The page of `nodoff trial`, from the wait for a headset to the verdict."""

import math
import threading
import time
from collections.abc import Iterator

from edge.outputs.controls import TrialControls
from edge.personal.osler import Osler
from edge.web.access import forget_token
from edge.web.live_page import WAITING_S, PageDevice
from edge.web.server import Query, Server
from edge.web.trial_light import TrialLight

VERDICT_S = 90  # How long the verdict is served, so that a page may be loaded again.
UNWATCHED_S = 5


class TrialPage:
    def __init__(self, host: str | None, port: int, osler: Osler, controls: TrialControls) -> None:
        self.light = TrialLight(lambda state: self.server.send("state", state), osler, controls)
        self._done = threading.Event()
        self.server = Server(host, port, self.light.routes | {"done": self._finish}, page="trial")
        self.device = PageDevice(self.server)
        self._waited_at = 0.0

    def _finish(self, _: Query) -> str:
        self._done.set()
        return ""

    def waiting(self) -> None:
        if time.monotonic() - self._waited_at > WAITING_S:
            self._waited_at = time.monotonic()
            self.light.show("The headset is not sending yet.")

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
