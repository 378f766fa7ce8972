"""The time and memory of each reader, on a usual file and on one ten times as long."""

import gzip
import shutil
import struct
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import edfio
import mne
import numpy as np

from benchmarks.measuring import Bench, Row, peak_mb
from edge.base.arrays import Floats

RATE_HZ = 256
MUSE = ["TP9", "AF7", "AF8", "TP10"]
READ = "import sys, nodoff; r = nodoff.read(sys.argv[1]); [0 for _ in r.channel_blocks(range(4))]"
READ_SCORING = "import sys, nodoff; nodoff.read_hypnogram(sys.argv[1])"


def _csv(path: Path, rows: Floats) -> None:
    with path.open("w") as file:
        file.write(f"timestamps,{','.join(MUSE)}\n")
        np.savetxt(file, np.column_stack([1.7e9 + np.arange(len(rows)) / RATE_HZ, rows]), "%.3f", ",")


def _gzipped(path: Path, _: Floats) -> None:
    with path.with_suffix("").open("rb") as source, gzip.open(path, "wb", 1) as target:
        shutil.copyfileobj(source, target)


def _edf(path: Path, rows: Floats) -> None:
    edfio.Edf([edfio.EdfSignal(x, RATE_HZ, label=label) for label, x in zip(MUSE, rows.T, strict=True)]).write(path)


def _xdf(path: Path, rows: Floats) -> None:
    def chunk(tag: int, body: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(body) + 6, tag, 1) + body

    fields = {"name": "Muse", "type": "EEG", "channel_count": 4, "nominal_srate": RATE_HZ, "channel_format": "float32"}
    header = "<info>" + "".join(f"<{name}>{value}</{name}>" for name, value in fields.items()) + "</info>"
    samples = np.zeros(len(rows), [("stamped", "u1"), ("values", "<f4", 4)])
    samples["values"] = rows
    parts = (chunk(3, struct.pack("<BI", 4, RATE_HZ) + second.tobytes()) for second in samples.reshape(-1, RATE_HZ))
    path.write_bytes(b"".join([b"XDF:", chunk(2, header.encode()), *parts]))


def _through_mne(path: Path, rows: Floats) -> None:
    raw = mne.io.RawArray(1e-6 * rows.T, mne.create_info(MUSE, RATE_HZ, "eeg"), verbose="error")
    (raw.save if path.suffix == ".fif" else raw.export)(path, overwrite=True, verbose="error")


WRITERS: dict[str, Callable[[Path, Floats], None]] = {
    "csv": _csv,
    "csv.gz": _gzipped,
    "edf": _edf,
    "xdf": _xdf,
    **dict.fromkeys(("vhdr", "set", "fif"), _through_mne),
}


def _row(work: str, peer: str, script: str, paths: list[Path]) -> Row:
    costs = []
    for path in paths:
        start = time.monotonic()
        costs.append((peak_mb([sys.executable, "-c", script, path]), time.monotonic() - start))
    (short_mb, short_s), (long_mb, long_s) = costs
    result = f"{long_s / short_s:.1f}× the time, {long_mb / short_mb:.1f}× the memory"
    return Row(work, f"{long_s:.1f} s, {long_mb:.0f} MB", f"{peer}: {short_s:.1f} s, {short_mb:.0f} MB", result)


def scaling(bench: Bench) -> Iterator[Row]:
    short = np.resize(bench.stretch(2880, RATE_HZ), (4, 2880 * RATE_HZ)).T
    for suffix, write in WRITERS.items():
        paths = [bench.folder / f"drive{count}.{suffix}" for count in (1, 10)]
        for path, count in zip(paths, (1, 10), strict=True):
            write(path, np.tile(short, (count, 1)))
        yield _row(f"Reading 8 h of four channels at 256 Hz from `.{suffix}`", "48 min", READ, paths)
    paths = [bench.folder / f"scoring{count}.csv" for count in (1, 10)]
    for path, count in zip(paths, (28_800, 288_000), strict=True):
        path.write_text("onset,duration,stage\n" + "".join(f"{i},1,N{1 + i // 600 % 3}\n" for i in range(count)))
    yield _row("Reading a hypnogram of 288,000 rows", "28,800", READ_SCORING, paths)
