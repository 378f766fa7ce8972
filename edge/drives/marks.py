"""The wearer's verdicts on a drive's alerts. They are kept beside the recording, which they never alter."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from edge.base.errors import warn
from edge.base.files import read_limited, write_bytes, write_text
from edge.base.text import counted
from edge.sources.recording import FALSE_ALERT, Recording

MATCH_S = 30  # Another model raises the same alert at a slightly different time.
MAX_MARKS_MB = 4
_WHOLE_MARK = re.compile(rb'\{\s*"t":\s*(\d{1,9}(?:\.\d+)?),\s*"true":\s*(true|false|null)\s*\}')


def marks_path(recording: Path) -> Path:
    return recording.with_suffix(".marks.json")


def _parse(content: bytes) -> dict[float, bool | None] | None:
    """None if the content is damaged. As a verdict, None stands for a mark that was taken back."""
    try:
        marks = {float(mark["t"]): mark["true"] for mark in json.loads(content)["marks"]}
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
    return marks if all(isinstance(verdict, bool | None) for verdict in marks.values()) else None


def stored_marks(recording: Path) -> dict[float, bool | None]:
    """From a damaged file, those that are whole."""
    path = marks_path(recording)
    if not path.exists():
        return {}
    content = read_limited(path, MAX_MARKS_MB)
    marks = _parse(content)
    if marks is None:
        marks = {float(t): json.loads(verdict) for t, verdict in _WHOLE_MARK.findall(content)}
        problem = f"{path} is damaged; {counted(len(marks), 'mark')} could be read. Mark the other alerts again"
        warn(problem)
    return marks


def save_mark(recording: Path, alert_s: float, verdict: bool | None) -> None:
    """A damaged file is first copied to NAME.marks.damaged, in case its owner can mend it."""
    path = marks_path(recording)
    marks = stored_marks(recording) | {alert_s: verdict}
    if path.exists() and _parse(content := path.read_bytes()) is None:
        write_bytes(path.with_suffix(".damaged"), content)
    entries = [{"t": t, "true": marks[t]} for t in sorted(marks)]
    write_text(path, json.dumps({"marks": entries}) + "\n")


def read_marks(recording: Recording) -> dict[float, bool]:
    """Whether each marked alert was true, by its time. A mark made during the drive is one of its annotations."""
    if recording.path is None:
        return {}
    marks: dict[float, bool | None] = {}
    alert_s = None
    if "nodoff" in recording.origin:
        for note in recording.annotations():
            alert_s = note.onset_s if note.text == "alert" else alert_s
            if note.text == FALSE_ALERT and alert_s is not None:
                marks[alert_s] = False
    return {t: verdict for t, verdict in (marks | stored_marks(recording.path)).items() if verdict is not None}


def marks_of_alerts(marks: Mapping[float, bool], alerts_s: Sequence[float]) -> dict[float, bool]:
    """Each mark, under the time of the alert that is nearest to it."""
    nearest = {t: min(alerts_s, key=lambda alert_s: abs(alert_s - t)) for t in (marks if alerts_s else ())}
    closest_last = sorted(nearest, key=lambda t: -abs(nearest[t] - t))
    return {nearest[t]: marks[t] for t in closest_last if abs(nearest[t] - t) <= MATCH_S}
