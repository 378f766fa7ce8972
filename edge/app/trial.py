"""Runs a parked trial: a drive whose detector is silent, and whose wearer answers a light."""

import os
import queue
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from edge.app.drive import Monitor, Page, caught_signals, has_terminal
from edge.app.options import MonitorOptions
from edge.base.files import write_text
from edge.decision.alarm_policy import ESCALATE_S, TOP_URGENCY
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Detector
from edge.decision.detector_setup import Notify
from edge.decision.events import Event, EventKind
from edge.devices.keyboard import on_key, on_piped_input
from edge.drives.summary import Summary
from edge.models.model import Model
from edge.outputs.alarm import Alarm
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Output, Update
from edge.outputs.lines import EventLines, NoticeLines, plain_line
from edge.outputs.trial_labels import TrialLabels
from edge.outputs.trial_view import INSTRUCTIONS, PARKED, TrialView
from edge.personal.osler import Osler, Phase
from edge.personal.trial_files import check_manifest, verdict_path
from edge.personal.trial_verdict import NOTHING_SCORED, TrialVerdict
from edge.personal.wearer_data import WearerRecord, window_probabilities
from edge.scoring.labels import UNSCORED, Labels
from edge.signal.faults import MISSING, REASONS
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions

if TYPE_CHECKING:
    from edge.web.trial_page import TrialPage

CONTACT_REASONS = set(REASONS) - {REASONS[MISSING]}  # These spoil the EEG, but not the clock or the answers.
SAVE_S = 3
NO_WAY_TO_ANSWER = "warning: nothing can answer the light; run this in a terminal, or add --web or --button"


class _TrialControls(Controls):
    """Answers go to the light, and never to the detector."""

    def __init__(self, osler: Osler) -> None:
        super().__init__()
        self._osler = osler
        self._pending: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

    def answer(self) -> None:
        self._pending.put(self._osler.press)

    def answer_on(self, page: str) -> None:
        self._pending.put(lambda: self._osler.press(page))

    def confirm_shown(self, t: float, page: str) -> None:
        self._pending.put(lambda: self._osler.confirm_shown(t, page))

    def apply(self) -> None:
        for _ in range(self._pending.qsize()):
            self._pending.get()()


class _WakingAlarm(Output):
    """An alarm that hears nothing of the detector, and sounds only to wake the wearer."""

    def __init__(self, alarm: Alarm, osler: Osler) -> None:
        self.name = alarm.name
        self._alarm = alarm
        self._osler = osler
        self._sounded_s = 0

    def handle(self, update: Update) -> None:
        waking = self._osler.phase is Phase.WAKING
        self._sounded_s = (self._sounded_s + bool(update.status)) * waking
        status = AlarmStatus(waking, min(self._sounded_s // ESCALATE_S, TOP_URGENCY))
        self._alarm.handle(Update(np.empty(0), status=status))

    def close(self) -> None:
        self._alarm.close()


class Trial(Monitor):
    """`verdict_text` is there when `run` has returned."""

    recording_name = "trial"

    def __init__(self, drive: MonitorOptions, notify: Notify, subject: str) -> None:
        super().__init__(drive, notify)
        self.osler = Osler()
        self._subject = subject
        self.verdict_text = NOTHING_SCORED
        self.controls = self._controls = _TrialControls(self.osler)
        self._page: TrialPage | None = None
        self._model: Model | None = None
        self._labels: TrialLabels | None = None
        self._has_terminal_light = not drive.jsonl and has_terminal()
        self._input_closed = False
        self._told_phase = self.osler.phase

    def open_page(self) -> Page:
        from edge.web.trial_page import TrialPage

        host = self.drive.web_host
        port = self.drive.web_port or 0
        self._page = TrialPage(host, port, self.osler, self._controls)
        return self._page

    def add_alarm(self, alarm: Alarm) -> None:
        self.outputs.add(_WakingAlarm(alarm, self.osler))

    def add_display(self, title: str, detector: Detector) -> None:
        self._model = detector.model
        if self.summary.recording:
            self._labels = TrialLabels(self.summary.recording, self._subject)
            self.outputs.add(self._labels)
        if self._page:
            self.outputs.add(self._page)
        if self._has_terminal_light:
            self.outputs.add(TrialView(self.osler))
        else:
            self.outputs.add(EventLines(Event.to_json if self.drive.jsonl else plain_line))
            self.outputs.add(NoticeLines())

    def listen_to_keys(self, stack: ExitStack) -> None:
        stack.enter_context(on_key(lambda _: self.controls.answer()))
        piped = on_piped_input(self.controls.answer, lambda: setattr(self, "_input_closed", True))
        if not (piped or os.isatty(0) or self._page or self.drive.button):
            self.notify(NO_WAY_TO_ANSWER)

    def _is_attended(self) -> bool:
        """Whether the wearer can be taken to see the light, and to be able to answer it."""
        if self._page and (self._page.answered or (self._page.confirms and not self._has_terminal_light)):
            return not self._page.is_doubtful
        return not self._input_closed or bool(self.drive.button)

    def extend_events(self, events: list[Event]) -> list[Event]:
        self._controls.apply()  # These answers came before the new samples' time was up.
        extended = []
        for event in events:
            extended.append(event)
            if event.kind is EventKind.WINDOW:
                lost = event.reason not in CONTACT_REASONS
                if self.osler.step(int(event.t), event.p is not None, lost, self._is_attended()):
                    extended.append(replace(event, kind=EventKind.CUE))
                if self._labels and event.t % SAVE_S == 0:
                    self._labels.offer(self.osler.stages())
        if self.osler.phase is not self._told_phase:
            self._told_phase = self.osler.phase
            if not self._has_terminal_light:
                self.outputs.notify(INSTRUCTIONS[self.osler.phase])
        if self.osler.phase is Phase.OVER:
            self.controls.ended.set()
        return extended

    def _keep(self, path: Path, model: Model, labels: TrialLabels) -> TrialVerdict:
        """The labels are written first, so that nothing which follows can lose them."""
        stages = self.osler.stages()
        labels.offer(stages)
        labels.save()
        self.notify(f"added {path.name} and its behavioural labels to {labels.manifest}")
        recording = open_file(path)
        p = window_probabilities(recording, recording.select(ChannelOptions()), model)[: len(stages)]
        record = WearerRecord.scored_as(p, Labels.from_seconds(stages[: len(p)], behavioural=True))
        verdict = TrialVerdict(self.osler, record, model.require_detection().rules)
        write_text(path.with_suffix(".svg"), verdict.svg())
        write_text(verdict_path(path), "\n".join(verdict.sentences()) + "\n")
        self.notify(f"wrote the verdict {verdict_path(path)}, and its picture {path.with_suffix('.svg')}")
        return verdict

    def finish(self) -> None:
        path = self.summary.recording
        ending = [self.osler.ending] * bool(self.osler.ending)
        sentences = [NOTHING_SCORED]
        picture = None
        with caught_signals():
            if path and path.exists() and self._model and self._labels and (self.osler.stages() != UNSCORED).any():
                verdict = self._keep(path, self._model, self._labels)
                sentences = verdict.sentences()
                picture = verdict.svg()
                self.verdict_text = verdict.text()
        self.verdict_text = "\n".join([*ending, self.verdict_text])
        if self._page:
            with caught_signals() as caught:
                for _ in self._page.serve_verdict([*ending, *sentences], picture):
                    if caught:
                        break

    def run(self) -> Summary:
        self.notify(PARKED)
        if self.drive.record:
            check_manifest(self.drive.record, self._subject)
        return super().run()
