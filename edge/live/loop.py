"""The live loop: pull, process, emit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

from edge.base.arrays import Floats
from edge.base.faults import Fault, StreamFault
from edge.base.notices import warning
from edge.decision.detector import Contact, Detector
from edge.decision.detector_setup import unit_warning
from edge.decision.events import Event, EventKind, State
from edge.drives.summary import Summary
from edge.outputs.contact_notes import ContactNotes, break_notes
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Dispatcher, Update
from edge.personal.eye_check import EyeCheck
from edge.sources.streams.stream import Chunk

UNIT_CHECK_S = 15


class Source(Protocol):
    def pull(self, wanted: int) -> Chunk: ...


class _StreamFaults:
    """The detector sees only that samples are missing. The source knows why, and its reason goes into the events."""

    def __init__(self, detector: Detector, outputs: Dispatcher) -> None:
        self._detector = detector
        self._outputs = outputs
        self._cause: StreamFault | None = None

    def note(self, cause: StreamFault | None) -> None:
        if cause is None:
            return
        self._detector.report_lost_stream()
        if self._cause and cause.fault is not self._cause.fault:
            self._outputs.notify(warning(cause.reason))
        self._cause = cause

    def explain(self, events: list[Event]) -> list[Event]:
        cause = self._cause
        if cause is None:
            return events
        if events and events[-1].state is not State.NO_SIGNAL:
            self._cause = None
        return [
            replace(event, reason=cause.reason, fault=cause.fault) if event.fault is Fault.MISSING else event
            for event in events
        ]


class Loop:
    """Takes one source through one detector. `extend` sees each turn's events, and may add its own."""

    def __init__(
        self,
        source: Source,
        detector: Detector,
        outputs: Dispatcher,
        controls: Controls,
        summary: Summary,
        duration_s: float | None = None,
        extend: Callable[[list[Event]], list[Event]] = list,
    ) -> None:
        self._source = source
        self._detector = detector
        self._outputs = outputs
        self._controls = controls
        self._summary = summary
        self._extend = extend
        self._samples_left = math.inf if duration_s is None else math.ceil(duration_s * detector.sample_rate - 1e-6)
        self._faults = _StreamFaults(detector, outputs)
        self._contact_notes = ContactNotes()
        self._unit_checked = False
        self.eye_check: EyeCheck | None = None

    @property
    def is_over(self) -> bool:
        return self._samples_left <= 0 or self._controls.ended.is_set() or self._outputs.reader_gone

    def _pull(self) -> Floats:
        chunk = self._source.pull(int(min(self._detector.samples_to_decision(), self._samples_left)))
        self._faults.note(chunk.fault)
        samples = chunk.samples[: int(min(len(chunk.samples), self._samples_left))]
        self._samples_left -= len(samples)
        return samples

    def _tell_of_contact(self, t: float, contacts: Sequence[Contact]) -> None:
        for notice in self._contact_notes.changes(t, contacts):
            self._outputs.notify(notice)
        if self._unit_checked or t < UNIT_CHECK_S:
            return
        self._unit_checked = True
        if problem := unit_warning(contacts):
            self._outputs.notify(warning(problem))

    def _report(self, samples: Floats, events: list[Event]) -> Update:
        summary = self._summary
        status = self._detector.status
        contacts = self._detector.contacts()
        for notice in break_notes(summary.status or status, status):
            self._outputs.notify(notice)
        if events and events[0].kind is EventKind.WINDOW and not status.on_break:
            self._tell_of_contact(events[-1].t, contacts)
        summary.add(events)
        summary.contacts = contacts
        summary.status = status
        lids = self._detector.lid_report() if self._detector.watches_eyes else None
        step = self.eye_check.step if self.eye_check else None
        return Update(samples, events, status, self._detector.traces(), contacts, lids=lids, eye_check=step)

    def _follow_eye_check(self, events: list[Event]) -> None:
        if self.eye_check and not self.eye_check.is_over:
            for event in events:
                if event.kind is EventKind.WINDOW:
                    self.eye_check.add_second()
        elif self._controls.check_eyes.is_set():
            self.eye_check = EyeCheck(self._detector, self._outputs.notify)
        else:
            return
        self._controls.check_eyes.clear()

    def turn(self) -> Update:
        """Pull, decide and emit. It waits for samples for a quarter second at most."""
        samples = self._pull()
        events = self._detector.push(samples)
        requests = list(self._controls.take())
        for request in requests:
            events += request(self._detector)
        self._follow_eye_check(events)
        events = self._extend(self._faults.explain(events))
        update = self._report(samples, events) if events or requests else Update(samples)
        self._outputs.send(update)
        return update
