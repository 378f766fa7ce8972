"""SEED-VIG (Zheng and Lu 2017): `Raw_Data/1_20151124_noon_2.mat`, and its namesake in `perclos_labels/`."""

from pathlib import Path

import numpy as np

from edge.base.errors import require
from edge.sources.files.matlab import numbers, read_variables
from training.data.entry import ManifestEntry
from training.data.studies.checks import open_checked
from training.data.studies.rules import LabelRules

RATING_S = 8.0


def entry_for(path: Path, rules: LabelRules) -> ManifestEntry | None:
    if path.parent.name.casefold() != "raw_data" or path.suffix.casefold() != ".mat":
        return None
    ratings_path = path.parents[1] / "perclos_labels" / path.name
    require(ratings_path.is_file(), f"its ratings are missing: {ratings_path}")
    length_s = open_checked(path, sites="CP1 CP2").duration_s
    values = numbers(read_variables(ratings_path, "perclos"), "perclos", 1).astype(np.float64)
    problem = f"it lasts {length_s:g} s, and has {len(values)} ratings of {RATING_S:g} s each"
    require(abs(len(values) * RATING_S - length_s) < RATING_S, problem)
    onsets_s = RATING_S * np.flatnonzero(np.isfinite(values)).astype(np.float64)
    labels = rules.ratings("perclos", onsets_s, onsets_s + RATING_S, values[np.isfinite(values)])
    person = path.stem.casefold().partition("_")[0]
    return ManifestEntry(path, None, f"seed-vig-{person}", "seed-vig", study=labels, label_file=ratings_path)
