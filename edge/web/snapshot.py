"""All that the page shows, in one message of bounded size. A page that joins late needs nothing earlier."""

import math
import re
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.faults import Fault
from edge.base.notices import Notice
from edge.base.text import printable
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact, Detector
from edge.decision.events import CAUSE_WORDS, REST_ADVICE, Event, EventKind, State
from edge.decision.lid_report import LidReport
from edge.drives.summary import LISTED_ALERTS, Summary
from edge.outputs.dispatch import Update
from edge.outputs.driver_text import electrode_hint, plain_notice, plain_reason
from edge.personal import eye_check
from edge.sources.montage import site_of

TREND_S = 300
MAX_BINS = 480
WARNING_S = 300
TRACE_UV = 100  # What fills half of a trace's height, where the unit is known.
GRAVITY = (State.WARMING_UP, Fault.BREAK, State.AWAKE, State.NO_SIGNAL, State.DROWSY, State.ASLEEP)
LETTERS = "ubwnds"  # For GRAVITY.

# Each row of the 10-10 system: how far forward it crosses the midline, and the angle from the nose at which it ends.
_ROWS = {"fp": (0.8, 18), "af": (0.6, 36), "f": (0.4, 54), "fc": (0.2, 72), "ft": (0.2, 72), "c": (0, 90), "t": (0, 90)}
_ROWS |= {"cp": (-0.2, 108), "tp": (-0.2, 108), "p": (-0.4, 126), "po": (-0.6, 144), "o": (-0.8, 162), "i": (-1, 170)}
_PLAIN_SITES = {"central": "cz", "frontal": "fpz", "forehead": "fpz"}
RING = 0.8  # Of the head's radius, for the outer electrodes.


