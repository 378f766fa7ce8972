"""A parked trial, as `nodoff trial` runs it: the detector is silent, and the wearer answers a light."""

import os
import threading
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from edge.app.headset_link import Connection, HeadsetLink
from edge.app.options import MonitorOptions
from edge.app.rig import Rig
from edge.app.trial_rounds import TrialRounds
from edge.base.notices import Notify, warning
from edge.decision.events import Event
from edge.devices.keyboard import on_key, on_piped_input
from edge.drives.summary import Summary
from edge.live.loop import Loop
from edge.live.signals import caught_signals, until_interrupted
from edge.models.model import Model
from edge.outputs.recorder import check_folder
from edge.outputs.trial_view import INSTRUCTIONS, PARKED, TrialView
from edge.outputs.waking_alarm import WakingAlarm
from edge.personal.osler import Phase
from edge.personal.trial_files import check_manifest
from edge.personal.trial_verdict import NOTHING_SCORED

if TYPE_CHECKING:
    from edge.web.trial_page import TrialPage

NO_WAY_TO_ANSWER = warning("nothing can answer the light", "run this in a terminal, or add --web or --button")


class Trial:
    def __init__(self, options: MonitorOptions, notify: Notify, folder: Path, subject: str) -> None:
        self._options = options
        self._notify = notify
        self._folder = folder
        self._subject = subject
        self._rig = Rig(options, notify)
        self._rounds = TrialRounds(self._is_attended)
        self._controls = self._rounds.controls
        self._osler = self._rounds.osler
        self._page: TrialPage | None = None
        self._has_terminal_light = options.has_view
        self._input_closed = threading.Event()
        self._told_phase = Phase.WAITING

    def _serve_page(self, stack: ExitStack, port: int) -> None:
        from edge.web.trial_page import TrialPage

        self._page = TrialPage(self._options.web_host, port, self._osler, self._controls)
        stack.callback(self._page.stop_serving)
        for line in self._page.server.access.invitation():
            self._notify(line)

    def _waiting(self) -> None:
        self._rig.waiting()
        if self._page:
            self._page.waiting()

    def _is_attended(self) -> bool:
        """Whether the wearer can be taken to see the light, and to be able to answer it."""
        page = self._page
        if page and (page.light.answered or (page.light.confirms and not self._has_terminal_light)):
            return not page.light.is_doubtful(page.server)
        return not self._input_closed.is_set() or bool(self._options.button)

    def _add_outputs(self, connection: Connection) -> None:
        outputs = self._rig.outputs
        self._rig.add_hooks(connection.name, connection.detector)
        recording = self._rig.add_recorder(self._folder, connection.detector, "trial")
        self._rounds.keep_labels(recording, self._subject, outputs)
        if self._page:
            outputs.add(self._page.light)
        if self._has_terminal_light:
            outputs.add(TrialView(self._osler))
        else:
            self._rig.add_lines()

    def _extend(self, events: list[Event]) -> list[Event]:
        events = self._rounds.add_cues(events)
        if self._osler.phase is not self._told_phase and not self._has_terminal_light:
            self._told_phase = self._osler.phase
            self._rig.outputs.notify(INSTRUCTIONS[self._told_phase])
        return events

    def _watch(self, connection: Connection) -> None:
        loop = Loop(
            connection.source,
            connection.detector,
            self._rig.outputs,
            self._controls,
            Summary(),
            self._options.duration_s,
            self._extend,
        )
        with caught_signals() as caught, on_key(lambda _: self._controls.answer()):
            is_piped = on_piped_input(self._controls.answer, self._input_closed.set)
            if not (is_piped or os.isatty(0) or self._page or self._options.button):
                self._notify(NO_WAY_TO_ANSWER)
            self._add_outputs(connection)
            connection.source.open()
            self._rig.watch(loop, caught)

    def _conclude(self, model: Model) -> str:
        with caught_signals():
            verdict = self._rounds.conclude(model, self._notify)
        ending = [self._osler.ending] if self._osler.ending else []
        if self._page:
            sentences = verdict.sentences() if verdict else [NOTHING_SCORED]
            until_interrupted(self._page.serve_verdict([*ending, *sentences], verdict.svg() if verdict else None))
        return "\n".join([*ending, verdict.text() if verdict else NOTHING_SCORED])

    def run(self) -> str:
        """Run it to its end, and return the verdict."""
        self._notify(PARKED)
        check_manifest(self._folder, self._subject)
        check_folder(self._folder)
        with ExitStack() as stack:
            link = stack.enter_context(closing(HeadsetLink(self._options, self._notify)))
            if self._options.web_port is not None:
                self._serve_page(stack, self._options.web_port)
            page_device = self._page.device if self._page else None
            with self._rig.running(self._controls.answer, page_device), self._rig.staying_awake():
                for alarm in self._rig.new_alarms():
                    self._rig.outputs.add(WakingAlarm(alarm, self._osler))
                with link.connected(self._waiting, self._rig.outputs) as connection:
                    self._watch(connection)
            return self._conclude(connection.detector.model)
