"""What all of a station's phases share: its home, its devices and its page, and the status that they report."""

import time
from collections.abc import Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

from edge.app.options import MonitorOptions
from edge.app.rig import Rig
from edge.app.station.calendar import Calendar
from edge.app.station.home import Home
from edge.base.notices import Notice, Notify
from edge.live.heartbeat import tell_systemd
from edge.outputs.controls import Controls
from edge.outputs.lines import EventLines, NoticeLines, plain_line
from edge.web.server import Route
from edge.web.station_page import StationPage

TICK_S = 0.1
Result = TypeVar("Result")


class Phase(StrEnum):
    IDLE = "idle"
    FITTING = "fitting"
    DRIVING = "driving"
    BREAK = "break"
    TRIAL = "trial"


@dataclass(frozen=True)
class Status:
    """What GET /status gives. With no `sensitivity` of a drive's, it gives the remembered one."""

    phase: Phase = Phase.IDLE
    driven_s: int = 0
    sensitivity: str | None = None
    alarm: bool = False
    alerts: int = 0


class Post:
    """The loop's thread sets `status`, `controls` and `routes`, and the server's reads them."""

    def __init__(self, options: MonitorOptions, notify: Notify, home: Home, page: StationPage) -> None:
        self._options = options
        self._notify = notify
        self.home = home
        self.page = page
        self.rig = Rig(options, notify)
        self.calendar = Calendar()
        self.status = Status()
        self.controls: Controls | None = None
        self.routes: Mapping[str, Route] = {}
        self._number = max((card.number for card in home.shelf.cards().values()), default=0)

    def say(self, text: str) -> None:
        """In the terminal or the journal."""
        for line in text.split("\n"):
            self._notify(line)

    def tell(self, notice: Notice) -> None:
        """There, and on the page."""
        self._notify(notice)
        self.page.tell(notice)

    def take_number(self) -> int:
        self._number += 1
        return self._number

    def publish(self, status: Status) -> None:
        if status.phase is not self.status.phase:
            self.rig.outputs.notify(f"the station's phase is now {status.phase}")
        self.status = status

    def add_lines(self) -> None:
        if self._options.jsonl:
            self.rig.add_lines()
        else:
            self.rig.outputs.add(EventLines(plain_line, changes_only=True))
            self.rig.outputs.add(NoticeLines())

    def answer(self) -> None:
        """The button's."""
        if controls := self.controls:
            controls.answer()

    def attend(self, controls: Controls, routes: Mapping[str, Route]) -> None:
        """Hand the page's requests and the button to a drive or a trial."""
        self.controls = controls
        self.routes = routes

    def leave(self) -> None:
        self.controls = None
        self.routes = {}
        self.rig.stand_down()

    def tick(self) -> None:
        """Call it often while no loop turns."""
        tell_systemd("WATCHDOG=1")
        for notice in self.rig.outputs.take_notices():
            self._notify(notice)

    def wait_for(self, work: "Future[Result]", phase: str = "busy") -> Result:
        """The page is shown that phase meanwhile."""
        while not wait([work], TICK_S).done:
            self.tick()
            self.page.show_now_and_then({"phase": phase})
        return work.result()

    def pause(self) -> None:
        self.tick()
        time.sleep(TICK_S)
