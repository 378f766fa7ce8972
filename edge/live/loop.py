"""The live loop: pull, process, emit."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from edge.decision.detector import Detector
from edge.decision.detector_setup import unit_warning
from edge.decision.events import Event, EventKind, State
from edge.drives.summary import Summary
from edge.outputs.contact_notes import ContactNotes, break_notes
from edge.outputs.controls import Controls
from edge.outputs.dispatch import Dispatcher, Update
from edge.signal.faults import MISSING, REASONS
from edge.sources.streams.stream import Chunk

UNIT_CHECK_S = 15


class Source(Protocol):
    def pull(self, wanted: int) -> Chunk: ...


class _StreamFaults:
    """The detector sees only that samples are missing. The source knows why, and its reason goes into the events."""

    def __init__(self, detector: Detector, outputs: Dispatcher) -> None:
        self._detector = detector
        self._outputs = outputs
        self._cause: str | None = None

    def note(self, reason: str | None) -> None:
        if reason:
            self._detector.report_lost_stream()
            if self._cause and reason.split(":")[0] != self._cause.split(":")[0]:
                self._outputs.notify(f"warning: {reason}")
            self._cause = reason

    def explain(self, events: list[Event]) -> list[Event]:
        if cause := self._cause:
            events = [replace(event, reason=cause) if event.reason == REASONS[MISSING] else event for event in events]
            self._cause = None if any(own.state is not State.NO_SIGNAL for own in events[-1:]) else cause
        return events


def run_loop(
    source: Source,
    detector: Detector,
    outputs: Dispatcher,
    summary: Summary,
    duration_s: float | None,
    turn: Callable[[], bool],
    controls: Controls | None = None,
    extend: Callable[[list[Event]], list[Event]] = list,
) -> None:
    """Run until `duration_s` of signal has passed, the reader has gone, or `turn`, called each time, is False.

    `extend` sees each turn's events, and may add its own.
    """
    remaining = math.inf if duration_s is None else math.ceil(duration_s * detector.sample_rate - 1e-6)
    faults = _StreamFaults(detector, outputs)
    notes = ContactNotes()
    unit_checked = False
    while remaining > 0 and turn() and not outputs.reader_gone:
        chunk = source.pull(int(min(detector.samples_to_decision(), remaining)))
        samples = chunk.samples if len(chunk.samples) <= remaining else chunk.samples[: int(remaining)]
        remaining -= len(samples)
        faults.note(chunk.reason)
        events = detector.push(samples)
        requests = list(controls.take() if controls else ())
        events = extend(faults.explain(events + [event for request in requests for event in request(detector)]))
        update = Update(samples)
        if events or requests:
            summary.add(events)
            summary.contacts = detector.contacts()
            status = detector.status
            for note in break_notes(summary.status or status, status):
                outputs.notify(note)
            summary.status = status
            update = Update(samples, events, status, detector.traces(), summary.contacts)
            if events and events[0].kind is EventKind.WINDOW and not status.on_break:
                for note in notes.changes(events[-1].t, summary.contacts):
                    outputs.notify(note)
                if (
                    not unit_checked
                    and (unit_checked := events[-1].t >= UNIT_CHECK_S)
                    and (text := unit_warning(summary.contacts))
                ):
                    outputs.notify(f"warning: {text}")
        outputs.send(update)
