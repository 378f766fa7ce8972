"""Takes a station through its phases, for months."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from edge.app.compiling import compile_in_background, compile_kernels
from edge.app.headset_link import channel_choice, check_source
from edge.app.options import MonitorOptions
from edge.app.station.drive import StationDrive
from edge.app.station.fitting import Announcer, Fit, FitGate, LatestWindow
from edge.app.station.headset_search import HeadsetSearch, stream_key
from edge.app.station.home import Home
from edge.app.station.personal_models import PersonalModels
from edge.app.station.post import Phase, Post, Status
from edge.app.station.resuming import BrokenDrive, find_broken_drive
from edge.app.station.routes import DOCUMENTS, StationRoutes, Wish
from edge.app.station.settings import Headset
from edge.app.station.sources import Awaited, Preceded, is_same_headset
from edge.app.station.trial import StationTrial
from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.notices import Notice, Notify, warning
from edge.base.text import printable
from edge.decision.detector import Detector
from edge.decision.detector_setup import load_detection_model, start_detector
from edge.decision.events import EventKind
from edge.drives.catching_up import catch_up
from edge.drives.shelf import finish_drive
from edge.drives.summary import Summary
from edge.live.heartbeat import tell_systemd
from edge.live.loop import Loop
from edge.live.signals import caught_signals
from edge.outputs.controls import Controls
from edge.outputs.driver_text import plain_notice
from edge.outputs.lines import NoticeLines
from edge.sources.streams.boards import known_board
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.network import Lsl
from edge.sources.streams.stream import LiveStream
from edge.sources.streams.stream_selection import SelectedStream
from edge.web.access import given_token, new_token
from edge.web.live_page import PageDevice
from edge.web.server import Server
from edge.web.station_page import FittingView, StationPage

UNSURE_RESUME_S = 120  # After a boot with no clock, only a headset that sends this soon can be on the same drive.
UNUSABLE = warning("the headset sends, but has no good contact, so you are not being watched", "refit it", loud=True)


class Station:
    """`remembered` are settings that the command line gave, and that take the place of the stored ones."""

    def __init__(self, options: MonitorOptions, notify: Notify, folder: Path, remembered: dict[str, Any]) -> None:
        check_source(options)
        if options.board is not None:
            known_board(options.board)
        self._model = load_detection_model(options.model)
        channel_choice(options, self._model)
        self._options = options
        self._notify = notify
        self._folder = folder
        self._remembered = remembered
        self._page = StationPage()
        self._caught: Sequence[int] = ()

    def _tell(self, notice: Notice) -> None:
        self._notify(notice)
        self._page.tell(notice)

    def _serve(self) -> Server:
        """The link is remembered only once it has worked."""
        settings = self._home.settings
        options = self._options
        host = options.web_host or settings.web_host
        port = settings.web_port if options.web_port is None else options.web_port
        token = given_token() or settings.token or new_token()
        routes = self._routes
        server = Server(host, port, routes.quick, routes.slow, "station", DOCUMENTS, token)
        self._home.remember(web_host=host, web_port=port or settings.web_port, token=token if host else settings.token)
        for line in server.access.invitation():
            self._notify(line)
        return server

    def _open(self, stack: ExitStack) -> None:
        self._home = stack.enter_context(closing(Home(self._folder, self._tell)))
        self._home.remember(**self._remembered)
        self._home.prepare()
        self._post = Post(self._options, self._notify, self._home, self._page)
        self._models = stack.enter_context(closing(PersonalModels(self._home)))
        self._routes = StationRoutes(self._post, self._models, lambda: self._search.streams)
        self._start_search()
        stack.callback(lambda: self._search.close().result())
        self._page.server = stack.enter_context(closing(self._serve()))

    def _start_search(self) -> None:
        self._headset = self._home.settings.headset
        options = self._headset.applied_to(self._options)
        self._search = HeadsetSearch(options, self._model, self._post.rig.outputs.notify)

    @property
    def _is_stopping(self) -> bool:
        return bool(self._caught) or self._post.rig.outputs.reader_gone

    @property
    def _headset_has_changed(self) -> bool:
        return self._headset != self._home.settings.headset

    def _find(self) -> SelectedStream | None:
        chosen = self._search.poll(self._home.settings.last_stream)
        if chosen and not self._headset.names_a_source:
            self._home.remember(last_stream=stream_key(chosen.stream, self._search.streams))
        return chosen

    def _idle(self, until: float = float("inf")) -> SelectedStream | None:
        """Wait for a headset in silence. None if the station is to stop, or the time is up."""
        post = self._post
        post.publish(Status())
        self._routes.has_headset = False
        while not self._is_stopping and time.monotonic() < until:
            if self._headset_has_changed:
                post.wait_for(self._search.close())
                self._start_search()
            if chosen := self._find():
                return chosen
            problem = self._search.problem
            self._page.show_now_and_then({"phase": Phase.IDLE, "problem": problem and printable(plain_notice(problem))})
            post.pause()
        return None

    def _connect(self, chosen: SelectedStream, stack: ExitStack) -> LiveStream:
        source = stack.enter_context(closing(LiveStream(chosen, Lsl(), self._post.rig.outputs.notify)))
        source.open()
        return source

    def _new_detector(self, chosen: SelectedStream) -> Detector:
        model = self._model or self._models.in_use(chosen.selection, self._tell)
        sensitivity = self._home.settings.sensitivity
        return start_detector(chosen.selection, model, sensitivity, self._notify, self._warn)[0]

    def _warn(self, text: str) -> None:
        self._notify(warning(text))

    def _fit(self, chosen: SelectedStream, source: LiveStream, gate: FitGate) -> tuple[Wish, Floats | None] | None:
        """What is to begin, and the samples to begin it with. None if the headset has gone."""
        post = self._post
        outputs = post.rig.outputs
        probe = Detector(chosen.selection.rate_hz, self._model, channels=chosen.selection)
        latest = LatestWindow(probe.sample_rate)
        loop = Loop(source, probe, outputs, Controls(), Summary())
        for alarm in post.rig.new_alarms():
            outputs.add(Announcer(alarm))
        outputs.add(NoticeLines())
        outputs.add(FittingView(self._page, chosen.stream.name, probe, lambda: self._fit_state(gate)))
        self._page.show(self._fit_state(gate) | {"phase": Phase.IDLE})
        try:
            while not (self._is_stopping or self._headset_has_changed or gate.fit is Fit.GONE):
                if wish := self._routes.take_wish() or (Wish.DRIVE if gate.fit is Fit.READY else None):
                    return wish, latest.samples()
                tell_systemd("WATCHDOG=1")
                update = loop.turn()
                latest.add(update.samples)
                for event in update.events:
                    if event.kind is EventKind.WINDOW and gate.add(event):
                        outputs.notify(UNUSABLE)
                self._routes.has_headset = gate.is_sending
                post.publish(Status(self._fit_state(gate)["phase"]))
            return None
        finally:
            post.leave()

    @staticmethod
    def _fit_state(gate: FitGate) -> dict[str, Any]:
        is_fitting = gate.is_sending and gate.fit in (Fit.FITTING, Fit.READY)
        phase = Phase.FITTING if is_fitting else Phase.IDLE
        return {"phase": phase, "has_headset": gate.is_sending, "still_on": gate.fit is Fit.STILL_ON}

    def _attend(self, chosen: SelectedStream, source: LiveStream, gate: FitGate) -> None:
        """Run drives and trials for as long as this headset sends."""
        while beginning := self._fit(chosen, source, gate):
            wish, earlier = beginning
            detector = self._new_detector(chosen)
            if wish is Wish.TRIAL:
                StationTrial(self._post, chosen.stream.name, detector, source).run(self._caught)
                gate = FitGate(0)
            else:
                drive = StationDrive(self._post, chosen.stream.name, detector, Preceded(earlier, source))
                drive.begin(0 if earlier is None else len(earlier) / detector.sample_rate)
                drive.run(self._caught)
                gate = FitGate(drive.blind_s)
            if self._is_stopping:
                return

    def _resume(self, broken: BrokenDrive, found: SelectedStream | None) -> None:
        """The drive goes on at once, with a lost signal until its headset is found."""
        post = self._post
        with ThreadPoolExecutor(1, "catching up") as pool:
            caught_up = post.wait_for(pool.submit(catch_up, broken.path), "waiting")
        detector = caught_up.detector
        connection: list[tuple[SelectedStream, LiveStream]] = []
        with ExitStack() as stack:

            def find() -> LiveStream | None:
                chosen = found or self._find()
                if chosen and is_same_headset(detector.selection, chosen.selection):
                    connection.append((chosen, self._connect(chosen, stack)))
                    return connection[0][1]
                if chosen:
                    self._tell(Notice("another headset is sending, so a new drive begins"))
                    drive.controls.ended.set()
                return None

            source = Awaited(detector.selection, broken.missed_s, find)
            drive = StationDrive(post, self._home.settings.last_stream or "resumed", detector, source)
            drive.resume(caught_up, broken.card, broken.missed_s)
            drive.run(self._caught)
            if connection and not self._is_stopping:
                self._attend(*connection[0], FitGate(drive.blind_s))

    def _take_up(self, broken: BrokenDrive) -> None:
        is_sure = broken.broke_at is not None
        found = None if is_sure else self._idle(time.monotonic() + UNSURE_RESUME_S)
        try:
            if is_sure or found:
                return self._resume(broken, found)
        except InputError as error:
            self._tell(warning(f"the last drive cannot be resumed: {error}"))
        self._home.do(partial(finish_drive, broken.path, broken.card))
        return None

    def prepare(self) -> None:
        """Do all that makes a first start slow, and open no device."""
        compile_kernels(self._notify)
        with ExitStack() as stack:
            self._open(stack)

    def run(self) -> None:
        """Until Ctrl-C or the like."""
        load_pylsl(self._options.network)
        with ExitStack() as stack:
            self._caught = stack.enter_context(caught_signals())
            self._open(stack)
            compiled = compile_in_background(self._notify)
            stack.enter_context(self._post.rig.running(self._post.answer, PageDevice(self._page.server)))
            broken = find_broken_drive(self._home)
            if broken:
                self._search.poll(self._home.settings.last_stream)
            self._post.wait_for(compiled, "waiting")
            if broken:
                self._take_up(broken)
            while chosen := self._idle():
                with ExitStack() as connection:
                    self._attend(chosen, self._connect(chosen, connection), FitGate())


def remembered_flags(options: MonitorOptions, sensitivity: str | None, disk_percent: float | None) -> dict[str, Any]:
    """The settings that a command line gives."""
    given: dict[str, Any] = {"sensitivity": sensitivity, "disk_percent": disk_percent}
    if Headset.of(options) != Headset():
        given["headset"] = Headset.of(options)
    return {name: value for name, value in given.items() if value is not None}
