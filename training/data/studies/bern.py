"""Bern's maintenance-of-wakefulness tests (Malafeev et al. 2021): `0ncr.mat`, with a class for every sample."""

import re
from pathlib import Path

import numpy as np

from edge.base.arrays import Flags, spans
from edge.base.errors import require
from edge.scoring.episodes import Episode
from edge.sources.files.matlab import numbers, read_variables
from training.data.entry import ManifestEntry
from training.data.studies.checks import open_checked
from training.data.studies.labels import Episodes
from training.data.studies.rules import LabelRules

WAKE = 0
MICROSLEEP = 1
CLASSES = (WAKE, MICROSLEEP, 2, 3)
LEAST_LABELLED_SHARE = 0.95


def _stretches(marked: Flags, rate_hz: float) -> list[Episode]:
    return [Episode(start / rate_hz, (end - start) / rate_hz) for start, end in spans(marked).tolist()]


def entry_for(path: Path, _: LabelRules) -> ManifestEntry | None:
    """A microsleep or wake must be scored on both sides of the head. The rest is unscored."""
    if not re.fullmatch(r"[0-9a-z]{4}\.mat", path.name.casefold()):
        return None
    struct = read_variables(path, "Data").get("Data")
    if not isinstance(struct, dict):
        return None
    rate_hz = open_checked(path, sites="O1 O2").sample_rate
    samples = len(numbers(struct, "eeg_O1", 1))
    sides = np.full((2, samples), -1)
    for side, field in zip(sides, ("labels_O1", "labels_O2"), strict=True):
        classes = numbers(struct, field, 1)
        require(np.isin(classes, CLASSES).all(), f"its {field} has classes other than 0 to 3")
        problem = f"its {field} has {len(classes)} classes for {samples} samples"
        require(LEAST_LABELLED_SHARE * samples <= len(classes) <= samples, problem)
        side[: len(classes)] = classes
    asleep = (sides == MICROSLEEP).all(axis=0)
    awake = (sides == WAKE).all(axis=0)
    labels = Episodes(_stretches(asleep, rate_hz), _stretches(~asleep & ~awake, rate_hz))
    return ManifestEntry(path, None, f"bern-{path.stem.casefold()}", "bern-mwt", channel="O1,O2", study=labels)
