"""A drive's alerts as annotations that `mne.read_annotations` reads."""

from datetime import datetime, timedelta
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import write_text
from edge.drives.summary import Summary

DESCRIPTIONS = {None: "alert", True: "alert/true", False: "alert/false"}  # MNE selects by the parts between slashes.


def alert_annotations(summary: Summary) -> list[tuple[float, float, str]]:
    """Onset, duration and description. An alert that never ended lasts to the end of the drive."""
    end_s = summary.seconds.total() + summary.break_s
    return [
        (
            alert.t,
            round((end_s if alert.end_s is None else alert.end_s) - alert.t, 2),
            DESCRIPTIONS[summary.marks.get(alert.t)],
        )
        for alert in summary.alerts
    ]


def annotation_text(summary: Summary) -> str:
    """MNE's text form, in seconds from the recording's first sample."""
    rows = (f"{onset},{duration},{description}\n" for onset, duration, description in alert_annotations(summary))
    return "# MNE-Annotations\n# onset, duration, description\n" + "".join(rows)


def save_annotations(summary: Summary, start: datetime | None, path: Path) -> None:
    """MNE's CSV form has dates and times, so it needs the recording's `start`."""
    if path.suffix == ".txt":
        return write_text(path, annotation_text(summary))
    if path.suffix != ".csv" or start is None:
        forms = ".txt or .csv" if start else ".txt, since the recording states no start"
        raise InputError(f"cannot write {path}: MNE reads annotations from a name that ends in {forms}")
    rows = (
        f"{start + timedelta(seconds=onset):%Y-%m-%d %H:%M:%S.%f},{duration},{description}\n"
        for onset, duration, description in alert_annotations(summary)
    )
    return write_text(path, "onset,duration,description\n" + "".join(rows))
