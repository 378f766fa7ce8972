"""Cao et al.'s (2019) sustained-attention drives: `s01_051017m.set`, with events for each drift of the car."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from edge.base.errors import require
from edge.sources.files.library_errors import reading_as
from training.data.entry import ManifestEntry
from training.data.studies.checks import open_checked
from training.data.studies.labels import Reactions
from training.data.studies.rules import LabelRules

DRIFTS = ("251", "252")
STEERING = "253"


def reactions_to_drifts(events: Iterable[tuple[float, str]], rules: LabelRules) -> Reactions:
    """From each drift to the steering that follows it. Each event is a time and a code."""
    trials = []
    drift_s = None
    for time_s, text in sorted(events):
        code = text.strip().removesuffix(".0")
        if code in DRIFTS:
            drift_s = time_s
        elif code == STEERING and drift_s is not None and time_s > drift_s:
            trials.append((drift_s, time_s - drift_s))
            drift_s = None
    require(trials, "it has no event 251 or 252 that is followed by 253")
    onsets_s, reactions_s = np.array(trials).T
    return rules.reactions(onsets_s, reactions_s)


def entry_for(path: Path, rules: LabelRules) -> ManifestEntry | None:
    name = re.fullmatch(r"(s\d\d)_\d{6}\w*\.set", path.name.casefold())
    if not name:
        return None
    import mne

    open_checked(path, sites="Cz C3 C4")
    with reading_as(path, "EEGLAB"):
        notes = mne.io.read_raw_eeglab(path, verbose="error").annotations
    labels = reactions_to_drifts(zip(notes.onset, notes.description, strict=True), rules)
    return ManifestEntry(path, None, f"cao-{name[1]}", "cao-driving", study=labels)
