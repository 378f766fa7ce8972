"""The wearer's verdicts on a drive's alerts. They are kept beside the recording, which they never alter."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import read_limited, write_text
from edge.sources.recording import FALSE_ALERT, Recording

MATCH_S = 30  # Another model raises the same alert at a slightly different time.
MAX_MARKS_MB = 4


def marks_path(recording: Path) -> Path:
    return recording.with_suffix(".marks.json")


def _stored_marks(recording: Path) -> dict[float, bool | None]:
    """None stands for a mark that was taken back."""
    path = marks_path(recording)
    if not path.exists():
        return {}
    content = read_limited(path, MAX_MARKS_MB)
    try:
        marks = {float(mark["t"]): mark["true"] for mark in json.loads(content)["marks"]}
        if all(isinstance(verdict, bool | None) for verdict in marks.values()):
            return marks
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise InputError(
        f'{path} is damaged: it should be like {{"marks": [{{"t": 82, "true": false}}]}}. Mend or delete it'
    )


def save_mark(recording: Path, alert_s: float, verdict: bool | None) -> None:
    marks = sorted((_stored_marks(recording) | {alert_s: verdict}).items())
    write_text(marks_path(recording), json.dumps({"marks": [{"t": t, "true": own} for t, own in marks]}) + "\n")


def read_marks(recording: Recording) -> dict[float, bool]:
    """Whether each marked alert was true, by its time. A mark made during the drive is one of its annotations."""
    if recording.path is None:
        return {}
    marks: dict[float, bool | None] = {}
    alert_s = None
    for note in recording.annotations() if "nodoff" in recording.origin else ():
        alert_s = note.onset_s if note.text == "alert" else alert_s
        if note.text == FALSE_ALERT and alert_s is not None:
            marks[alert_s] = False
    return {t: verdict for t, verdict in (marks | _stored_marks(recording.path)).items() if verdict is not None}


def marks_of_alerts(marks: Mapping[float, bool], alerts_s: Sequence[float]) -> dict[float, bool]:
    """Each mark, under the time of the alert that is nearest to it."""
    nearest = {t: min(alerts_s, key=lambda alert_s: abs(alert_s - t)) for t in (marks if alerts_s else ())}
    closest_last = sorted(nearest, key=lambda t: -abs(nearest[t] - t))
    return {nearest[t]: marks[t] for t in closest_last if abs(nearest[t] - t) <= MATCH_S}
