"""The DD-Database: `01M_1.edf`, with the moments at which its driver felt drowsy in `01M_1_annotations.edf`."""

import re
from collections.abc import Sequence
from pathlib import Path

from edge.base.errors import require
from edge.scoring.episodes import Episode
from edge.sources.readers import open_file
from training.data.entry import ManifestEntry
from training.data.studies.checks import open_checked
from training.data.studies.labels import Episodes
from training.data.studies.rules import LabelRules

DROWSY_BEFORE_S = 10.0
UNSCORED_AROUND_S = 60.0  # A press says when drowsiness was felt, and not when it began or ended.


def _around(marks_s: Sequence[float], before_s: float, after_s: float) -> list[Episode]:
    """Those that overlap are joined."""
    stretches: list[Episode] = []
    for mark_s in marks_s:
        onset_s = max(mark_s - before_s, 0.0)
        if stretches and onset_s <= stretches[-1].end_s:
            onset_s = stretches.pop().onset_s
        stretches.append(Episode(onset_s, mark_s + after_s - onset_s))
    return stretches


def entry_for(path: Path, _: LabelRules) -> ManifestEntry | None:
    name = re.fullmatch(r"((\d\d)[mf]_\d)_annotations\.edf", path.name, re.IGNORECASE)
    if not name:
        return None
    drive = path.with_name(name[1] + path.suffix)
    cure = "a copy with one file for each channel is not read"
    require(drive.is_file(), f"{drive.name}, with all the channels of its drive, is missing; {cure}")
    length_s = open_checked(drive, sites="C3 C4").duration_s
    marks = list(open_file(path).annotations())
    others = {mark.text for mark in marks} - {"Event"}
    require(not others, f"it has marks other than 'Event', whose meaning is not known: {sorted(others)[:3]}")
    marks_s = sorted(mark.onset_s for mark in marks if mark.onset_s > 0)
    require(max(marks_s, default=0) <= length_s + 1, f"it has a mark after the drive's end, at {length_s:g} s")
    labels = Episodes(_around(marks_s, DROWSY_BEFORE_S, 0.0), _around(marks_s, UNSCORED_AROUND_S, UNSCORED_AROUND_S))
    return ManifestEntry(drive, None, f"dd-{name[2]}", "dd-database", study=labels, label_file=path)