def place(label: str) -> tuple[float, float] | None:
    """To the right and to the front, on a head of radius 1. None if the label names no site."""
    site = site_of(label) or ""
    found = re.fullmatch(r"([a-z]+?)(z|\d+)", _PLAIN_SITES.get(site, site))
    if not found:
        return None
    forward, degrees = _ROWS[found[1]]
    number = 0 if found[2] == "z" else int(found[2])
    steps = min((number + 1) // 2, 5)
    outward = max(steps / 4, 1) if steps and found[1] in ("fp", "o", "t") else steps / 4
    end_x = RING * math.sin(math.radians(degrees))
    end_y = RING * math.cos(math.radians(degrees))
    return round(outward * end_x * (-1) ** number, 2), round(forward + outward * (end_y - forward), 2)


class Strip:
    """The highest probability and the gravest state in each bin. Bins double in length as the drive grows."""

    def __init__(self) -> None:
        self.step_s = 1
        self._seconds = 0
        self.bins: list[tuple[int, int]] = []

    def add(self, percent: int, gravity: int) -> None:
        if self._seconds == MAX_BINS * self.step_s:
            pairs = zip(self.bins[::2], self.bins[1::2], strict=True)
            self.bins = [(max(a[0], b[0]), max(a[1], b[1])) for a, b in pairs]
            self.step_s = 2 * self.step_s
        before = self.bins.pop() if self._seconds % self.step_s else (-1, 0)
        self.bins.append((max(before[0], percent), max(before[1], gravity)))
        self._seconds += 1


def _series(bins: Sequence[tuple[int, int]], slots: int) -> dict[str, Any]:
    return {"p": [p for p, _ in bins], "states": "".join(LETTERS[gravity] for _, gravity in bins), "slots": slots}


class DriveHistory:
    """A drive so far, as its summary shows it."""

    def __init__(self) -> None:
        self.summary = Summary()
        self._strip = Strip()
        self.trend = deque[tuple[int, int]](maxlen=TREND_S)
        self.window = Event(EventKind.WINDOW, 0, State.WARMING_UP, None)
        self._breaks: list[list[float | None]] = []

    @property
    def _on_break(self) -> bool:
        return bool(self._breaks) and self._breaks[-1][1] is None

    def add(self, events: Sequence[Event]) -> None:
        self.summary.add(events)
        for event in events:
            if event.kind is EventKind.WINDOW:
                self.window = event
                is_excused = self._on_break and event.state is State.NO_SIGNAL
                gravity = GRAVITY.index(Fault.BREAK if is_excused else event.state)
                self.trend.append((-1 if event.p is None else round(100 * event.p), gravity))
                self._strip.add(*self.trend[-1])
            elif event.kind is EventKind.BREAK:
                self._breaks.append([event.t, None])
            elif event.kind is EventKind.RESUME and self._breaks:
                self._breaks[-1][1] = event.t

    def to_json(self, most: int | None = None) -> dict[str, Any]:
        """With `most`, only that many of the latest alerts and breaks are listed."""
        summary = self.summary
        latest = slice(-most if most else 0, None)
        alerts = [
            {
                "t": alert.t,
                "outcome": alert.outcome,
                "cause": CAUSE_WORDS[alert.cause],
                "mark": summary.marks.get(alert.t),
            }
            for alert in summary.alerts[latest]
        ]
        return {
            "t": self.window.t,
            "driven_s": summary.seconds.total(),
            "break_s": summary.break_s,
            "timeline": _series(self._strip.bins, len(self._strip.bins)),
            "seconds": {state: summary.seconds[state] for state in State},
            "alerts": len(summary.alerts),
            "answered": sum(alert.delay_s is not None for alert in summary.alerts),
            "alert_list": alerts,
            "breaks": self._breaks[latest],
        }


def _lid_trace(lids: LidReport) -> list[int]:
    """In percent of a little more than a blink."""
    full = 1.3 * abs(lids.typical.height) if lids.typical else 25 * lids.background
    return [round(percent) for percent in np.clip(100 * lids.lobes / (full or 1), -100, 100).tolist()]


class Snapshot:
    def __init__(self, title: str, detector: Detector) -> None:
        self._title = printable(title)
        self._detector = detector
        self._in_microvolts = detector.selection.in_microvolts
        self._places = [place(electrode.label) or place(electrode.site) for electrode in detector.selection.electrodes]
        self.history = DriveHistory()
        self._update = Update(np.empty(0))
        self._latest = self.history.window
        self.warning: Notice | None = None
        self._warned_s = 0.0

    @property
    def status(self) -> AlarmStatus:
        return self._update.status or AlarmStatus()

    def add(self, update: Update) -> None:
        self.history.add(update.events)
        self._latest = update.events[-1] if update.events else self._latest
        self._update = update if update.status else self._update
        for notice in update.notices:
            if notice.loud:
                self.warning = notice
                self._warned_s = self._latest.t

    def _electrode(self, contact: Contact, trace: Floats, where: tuple[float, float] | None) -> dict[str, Any]:
        centred = np.nan_to_num(trace - trace.mean(), posinf=0, neginf=0)
        full = TRACE_UV if self._in_microvolts else 5 * centred.std() or 1
        return {
            "label": printable(contact.label) or "EEG",
            "place": where,
            "hint": electrode_hint(contact.fault),
            "spare": contact.spare,
            "size": f"{contact.rms:.0f} µV" if self._in_microvolts else "",
            "good_s": contact.good_s,
            "trace": np.clip(100 * centred / full, -100, 100).round().astype(int).tolist(),
        }

    def _warning_text(self) -> str:
        if self.warning is None or self._latest.t - self._warned_s >= WARNING_S:
            return ""
        return printable(plain_notice(self.warning))

    def to_json(self) -> dict[str, Any]:
        update = self._update
        status = self.status
        latest = self._latest
        traces = [] if update.traces is None else list(update.traces)
        return self.history.to_json(LISTED_ALERTS) | {
            "title": self._title,
            "threshold": self._detector.rule.on,
            "sensitivity": self._detector.sensitivity,
            "state": latest.state,
            "reason": latest.reason,
            "trouble": plain_reason(latest.fault),
            "alarm": status.alarm,
            "cause": status.cause,
            "lids": _lid_trace(update.lids) if update.lids else None,
            "eye_check": update.eye_check and {"step": update.eye_check, "words": eye_check.WORDS[update.eye_check]},
            "urgency": status.urgency,
            "fault_sounds": status.fault_sounds and not status.on_break,
            "lapsed_breaks": status.lapsed_breaks,
            "silenced": status.quieted,
            "on_break": status.on_break,
            "advice": REST_ADVICE if status.advises_rest else None,
            "chimes": status.chimes,
            "alerts_s": [alert.t for alert in self.history.summary.alerts[:LISTED_ALERTS]],
            "warning": self._warning_text(),
            "electrodes": list(map(self._electrode, update.contacts, traces, self._places)),
            "trend": _series(self.history.trend, TREND_S),
        }
