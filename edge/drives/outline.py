"""The little that a list of drives needs, found without decoding every second of each."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import read_limited
from edge.decision.events import EventKind
from edge.drives.drive_review import DriveReview

MAX_EVENTS_MB = 200
_CHANGE = re.compile(rb'"kind": "(alert|break|resume|fault|recover)", "t": (\d{1,9}(?:\.\d+)?),')


@dataclass(frozen=True)
class Outline:
    """`spans_s` are the stretches that were driven: not the breaks, nor a loss of signal that never ended."""

    spans_s: tuple[tuple[float, float], ...] = ()
    alerts_s: tuple[float, ...] = ()

    @classmethod
    def of_changes(cls, changes: Iterable[tuple[EventKind, float]], length_s: float) -> "Outline":
        spans_s = []
        alerts_s = []
        since_s: float | None = 0.0
        lost_s = None
        for kind, t in changes:
            if kind is EventKind.ALERT:
                alerts_s.append(t)
            elif kind is EventKind.FAULT:
                lost_s = t
            elif kind is EventKind.RECOVER:
                lost_s = None
            elif kind is EventKind.BREAK and since_s is not None:
                spans_s.append((since_s, t))
                since_s = None
            elif kind is EventKind.RESUME:
                since_s = t
        if since_s is not None:
            spans_s.append((since_s, max(lost_s or length_s, since_s)))
        return cls(tuple(spans_s), tuple(alerts_s))

    @property
    def driven_s(self) -> float:
        return sum(end - start for start, end in self.spans_s)

    def driven_by(self, t: float) -> float:
        """How much had been driven at this time of the recording."""
        return sum(min(end, t) - start for start, end in self.spans_s if start < t)


def _stored_changes(content: bytes) -> Iterator[tuple[EventKind, float]]:
    for kind, t in _CHANGE.findall(content):
        yield EventKind(kind.decode()), float(t)


def read_outline(recording: Path) -> Outline:
    """From the stored events, or if their file is missing or ends badly, from the EEG."""
    with suppress(InputError, ValueError, KeyError, TypeError):
        content = read_limited(recording.with_suffix(".jsonl"), MAX_EVENTS_MB)
        last_line = content[content.rfind(b"\n", 0, -1) + 1 :]
        return Outline.of_changes(_stored_changes(content), float(json.loads(last_line)["t"]))
    events = DriveReview(recording).events
    return Outline.of_changes(((event.kind, event.t) for event in events), events[-1].t if events else 0.0)
