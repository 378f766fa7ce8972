"""What a drive and a trial both need around their loop: outputs, alarms, a button, and the watcher."""

import math
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from pathlib import Path

import numpy as np

from edge.app.alarm_devices import open_devices
from edge.app.options import MonitorOptions
from edge.base.errors import InputError
from edge.base.notices import Notice, Notify, warning
from edge.decision.detector import Detector
from edge.decision.events import Event, EventKind
from edge.devices.buttons import Button
from edge.devices.buzzer import release_pins
from edge.devices.patterns import AlarmDevice
from edge.devices.sleep_inhibitor import inhibiting_sleep
from edge.drives.catching_up import CaughtUp
from edge.live.heartbeat import Heartbeat, tell_systemd
from edge.live.loop import Loop
from edge.outputs.alarm import Alarm
from edge.outputs.command import Command
from edge.outputs.dispatch import Dispatcher, Update
from edge.outputs.lines import EventLines, NoticeLines, plain_line
from edge.outputs.markers import Markers
from edge.outputs.recorder import Recorder

REMINDER_S = 20.0
CHANGES = tuple(kind for kind in EventKind if kind not in (EventKind.WINDOW, EventKind.CUE))


class Rig:
    """`notify` is used before the loop starts and after it ends. In between, notices go through the `outputs`."""

    def __init__(self, options: MonitorOptions, notify: Notify) -> None:
        self._options = options
        self._notify = notify
        self.outputs = Dispatcher()
        self._heartbeat = Heartbeat(options.sound, options.gpio, self.outputs.notify)
        self._devices: list[AlarmDevice] = []
        self._alarms: list[Alarm] = []
        self._markers: Markers | None = None
        # With no limit to the wait, nobody may be at a screen, and this may be a restart in mid-drive.
        self._reminder_due = time.monotonic() if options.is_unattended else math.inf

    @contextmanager
    def running(self, answer: Callable[[], None], page: AlarmDevice | None) -> Iterator[None]:
        """Open the devices. Unless `watch` ended as someone had asked, the watcher sounds."""
        options = self._options
        with ExitStack() as stack:
            stack.callback(self._heartbeat.close)
            stack.callback(release_pins)  # Before the watcher learns of the end, since it needs the buzzer.
            stack.callback(self._close_outputs)
            self._devices = open_devices(options, self._notify, self.outputs.warn)
            if page:
                self._devices.append(page)
            if options.button:
                self._open_button(stack, options.button, answer)
            if options.markers:
                self._markers = Markers(options.markers)
            tell_systemd("READY=1")
            yield

    def staying_awake(self) -> AbstractContextManager[None]:
        """Keeps the computer from sleeping."""
        return inhibiting_sleep(self._notify) if self._options.is_real else nullcontext()

    def new_alarms(self) -> list[Alarm]:
        """One for each device. They know nothing of an earlier drive, and must be closed before the next."""
        self._alarms = [Alarm(device, self.outputs.warn, self._options.chime) for device in self._devices]
        return self._alarms

    def stand_down(self) -> None:
        """Close the outputs and send the watcher away, between two of a station's drives."""
        self._heartbeat.goodbye()
        self._heartbeat.close()
        self._close_outputs()

    def _open_button(self, stack: ExitStack, pin: str, answer: Callable[[], None]) -> None:
        """With nobody at a screen to read why it failed, a drive with no button is better than none."""
        try:
            stack.enter_context(closing(Button(pin, answer, self.outputs.warn)))
        except InputError as error:
            if not self._options.is_unattended:
                raise
            self.outputs.warn(warning(str(error)))

    def _close_outputs(self) -> None:
        for notice in self.outputs.close():
            self._notify(notice)

    def waiting(self) -> None:
        """Call it while there is no headset."""
        tell_systemd("WATCHDOG=1")
        if time.monotonic() >= self._reminder_due:
            self._reminder_due = time.monotonic() + REMINDER_S
            for alarm in self._alarms:
                alarm.handle(Update(np.empty(0), notices=[Notice("still waiting", loud=True)]))

    def add_hooks(self, stream_name: str, detector: Detector) -> None:
        """The outputs for other programs: the markers and the commands."""
        context = {"STREAM": stream_name, "CHANNEL": detector.selection.label}
        notify = self.outputs.notify
        if self._markers:
            self.outputs.add(self._markers)
        if self._options.on_alert:
            self.outputs.add(Command("--on-alert", self._options.on_alert, [EventKind.ALERT], context, notify))
        if self._options.on_change:
            self.outputs.add(Command("--on-change", self._options.on_change, CHANGES, context, notify))

    def add_recorder(self, folder: Path, detector: Detector, name: str, caught_up: CaughtUp | None = None) -> Path:
        recorder = Recorder(folder, detector, self.outputs.notify, name, caught_up)
        self._notify(f"recording to {recorder.path}")
        self.outputs.add(recorder)
        return recorder.path

    def add_lines(self) -> None:
        self.outputs.add(EventLines(Event.to_json if self._options.jsonl else plain_line))
        self.outputs.add(NoticeLines())

    def watch(self, loop: Loop, caught: Sequence[int], follow: Callable[[Update], None] | None = None) -> bool:
        """Turn the loop until it is over or a signal is `caught`, and say whether someone had asked for that."""
        while not (loop.is_over or caught):
            self._heartbeat.beat()
            update = loop.turn()
            if follow:
                follow(update)
        was_stopped = signal.SIGINT in caught or signal.SIGTERM in caught  # Ctrl-C also ends the reader of a pipe.
        was_asked = was_stopped or not (caught or self.outputs.reader_gone)
        if was_asked:
            self._heartbeat.goodbye()
        return was_asked
