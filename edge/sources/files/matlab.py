"""Reads the MATLAB structs in which two studies are published: Bern's MWT and SEED-VIG."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.base.errors import InputError, naming_file, require
from edge.base.files import open_input
from edge.sources.channels import Channel
from edge.sources.files.library_errors import reading_as
from edge.sources.in_memory import ArrayRecording

BERN_SIGNALS = {"eeg_O1": "O1", "eeg_O2": "O2", "E1": "EOG E1", "E2": "EOG E2"}
SEED_VIG_SITES = "FT7 FT8 T7 T8 TP7 TP8 CP1 CP2 P1 PZ P2 PO3 POZ PO4 O1 OZ O2"


def read_variables(path: Path, *names: str) -> dict[str, Any]:
    """Those of these that the file has. A struct is a dictionary."""
    import pymatreader

    open_input(path).close()
    with reading_as(path, "MATLAB"):
        variables = pymatreader.read_mat(path, variable_names=names)
    return {name: variables[name] for name in names if name in variables}


def numbers(struct: Mapping[str, Any], field: str, dimensions: int) -> NDArray[Any]:
    require(field in struct, f"it has no {field}")
    values = np.asarray(struct[field])
    is_right = values.dtype.kind in "fiu" and values.ndim == dimensions
    require(is_right, f"its {field} is not {('a number', 'a vector of numbers', 'a matrix of numbers')[dimensions]}")
    return values


def _rate_hz(struct: Mapping[str, Any], field: str) -> float:
    rate_hz = float(numbers(struct, field, 0))
    require(0 < rate_hz < np.inf, f"its {field} is {rate_hz:g}, which is no sampling rate")
    return rate_hz


def _bern(struct: Mapping[str, Any]) -> ArrayRecording:
    rate_hz = _rate_hz(struct, "fs")
    fields = [field for field in BERN_SIGNALS if field in struct]
    signals = [numbers(struct, field, 1) for field in fields]
    require(len(set(map(len, signals))) == 1, "its signals differ in length")
    return ArrayRecording(np.column_stack(signals), [Channel(BERN_SIGNALS[field], "uV", rate_hz) for field in fields])


def _seed_vig(struct: Mapping[str, Any]) -> ArrayRecording:
    rate_hz = _rate_hz(struct, "sample_rate")
    rows = numbers(struct, "data", 2)
    labels = [str(label).strip() for label in np.ravel(struct.get("chn", SEED_VIG_SITES.split()))]
    named = "its field chn names" if "chn" in struct else "it does not name them, and SEED-VIG has"
    require(rows.shape[1] == len(labels), f"its data has {rows.shape[1]} columns; {named} {len(labels)}")
    return ArrayRecording(rows, [Channel(label, "uV", rate_hz) for label in labels])


def read_matlab(path: Path) -> ArrayRecording:
    variables = read_variables(path, "Data", "EEG")
    bern = variables.get("Data")
    seed_vig = variables.get("EEG")
    with naming_file(f"cannot read {path}"):
        if isinstance(bern, dict) and "eeg_O1" in bern:
            recording = _bern(bern)
        elif isinstance(seed_vig, dict) and "sample_rate" in seed_vig:
            recording = _seed_vig(seed_vig)
        else:
            cure = "load it with scipy.io.loadmat, and pass its array and sample_rate to nodoff.read"
            raise InputError(f"it is a MATLAB file, but not one of EEGLAB's, Bern's MWT or SEED-VIG; {cure}")
    recording.name = str(path)
    recording.format = "MATLAB"
    return recording
