"""Writes a Muse's samples in each format, as its recorders do."""

import gzip
import shutil
import struct
from collections.abc import Callable
from pathlib import Path

import edfio
import mne
import numpy as np

from benchmarks.measuring import MUSE, MUSE_HZ, Bench
from edge.base.arrays import Floats

XDF_CHUNK = MUSE_HZ // 2  # LabRecorder writes twice a second,
CHUNKS_TO_OFFSET = 10  # and measures the clocks every 5 s.


def _csv(path: Path, rows: Floats) -> None:
    stamps = 1.7e9 + np.arange(len(rows)) / MUSE_HZ
    with path.open("w") as file:
        file.write(f"timestamps,{','.join(MUSE)},Right AUX\n")
        np.savetxt(file, np.column_stack([stamps, rows, np.zeros(len(rows))]), "%.3f", ",")


def _gzipped(path: Path, rows: Floats) -> None:
    plain = path.with_suffix("")
    if not plain.exists():
        _csv(plain, rows)
    with plain.open("rb") as source, gzip.open(path, "wb", 1) as target:
        shutil.copyfileobj(source, target)


def _edf(path: Path, rows: Floats) -> None:
    signals = zip(MUSE, rows.T, strict=True)
    edfio.Edf([edfio.EdfSignal(x, MUSE_HZ, label=label, physical_dimension="uV") for label, x in signals]).write(path)


def _chunk(tag: int, body: bytes) -> bytes:
    return struct.pack("<BIHI", 4, len(body) + 6, tag, 1) + body


def _xdf(path: Path, rows: Floats) -> None:
    fields = {"name": "Muse", "type": "EEG", "channel_count": 4, "nominal_srate": MUSE_HZ, "channel_format": "float32"}
    header = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    channels = "".join(f"<channel><label>{label}</label><unit>microvolts</unit></channel>" for label in MUSE)
    samples = np.zeros(len(rows), [("stamp_bytes", "u1"), ("stamp", "<f8"), ("values", "<f4", 4)])
    samples["stamp_bytes"] = 8
    samples["stamp"] = 1000 + np.arange(len(rows)) / MUSE_HZ
    samples["values"] = rows
    with path.open("wb") as file:
        file.write(b"XDF:")
        file.write(_chunk(2, f"<info>{header}<desc><channels>{channels}</channels></desc></info>".encode()))
        for index, part in enumerate(samples.reshape(-1, XDF_CHUNK)):
            file.write(_chunk(3, struct.pack("<BI", 4, XDF_CHUNK) + part.tobytes()))
            if index % CHUNKS_TO_OFFSET == 0:
                file.write(_chunk(4, struct.pack("<dd", part["stamp"][0], 1e-5 * np.sin(index))))


def _through_mne(path: Path, rows: Floats) -> None:
    raw = mne.io.RawArray(1e-6 * rows.T, mne.create_info(MUSE, MUSE_HZ, "eeg"), verbose="error")
    (raw.save if path.suffix == ".fif" else raw.export)(path, overwrite=True, verbose="error")


WRITERS: dict[str, Callable[[Path, Floats], None]] = {
    "csv": _csv,
    "csv.gz": _gzipped,
    "edf": _edf,
    "xdf": _xdf,
    **dict.fromkeys(("vhdr", "set", "fif"), _through_mne),
}


def muse_file(bench: Bench, hours: int, suffix: str) -> Path:
    """It is written once in a run."""
    path = bench.folder / f"muse{hours}.{suffix}"
    if not path.exists():
        WRITERS[suffix](path, bench.muse(3600 * hours))
    return path
