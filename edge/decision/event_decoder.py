"""Turns the pipeline's packed decisions into events."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from edge.base.faults import Fault
from edge.decision.alarm_policy import NO_SIGNAL, WARMING_UP
from edge.decision.events import REST_ADVICE, Cause, Event, EventKind, State
from edge.decision.pipeline import ADVICE_FLAG, ALARM_FLAG, BREAK_FLAG, EYES_FLAG, FAULT_UNIT
from edge.signal.faults import GOOD, REASONS

_STATES = tuple(State)
_WINDOW = EventKind.WINDOW
_REASONS = {
    **dict(enumerate(REASONS)),
    Fault.BREAK: "break: the driver is taking a break",
    Fault.MODEL: "model: the classifier's output is not a number",
}


@dataclass(frozen=True)
class Intervention:
    """What the driver's action at `t`, between two windows, left behind: a status, and perhaps a new sensitivity."""

    t: float
    status: int
    p: float
    sensitivity: str | None = None


class EventDecoder:
    """Follows the statuses in order, and reports what changes between them."""

    def __init__(self) -> None:
        self._t = 0.0
        self._alert_t = 0.0
        self.status = 0
        self._state = State.WARMING_UP
        self._fault: Fault | None = None
        self._decided = False
        self._in_fault = False

    def decode(self, pairs: Iterable[float]) -> list[Event]:
        """The events of the next windows, from each one's status and probability in turn."""
        events: list[Event] = []
        numbers = iter(pairs)
        for status in numbers:
            self._t += 1.0
            if status == self.status and self._decided:
                events.append(Event(_WINDOW, self._t, self._state, next(numbers)))
            else:
                events += self._changes(self._t, int(status), next(numbers))
        return events

    def decode_at(self, t: float, status: float, p: float) -> list[Event]:
        """The events of a later window, where nothing has changed in between."""
        self._t = t - 1
        return self.decode((status, p))

    def decode_intervention(self, intervention: Intervention) -> list[Event]:
        """The changes that the driver made. An alarm that ends here was answered."""
        t = intervention.t
        sensitivity = intervention.sensitivity
        now, *changes = self._changes(t, intervention.status, intervention.p)
        delay_s = round(t - self._alert_t, 2)
        events = [replace(event, delay_s=delay_s) if event.kind is EventKind.CLEAR else event for event in changes]
        if sensitivity:
            events.append(replace(now, kind=EventKind.SENSITIVITY, sensitivity=sensitivity))
        return events

    def _take(self, status: int) -> None:
        fault, number = divmod(status % ALARM_FLAG, FAULT_UNIT)
        self.status = status
        self._state = _STATES[number]
        self._fault = None
        self._decided = number not in (WARMING_UP, NO_SIGNAL)
        if number == NO_SIGNAL and status & BREAK_FLAG:
            self._fault = Fault.BREAK
        elif number == NO_SIGNAL:
            self._fault = Fault(fault or Fault.MODEL)

    def _changes(self, t: float, status: int, p: float) -> list[Event]:
        """A window's event, followed by the changes since the status before. A break is no fault, and ends none."""
        flipped = status ^ self.status
        self._take(status)
        reason = _REASONS[self._fault or GOOD]
        window = Event(_WINDOW, t, self._state, p if self._decided else None, reason, fault=self._fault)
        events = [window]
        if flipped & BREAK_FLAG:
            events.append(replace(window, kind=EventKind.BREAK if status & BREAK_FLAG else EventKind.RESUME))
        if not status & BREAK_FLAG and (self._decided if self._in_fault else self._state is State.NO_SIGNAL):
            self._in_fault = not self._in_fault
            events.append(replace(window, kind=EventKind.FAULT if self._in_fault else EventKind.RECOVER))
        if flipped & status & ALARM_FLAG:
            self._alert_t = t
            cause = Cause.EYES if status & EYES_FLAG else Cause.EEG
            events.append(replace(window, kind=EventKind.ALERT, cause=cause))
        elif flipped & ALARM_FLAG:
            events.append(replace(window, kind=EventKind.CLEAR, advice=REST_ADVICE if status & ADVICE_FLAG else None))
        return events
