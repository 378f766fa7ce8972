"""Reads feature tables: a stage and 13 numbers for each consecutive 30 s."""

from pathlib import Path

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.errors import InputError
from edge.base.files import open_input
from training.data.spreadsheet import Row, read_rows, read_text
from training.data.stages import Stage, parse_stage

TABLE_STEP_S = 30
COLUMNS = (
    *("energy_A5", "energy_D5", "energy_D4", "energy_D3", "energy_D2", "energy_D1"),
    *("delta", "theta", "alpha", "beta", "gamma", "spectral_entropy", "edge95"),
)
_NAMES = [column.casefold() for column in COLUMNS]
FLAT_ENERGY_SHARE = 1e-3  # Of the night's median: such an epoch had no electrode.


def is_table(path: Path) -> bool:
    with open_input(path) as file:
        return _NAMES[0].encode() in file.read(4096).replace(b"\0", b"").lower()


def _values(row: Row) -> list[float]:
    try:
        return [float(row[name]) for name in _NAMES]
    except ValueError:
        return [row.number(name) if row[name] else np.nan for name in _NAMES]


def read_table(path: Path) -> tuple[Floats, Integers]:
    """The table's rows and their stages. An epoch with a blank cell or no energy is NaN."""
    rows = read_rows(path, read_text(path), lambda names: names >= {"stage", *_NAMES})
    if not rows:
        raise InputError(f"{path} is not a feature table: it needs rows under the columns stage, {', '.join(COLUMNS)}")
    stages = []
    for row in rows:
        stage = parse_stage(row["stage"]) if row["stage"] else Stage.UNSCORED
        if stage is None:
            raise row.error(f"unknown stage {row['stage']!r}; use W, N1 to N3, S1 to S4, REM or ?")
        stages.append(stage)
    features = np.array([_values(row) for row in rows])
    usable = (np.isfinite(features) & (features >= 0)).all(axis=1)
    alpha_energy = features[:, COLUMNS.index("energy_D3")]
    if usable.any():
        usable &= alpha_energy > FLAT_ENERGY_SHARE * np.median(alpha_energy[usable])
    features[~usable] = np.nan
    return features, np.array(stages, np.int8)
