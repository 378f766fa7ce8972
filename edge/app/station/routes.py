"""What the station's page can ask for, beside the routes of a drive or a trial."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from enum import Enum, auto
from functools import partial

from edge.app.station.headset_choices import describe_choices, headset_for
from edge.app.station.personal_models import PersonalModels
from edge.app.station.post import Phase, Post
from edge.app.station.settings import EyeSize
from edge.base.errors import InputError, require
from edge.sources.streams.discovery import Stream
from edge.web.drive_view import asked_sensitivity
from edge.web.history_routes import HistoryRoutes
from edge.web.review_routes import ReviewRoutes
from edge.web.server import Query, Route, as_json

DOCUMENTS = ("status", "drives")
# The routes that a drive or a trial takes, and what each replies when there is neither. None refuses.
PASSED_ON = {
    "answer": "There is no alarm.",
    "silence": "There is no alarm.",
    "false": "There is no alarm to mark.",
    "break": None,
    "resume": None,
    "eyecheck": None,
    "end": None,
    "shown": "",
    "alive": "",
    "closed": "",
    "done": "",
}


class Wish(Enum):
    DRIVE = auto()
    TRIAL = auto()


class StationRoutes:
    """The loop sets `has_headset`, and takes the wishes."""

    def __init__(self, post: Post, models: PersonalModels, streams: Callable[[], Sequence[Stream]]) -> None:
        self._post = post
        self._home = post.home
        self._models = models
        self._streams = streams
        self._wish: Wish | None = None
        self.has_headset = False

    @property
    def quick(self) -> dict[str, Route]:
        return {
            **{name: partial(self._pass_on, name) for name in PASSED_ON},
            "status": self._status,
            "sensitivity": self._set_sensitivity,
            "start": self._start_drive,
            "trial": self._start_trial,
            "time": self._hear_time,
        }

    @property
    def slow(self) -> dict[str, Route]:
        return {
            **ReviewRoutes(self._home.shelf.recordings).routes,
            **HistoryRoutes(self._home.shelf, self._home.trials).routes,
            "settings": self._describe_settings,
            "headset": self._choose_headset,
            "personal": lambda _: as_json(self._models.describe()),
            "adapt": lambda _: self._models.start_adapting(),
            "model": lambda query: self._models.use(query.get("name") or None),
        }

    def take_wish(self) -> Wish | None:
        wish = self._wish
        self._wish = None
        return wish

    def _pass_on(self, name: str, query: Query) -> str:
        if route := self._post.routes.get(name):
            return route(query)
        reply = PASSED_ON[name]
        if reply is None:
            raise InputError("No drive is under way.")
        return reply

    def _status(self, _: Query) -> str:
        status = self._post.status
        return as_json(asdict(replace(status, sensitivity=status.sensitivity or self._home.settings.sensitivity)))

    def _set_sensitivity(self, query: Query) -> str:
        level = asked_sensitivity(query)
        self._home.remember(sensitivity=level)
        if route := self._post.routes.get("sensitivity"):
            with suppress(InputError):  # The drive has just ended.
                route(query)
        return f"The sensitivity is now {level}."

    def _start_drive(self, _: Query) -> str:
        phase = self._post.status.phase
        require(phase is not Phase.TRIAL, "End the trial first.")
        if phase in (Phase.IDLE, Phase.FITTING):
            require(self.has_headset, "No headset is sending.")
            self._wish = Wish.DRIVE
        return "The drive has begun."

    def _start_trial(self, _: Query) -> str:
        """A drive begins by itself once the headset is on, so a trial must be able to end one."""
        status = self._post.status
        if status.phase is Phase.TRIAL:
            return "The trial has begun."
        require(not status.alarm, "Answer the alarm first.")
        require(self.has_headset and status.phase is not Phase.BREAK, "Put the headset on first.")
        controls = self._post.controls
        self._wish = Wish.TRIAL
        if controls:
            controls.ended.set()
        return "The trial has begun."

    def _hear_time(self, query: Query) -> str:
        with suppress(ValueError):
            self._post.calendar.hear_phone(float(query.get("now", "")))
        return ""

    def _describe_settings(self, _: Query) -> str:
        settings = self._home.settings
        choices = describe_choices(settings.headset, self._streams())
        return as_json(
            {"sensitivity": settings.sensitivity, "disk_percent": settings.disk_percent, "headsets": choices}
        )

    def _choose_headset(self, query: Query) -> str:
        require(self._post.controls is None, "End the drive before you change the headset.")
        headset = headset_for(query.get("choice", ""), self._home.settings.headset, self._streams())
        if headset != self._home.settings.headset:
            self._home.remember(headset=headset, eye_check=EyeSize())
        return "The headset is chosen."
