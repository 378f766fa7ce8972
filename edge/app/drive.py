"""Sets up a drive: its stream, its detector, its outputs and the driver's controls."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Protocol

import numpy as np

from edge.app.alarm_devices import open_devices
from edge.app.options import MonitorOptions
from edge.base.errors import InputError, require
from edge.decision.detector import Detector
from edge.decision.detector_setup import Notify, compile_in_background, load_detection_model, start_detector
from edge.decision.events import Event, EventKind
from edge.devices.buttons import Button, PressFilter
from edge.devices.buzzer import release_pins
from edge.devices.keyboard import on_key
from edge.devices.patterns import AlarmDevice
from edge.devices.sleep_inhibitor import inhibiting_sleep
from edge.drives.marks import read_marks
from edge.drives.summary import Summary
from edge.live.heartbeat import Heartbeat, tell_systemd
from edge.live.loop import run_loop
from edge.models.model import Model
from edge.outputs.alarm import Alarm
from edge.outputs.command import Command
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Dispatcher, Notice, Update
from edge.outputs.lines import STDOUT, EventLines, NoticeLines, plain_line
from edge.outputs.markers import Markers
from edge.outputs.recorder import Recorder, check_folder
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions
from edge.sources.streams.board_bridge import BoardBridge
from edge.sources.streams.boards import find_board
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.network import Lsl
from edge.sources.streams.stream import LiveStream
from edge.sources.streams.stream_selection import wait_for_stream

if TYPE_CHECKING:
    from edge.web.live_page import LivePage
    from edge.web.server import Server

REMINDER_S = 20.0
CHANGES = tuple(kind for kind in EventKind if kind not in (EventKind.WINDOW, EventKind.CUE))
BREAK_KEY = b"\x02"  # Ctrl-B, which a sleepy hand will not hit by chance.
PAGE_ALONE = (
    "warning: the live page is the only alarm. A phone may freeze it behind another app or a dark screen, and then "
    "nothing sounds. Keep it in front, or add a speaker or --gpio"
)


class Page(Protocol):
    """What a drive's page and a trial's have in common."""

    @property
    def server(self) -> "Server": ...

    @property
    def device(self) -> AlarmDevice: ...

    def waiting(self) -> None: ...

    def stop_serving(self) -> None: ...


@contextmanager
def caught_signals() -> Iterator[list[int]]:
    """Signals end the loop between two turns, so nothing is left half done. One that `nohup` ignores stays ignored."""
    caught: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def has_terminal() -> bool:
    return os.isatty(STDOUT) and os.environ.get("TERM") != "dumb"


class Monitor:
    """One drive. `notify` is used before the loop starts and after it ends. The demo and the trial build on this."""

    recording_name = "drive"

    def __init__(self, drive: MonitorOptions, notify: Notify) -> None:
        self.drive = drive
        self.notify = notify
        self.outputs = Dispatcher()
        self.controls = Controls()
        self.summary = Summary()
        self.viewed = threading.Event()  # Set when someone opens the live page.
        self.page: Page | None = None
        self._live_page: LivePage | None = None
        self._bridge: BoardBridge | None = None
        self._compiled: Future[None] = Future()
        self.alarms: Sequence[Alarm] = ()

    def open_page(self) -> Page:
        from edge.web.live_page import LivePage

        self._live_page = LivePage(self.drive.web_host, self.drive.web_port or 0, self.controls, self.outputs)
        return self._live_page

    def _serve_page(self, stack: ExitStack) -> None:
        self.page = self.open_page()
        self.page.server.viewed = self.viewed
        stack.callback(self.page.stop_serving)
        for line in self.page.server.access.invitation():
            self.notify(line)

    def _open_alarms(self) -> None:
        devices = open_devices(self.drive, self.notify, self.outputs.warn)
        if self._live_page and not devices:
            self.notify(PAGE_ALONE)
        devices += [self.page.device] if self.page else []
        self.alarms = [Alarm(device, self.outputs.warn, self.drive.chime) for device in devices]
        for alarm in self.alarms:
            self.add_alarm(alarm)

    def add_alarm(self, alarm: Alarm) -> None:
        self.outputs.add(alarm)

    def _open_board(self, stack: ExitStack) -> str | None:
        """The name of the stream to take."""
        drive = self.drive
        if drive.board is None:
            require(not (drive.board_port or drive.board_options), "--board-port and --board-option go with --board")
            return drive.stream
        require(drive.stream is None, "give --board or --stream, not both")
        board = find_board(drive.board, drive.board_port, drive.board_options)
        bridge = stack.enter_context(closing(BoardBridge(board, drive.network, self.notify)))
        self._bridge = bridge
        return bridge.stream_name

    def _open_button(self, stack: ExitStack, pin: str) -> None:
        """With nobody at a screen to read why it failed, a drive with no button is better than none."""
        try:
            stack.enter_context(closing(Button(pin, self.controls.answer, self.outputs.warn)))
        except InputError as error:
            if self.drive.wait_s < math.inf:
                raise
            self.outputs.warn(f"warning: {error}")

    def _reminder(self) -> Callable[[], None]:
        """With no limit to the wait, nobody may be at a screen, and this may be a restart in mid-drive."""
        due = time.monotonic() if self.drive.wait_s == math.inf else math.inf

        def remind() -> None:
            nonlocal due
            tell_systemd("WATCHDOG=1")
            if self._bridge:
                self._bridge.check()
            if self.page:
                self.page.waiting()
            if time.monotonic() >= due:
                due = time.monotonic() + REMINDER_S
                for alarm in self.alarms:
                    alarm.handle(Update(np.empty(0), notices=[Notice("still waiting", loud=True)]))

        return remind

    def add_outputs(self, stream: str, detector: Detector) -> None:
        """Those that need the detector."""
        drive = self.drive
        outputs = self.outputs
        label = detector.selection.label
        commands = (("--on-alert", drive.on_alert, (EventKind.ALERT,)), ("--on-change", drive.on_change, CHANGES))
        for flag, command, kinds in commands:
            if command:
                outputs.add(Command(flag, command, kinds, {"STREAM": stream, "CHANNEL": label}, outputs.notify))
        if drive.record:
            recorder = Recorder(drive.record, detector, outputs.notify, self.recording_name)
            self.summary.recording = recorder.path
            self.notify(f"recording to {recorder.path}")
            outputs.add(recorder)
        title = f"{stream}, {label}, model {detector.model.name}"
        if self._live_page:
            self._live_page.begin(title, detector, self.summary.recording)
        self.add_display(f"nodoff: {title}", detector)

    def add_display(self, title: str, detector: Detector) -> None:
        if not self.drive.jsonl and has_terminal():
            from edge.outputs.terminal_view import LiveView

            self.outputs.add(LiveView(title, detector))
        else:
            self.outputs.add(EventLines(Event.to_json if self.drive.jsonl else plain_line))
            self.outputs.add(NoticeLines())

    def listen_to_keys(self, stack: ExitStack) -> None:
        presses = PressFilter("a key", self.controls.answer, self.outputs.warn)
        stack.enter_context(on_key(lambda keys: self.controls.toggle_break() if keys == BREAK_KEY else presses.press()))

    def extend_events(self, events: list[Event]) -> list[Event]:
        """Called in each turn of the loop."""
        return events

    def _close_outputs(self) -> None:
        for notice in self.outputs.close():
            self.notify(notice.text)

    def _drive(self, stack: ExitStack, heartbeat: Heartbeat, stream: str | None, model: Model | None) -> bool:
        """Returns whether the drive ended as someone had asked."""
        drive = self.drive
        notify = self.notify
        choice = ChannelOptions(drive.channel, drive.sites, drive.unit, model.montage if model else None, drive.rate_hz)
        remind = self._reminder()
        chosen = wait_for_stream(stream, choice, drive.wait_s, notify, remind)
        if self._bridge:
            self._bridge.notify = self.outputs.notify
        while not wait([self._compiled], timeout=0.5).done:  # A first run compiles while the headset is being found.
            remind()
        self._compiled.result()
        source = stack.enter_context(closing(LiveStream(chosen, Lsl(), self.outputs.notify)))
        notify(f"stream {chosen.stream}")
        detector, _ = start_detector(
            chosen.selection, model, drive.sensitivity, notify, lambda text: notify(f"warning: {text}")
        )
        caught = stack.enter_context(caught_signals())
        self.listen_to_keys(stack)
        self.add_outputs(chosen.stream.name, detector)

        def turn() -> bool:
            heartbeat.beat()
            return not (caught or self.controls.ended.is_set())

        source.open()
        run_loop(
            source, detector, self.outputs, self.summary, drive.duration_s, turn, self.controls, self.extend_events
        )
        # Ctrl-C also ends the reader of a pipe.
        return bool({signal.SIGINT, signal.SIGTERM} & set(caught) or not (caught or self.outputs.reader_gone))

    def finish(self) -> None:
        """When the outputs have closed. A driver who ended the drive from the page is asked about its alerts there."""
        path = self.summary.recording
        if not (path and path.exists() and self.summary.alerts):
            return
        if self._live_page and self.controls.ended.is_set():
            self.notify("the drive has ended; mark its alerts on the page and press Done, or press Ctrl-C here")
            with caught_signals() as caught:
                for _ in self._live_page.serve_review():
                    tell_systemd("WATCHDOG=1")
                    if caught:
                        break
        self.summary.marks = read_marks(open_file(path))

    def run(self) -> Summary:
        """Monitor until the drive ends."""
        drive = self.drive
        model = load_detection_model(drive.model)
        ChannelOptions(unit=drive.unit, rate_hz=drive.rate_hz)  # Refuses bad values before any wait.
        load_pylsl(drive.network)
        if drive.record:
            check_folder(drive.record)
        with ExitStack() as serving:
            stream = self._open_board(serving)
            self._compiled = compile_in_background(self.notify)
            if drive.web_port is not None:
                self._serve_page(serving)
            with ExitStack() as stack:
                heartbeat = stack.enter_context(closing(Heartbeat(drive.sound, drive.gpio, self.outputs.notify)))
                stack.callback(release_pins)  # Before the watcher learns of the end, since it needs the buzzer.
                stack.callback(self._close_outputs)
                self._open_alarms()
                if drive.button:
                    self._open_button(stack, drive.button)
                if drive.markers:
                    self.outputs.add(Markers(drive.markers))
                tell_systemd("READY=1")
                if drive.is_real:
                    stack.enter_context(inhibiting_sleep(self.notify))
                if self._drive(stack, heartbeat, stream, model):
                    heartbeat.goodbye()
                    if self._live_page:
                        self._live_page.goodbye()
            self.finish()
        return self.summary
