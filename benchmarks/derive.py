"""Prints the constants that training takes from the corpus: python -m benchmarks.derive DATA"""

import sys
import zlib
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.features.extraction import extract
from edge.features.sets import LIVE_SETS
from edge.scoring.labels import Labels
from edge.sources.files.edf import EdfFile
from training.data.feature_tables import read_table
from training.data.manifest import ReadOptions, list_entries
from training.detection.table_bands import as_bands, levels

# For the files that each pattern finds: the channel that is most like the tables' Fpz-Cz, and their weight together.
SOURCES = {
    "sleep-edf/SC4001-onset.edf": (None, 6.0),
    "sleep-edf-onsets/*.edf": (None, 2.0),
    "sleep-edf/*-daytime.edf": (None, 1.0),
    "ucddb/ucddb018.edf": (None, 1.0),
    "eegmmidb/*.edf": ("Fpz-Cz", 1.0),
    "eegmat/*.edf": ("Fp1-Cz", 1.0),
    "headsets/muse-2014/*.edf": ("TP9", 0.3),
}
RIDGE = 1e-3
AXES = 4
WAKE_EPOCHS = 20
CLEAREST_SHARE = 0.35


def is_set_aside(subject: str) -> bool:
    """A fifth of the people, on whom no recipe or constant is chosen."""
    return zlib.crc32(subject.casefold().encode()) % 5 == 0


def _pairs(path: Path, channel: str | None) -> list[Floats]:
    """Every 10 s, a clean epoch's table row followed by its mean bands."""
    file = EdfFile(path)
    selection = file.select(channel)
    table, bands = (extract(file.blocks(selection), selection.rate_hz, LIVE_SETS[name]) for name in ("epoch", "bands"))
    spoiled = (table.faults > 0) | (np.asarray(table.steadiness) > 0)
    ends = [end for end in range(34, len(spoiled) - 3, 10) if not spoiled[end - 29 : end + 3].any()]
    return [np.append(table.features[end], bands.features[end - 27 : end + 3].mean(axis=0)) for end in ends]


def to_bands(data: Path) -> Floats:
    groups = [
        np.array([pair for path in sorted(data.glob(pattern)) for pair in _pairs(path, channel)])
        for pattern, (channel, _) in SOURCES.items()
    ]
    weights = np.concatenate([np.full(len(g), w / len(g)) for g, (_, w) in zip(groups, SOURCES.values(), strict=True)])
    table, bands = np.split(np.vstack(groups), [13], axis=1)
    shape, middle = levels(table)
    bands[:, :-1] -= middle
    weighted = shape.T * weights / weights.sum()
    return np.linalg.solve(weighted @ shape + RIDGE * np.diag([1] * 9 + [0]), weighted @ bands)


def onset_changes(data: Path, set_aside: bool) -> Floats:
    """For each onset in the tables: its first two epochs, less the last ten minutes of clear wake before it."""
    found = []
    for entry in list_entries(data / "sleep-edf-features", ReadOptions()):
        if is_set_aside(entry.subject) == set_aside:
            table, stages = read_table(entry.recording)
            bands = as_bands(table)
            scored = Labels.from_seconds(np.repeat(stages, 30))
            for onset in scored.sleep_onsets // 30:
                if len(wake := np.flatnonzero(scored.clear_wake[::30][:onset])[-WAKE_EPOCHS:]):
                    found.append(bands[onset : onset + 2].mean(axis=0) - bands[wake].mean(axis=0))
    return np.array(found)[np.isfinite(found).all(axis=1)]


def _mean_and_axes(changes: Floats) -> Floats:
    variances, axes = np.linalg.eigh(np.cov(changes.T))
    largest = (axes * np.sqrt(variances.clip(0))).T[::-1][:AXES]
    return np.vstack([changes.mean(axis=0), largest * np.sign(largest[:, :1])])


def real_changes(data: Path) -> Floats:
    return _mean_and_axes(onset_changes(data, set_aside=False))


def clear_changes(data: Path) -> Floats:
    """From up to nine minutes of wake, without its last minute, to the first minute of the clearest onsets."""
    found = []
    for entry in list_entries(data / "sleep-edf-features", ReadOptions()):
        table, stages = read_table(entry.recording)
        bands = as_bands(table)
        for onset in (
            () if is_set_aside(entry.subject) else Labels.from_seconds(np.repeat(stages, 30)).sleep_onsets // 30
        ):
            start = max([onset - 20, 0, *(np.flatnonzero(stages[:onset] != 0)[-1:] + 1)])
            if onset - start >= 6:
                found.append(bands[onset : onset + 2].mean(axis=0) - bands[start : onset - 2].mean(axis=0))
    changes = np.array(found)[np.isfinite(found).all(axis=1)]
    arousal = changes[:, 4:10].mean(axis=1) - changes[:, 1:3].mean(axis=1)
    return _mean_and_axes(changes[arousal < np.quantile(arousal, CLEAREST_SHARE)])


DERIVATIONS = {"TO_BANDS": to_bands, "REAL_CHANGES": real_changes, "CLEAR_CHANGES": clear_changes}

if __name__ == "__main__":
    for name, derive in DERIVATIONS.items():
        print(name, "=", np.array2string(derive(Path(sys.argv[1])), 120, 3, True, ", ", floatmode="fixed"))
