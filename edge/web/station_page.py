"""The station's page: whatever its phase shows, and the station's own news beside that."""

import math
import time
from collections.abc import Callable
from typing import Any

from edge.base.notices import Notice
from edge.base.text import printable
from edge.decision.detector import Detector
from edge.outputs.dispatch import Output, Update
from edge.outputs.driver_text import plain_notice
from edge.web.live_page import WAITING_S
from edge.web.server import Server
from edge.web.snapshot import Snapshot

NEWS_S = 120  # From when a page could first have shown it.


class StationPage:
    """`last_drive` and `last_trial` name the recordings that have just ended, which a page then opens."""

    server: Server

    def __init__(self) -> None:
        self.last_drive: str | None = None
        self.last_trial: str | None = None
        self._news = ""
        self._news_seen_at = math.inf
        self._shown_at = -math.inf

    def tell(self, notice: Notice) -> None:
        self._news = printable(plain_notice(notice))
        self._news_seen_at = math.inf

    def show(self, state: dict[str, Any]) -> None:
        now = time.monotonic()
        self._shown_at = now
        if self.server.has_listeners:
            self._news_seen_at = min(self._news_seen_at, now)
        news = self._news if now - self._news_seen_at < NEWS_S else ""
        self.server.send("state", state | {"news": news, "last_drive": self.last_drive, "last_trial": self.last_trial})

    def show_now_and_then(self, state: dict[str, Any]) -> None:
        if time.monotonic() - self._shown_at > WAITING_S:
            self.show(state)


class FittingView(Output):
    """The electrodes before a drive. `describe` gives the phase, and whatever else goes with it."""

    name = "the station's page"

    def __init__(
        self, page: StationPage, title: str, detector: Detector, describe: Callable[[], dict[str, Any]]
    ) -> None:
        self._page = page
        self._snapshot = Snapshot(title, detector)
        self._describe = describe

    def handle(self, update: Update) -> None:
        self._snapshot.add(update)
        if update.status:
            silent = {"alarm": False, "fault_sounds": False}
            self._page.show(self._snapshot.to_json() | silent | self._describe())
