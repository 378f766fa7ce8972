"""What a drive amounted to."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.base.arrays import Integers
from edge.base.text import clock, counted, printable
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact
from edge.decision.events import CAUSE_WORDS, REST_ADVICE, Cause, Event, EventKind, State
from edge.decision.run import Run

LISTED_ALERTS = 12
MARK_WORDS = {True: "marked true", False: "marked false"}


@dataclass
class Alert:
    """One alert. `end_s` is None while it stands, and `delay_s` unless the driver answered it."""

    t: float
    end_s: float | None = None
    delay_s: float | None = None
    cause: Cause = Cause.EEG

    @property
    def outcome(self) -> str:
        if self.delay_s is not None:
            return f"answered after {self.delay_s:.1f} s"
        return "not answered" + ("" if self.end_s is None else f"; it ended after {self.end_s - self.t:.0f} s")


class Summary:
    """Counts the seconds, and keeps the alerts. `marks` says of some, by their time, whether they were true."""

    def __init__(self) -> None:
        self.seconds: Counter[State] = Counter()  # Without those of breaks.
        self.break_s = 0
        self.on_break = False
        self.changes: Counter[EventKind] = Counter()
        self.alerts: list[Alert] = []
        self.marks: Mapping[float, bool] = {}
        self.status: AlarmStatus | None = AlarmStatus()  # Stored events alone do not say what was sounded.
        self.contacts: Sequence[Contact] = ()
        self.recording: Path | None = None

    @classmethod
    def of_run(cls, run: Run, marks: Mapping[float, bool]) -> "Summary":
        summary = cls()
        states = run.states
        added_s = 0
        for event in run.changes():
            summary._add_windows(states[added_s : int(event.t)])
            summary._add_change(event)
            added_s = int(event.t)
        summary._add_windows(states[added_s:])
        summary.contacts = run.contacts
        summary.status = run.status
        summary.marks = marks
        return summary

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            if event.kind is not EventKind.WINDOW:
                self._add_change(event)
            elif self.on_break:
                self.break_s += 1
            else:
                self.seconds[event.state] += 1

    def _add_windows(self, states: Integers) -> None:
        """Many at once, by their states' numbers. Making an event of each would take longer than deciding them."""
        if self.on_break:
            self.break_s += len(states)
            return
        counts = np.bincount(states, minlength=len(State)).tolist()
        self.seconds += Counter(dict(zip(State, counts, strict=True)))

    def _add_change(self, event: Event) -> None:
        self.changes[event.kind] += 1
        if event.kind is EventKind.ALERT:
            self.alerts.append(Alert(event.t, cause=event.cause or Cause.EEG))
        elif event.kind is EventKind.CLEAR and self.alerts:
            self.alerts[-1].end_s = event.t
            self.alerts[-1].delay_s = event.delay_s
        elif event.kind in (EventKind.BREAK, EventKind.RESUME):
            self.on_break = event.kind is EventKind.BREAK

    def _alert_line(self, alert: Alert) -> str:
        line = f"    {clock(alert.t)}  {alert.outcome}"
        if alert.cause is Cause.EYES:
            line += f" ({CAUSE_WORDS[alert.cause]})"
        if alert.t in self.marks:
            line += f", {MARK_WORDS[self.marks[alert.t]]}"
        return line

    def _alert_lines(self) -> Iterator[str]:
        if not self.alerts:
            yield "  alerts: 0"
            return
        verdicts = Counter(self.marks.values())
        tallies = [f"{sum(alert.delay_s is not None for alert in self.alerts)} answered"]
        tallies += [f"{verdicts[verdict]} {words}" for verdict, words in MARK_WORDS.items() if verdicts[verdict]]
        yield f"  alerts: {len(self.alerts)} ({', '.join(tallies)})"
        yield from map(self._alert_line, self.alerts[:LISTED_ALERTS])
        if len(self.alerts) > LISTED_ALERTS:
            yield f"    and {len(self.alerts) - LISTED_ALERTS} more"

    def _time_lines(self) -> Iterator[str]:
        total_s = self.seconds.total()
        heading = f"Summary: {clock(total_s)} monitored"
        if breaks := self.changes[EventKind.BREAK]:
            heading += f", besides {counted(breaks, 'break')} of {clock(self.break_s)} in all"
        yield heading
        for state in State:
            if seconds := self.seconds[state]:
                yield f"  {state:10}  {clock(seconds)}  {100 * seconds / total_s:3.0f} %"

    def _signal_lines(self) -> Iterator[str]:
        faults = f"  signal faults: {self.changes[EventKind.FAULT]}"
        if self.status:
            yield f"  times drowsy for long enough to take a break: {self.status.chimes}"
            faults += f", of which {self.status.audible_faults - self.status.reminders} long enough to sound"
        yield faults
        decided_s = self.seconds.total() - self.seconds[State.WARMING_UP]
        if len(self.contacts) > 1 and decided_s:
            shares = [
                f"{printable(contact.label)} {min(100 * contact.good_s / decided_s, 100):.0f} %"
                for contact in self.contacts
            ]
            yield f"  good contact: {', '.join(shares)}"

    def text(self) -> str:
        lines = [*self._time_lines(), *self._alert_lines(), *self._signal_lines()]
        if self.status and self.status.advises_rest:
            lines.append(f"  advice: {REST_ADVICE}")
        return "\n".join(lines)
