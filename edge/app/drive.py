"""One drive, as `nodoff monitor` runs it."""

import threading
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from edge.app.headset_link import Connection, HeadsetLink
from edge.app.options import MonitorOptions
from edge.app.rig import Rig
from edge.base.notices import Notify, warning
from edge.devices.keyboard import on_key
from edge.drives.marks import read_marks
from edge.drives.summary import Summary
from edge.live.loop import Loop
from edge.live.signals import caught_signals, until_interrupted
from edge.outputs.controls import Controls
from edge.outputs.driver_keys import DriverKeys
from edge.outputs.recorder import check_folder
from edge.sources.readers import open_file

if TYPE_CHECKING:
    from edge.web.live_page import LivePage

PAGE_ALONE = warning(
    "the live page is the only alarm. A phone may freeze it behind another app or a dark screen, and then nothing "
    "sounds. Keep it in front, or add a speaker or --gpio"
)


class Drive:
    """`viewed` is set when someone opens the live page."""

    def __init__(self, options: MonitorOptions, notify: Notify) -> None:
        self._options = options
        self._notify = notify
        self.rig = Rig(options, notify)
        self.controls = Controls()
        self.viewed = threading.Event()
        self._summary = Summary()
        self._page: LivePage | None = None

    def _serve_page(self, stack: ExitStack, port: int) -> None:
        from edge.web.live_page import LivePage

        self._page = LivePage(self._options.web_host, port, self.controls, self.rig.outputs)
        self._page.server.viewed = self.viewed
        stack.callback(self._page.stop_serving)
        for line in self._page.server.access.invitation():
            self._notify(line)
        if not (self._options.sound or self._options.gpio):
            self._notify(PAGE_ALONE)

    def _waiting(self) -> None:
        self.rig.waiting()
        if self._page:
            self._page.waiting()

    def _add_outputs(self, connection: Connection) -> None:
        detector = connection.detector
        self.rig.add_hooks(connection.name, detector)
        if self._options.record:
            self._summary.recording = self.rig.add_recorder(self._options.record, detector, "drive")
        if self._page:
            self._page.view.begin(connection.title, detector, self._summary.recording)
        if self._options.has_view:
            from edge.outputs.terminal_view import LiveView

            self.rig.outputs.add(LiveView(f"nodoff: {connection.title}", detector))
        else:
            self.rig.add_lines()

    def _watch(self, connection: Connection) -> None:
        outputs = self.rig.outputs
        duration_s = self._options.duration_s
        loop = Loop(connection.source, connection.detector, outputs, self.controls, self._summary, duration_s)
        with caught_signals() as caught, on_key(DriverKeys(self.controls, outputs).take):
            self._add_outputs(connection)
            connection.source.open()
            if self.rig.watch(loop, caught) and self._page:
                self._page.view.goodbye()

    def _ask_about_alerts(self) -> None:
        """A driver who ended the drive from the page can mark its alerts there."""
        path = self._summary.recording
        if not (path and path.exists() and self._summary.alerts):
            return
        if self._page and self.controls.ended.is_set():
            self._notify("the drive has ended; mark its alerts on the page and press Done, or press Ctrl-C here")
            until_interrupted(self._page.serve_review())
        self._summary.marks = read_marks(open_file(path))
        if self._page:
            self._page.view.set_marks(self._summary.marks)

    def run(self) -> Summary:
        """Monitor until the drive ends."""
        if self._options.record:
            check_folder(self._options.record)
        with ExitStack() as stack:
            link = stack.enter_context(closing(HeadsetLink(self._options, self._notify)))
            if self._options.web_port is not None:
                self._serve_page(stack, self._options.web_port)
            page_device = self._page.device if self._page else None
            with self.rig.running(self.controls.answer, page_device), self.rig.staying_awake():
                for alarm in self.rig.new_alarms():
                    self.rig.outputs.add(alarm)
                with link.connected(self._waiting, self.rig.outputs) as connection:
                    self._watch(connection)
            self._ask_about_alerts()
        return self._summary
