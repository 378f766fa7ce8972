"""What a drive amounted to."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from edge.base.text import clock, counted, printable
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact
from edge.decision.events import REST_ADVICE, Event, EventKind, State
from edge.decision.run import Run

LISTED_ALERTS = 12
MARK_WORDS = {None: "", True: ", marked true", False: ", marked false"}


@dataclass
class Alert:
    """One alert. `end_s` is None while it stands, and `delay_s` unless the driver answered it."""

    t: float
    end_s: float | None = None
    delay_s: float | None = None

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
        summary.add(run.events())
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

    def _add_change(self, event: Event) -> None:
        self.changes[event.kind] += 1
        if event.kind is EventKind.ALERT:
            self.alerts.append(Alert(event.t))
        elif event.kind is EventKind.CLEAR and self.alerts:
            self.alerts[-1].end_s = event.t
            self.alerts[-1].delay_s = event.delay_s
        elif event.kind in (EventKind.BREAK, EventKind.RESUME):
            self.on_break = event.kind is EventKind.BREAK

    def _alert_lines(self) -> list[str]:
        lines = [f"    {clock(own.t)}  {own.outcome}{MARK_WORDS[self.marks.get(own.t)]}" for own in self.alerts]
        tallies = [f"{sum(own.delay_s is not None for own in self.alerts)} answered"]
        tallies += [
            f"{n} {MARK_WORDS[mark][2:]}" for mark, n in sorted(Counter(self.marks.values()).items(), reverse=True)
        ]
        more = [f"    and {len(lines) - LISTED_ALERTS} more"] * (len(lines) > LISTED_ALERTS)
        return [f"  alerts: {len(lines)}" + f" ({', '.join(tallies)})" * bool(lines), *lines[:LISTED_ALERTS], *more]

    def text(self) -> str:
        total = self.seconds.total()
        status = self.status
        breaks = f", besides {counted(self.changes[EventKind.BREAK], 'break')} of {clock(self.break_s)} in all"
        lines = [
            f"Summary: {clock(total)} monitored" + breaks * bool(self.changes[EventKind.BREAK]),
            *(
                f"  {state:10}  {clock(self.seconds[state])}  {100 * self.seconds[state] / total:3.0f} %"
                for state in State
                if self.seconds[state]
            ),
            *self._alert_lines(),
            f"  signal faults: {self.changes[EventKind.FAULT]}",
        ]
        if status:
            lines[-1] += f", of which {status.audible_faults - status.reminders} long enough to sound"
            lines.insert(-1, f"  times drowsy for long enough to take a break: {status.chimes}")
        if len(self.contacts) > 1 and (decided := total - self.seconds[State.WARMING_UP]):
            shares = (f"{printable(own.label)} {min(100 * own.good_s / decided, 100):.0f} %" for own in self.contacts)
            lines.append(f"  good contact: {', '.join(shares)}")
        if status and status.advises_rest:
            lines.append(f"  advice: {REST_ADVICE}")
        return "\n".join(lines)
