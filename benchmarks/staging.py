"""The cost of the two staging methods."""

import time
import warnings
from collections.abc import Iterator

import edfio
import numpy as np
import pandas as pd
import pywt
from nfoursid.nfoursid import NFourSID

from benchmarks.measuring import NODOFF, Bench, Row, peak_mb, race
from edge.base.arrays import Floats
from edge.sources.files.edf import EdfFile
from training.staging.sets.imbef import Imbef

PEER_EPOCHS = 20


def _plain_epoch(epoch: Floats) -> object:
    energies = [(node.data**2).sum() for node in pywt.WaveletPacket(epoch, "db4", maxlevel=5).get_level(5)]
    models = []
    for band in pywt.dwt(epoch, "db1"):
        method = NFourSID(pd.DataFrame({"y": band}), output_columns=["y"], num_block_rows=12)
        method.subspace_identification()
        models.append(method.system_identification(rank=6))
    return energies, models


def imbef(bench: Bench) -> Iterator[Row]:
    features = Imbef()
    file = EdfFile(bench.night_path)
    epochs = features.epochs(file, None)[1]
    some = epochs[:: len(epochs) // PEER_EPOCHS][:PEER_EPOCHS]
    with warnings.catch_warnings(action="ignore"):
        ours, theirs = race(lambda: features.measure(file, None), lambda: [*map(_plain_epoch, some)], rounds=3)
    theirs *= len(epochs) / PEER_EPOCHS
    peer = f"PyWavelets and nfoursid: {theirs:.0f} s, scaled from {PEER_EPOCHS} epochs"
    yield Row("`imbef` features of the night", f"{ours:.2f} s", peer, f"{theirs / ours:.0f}× faster")


def psg(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    stages = rng.integers(3, size=96).repeat(10)
    spread = (1 + stages / 2).repeat(30 * 200)
    signals = [edfio.EdfSignal(spread * rng.normal(size=len(spread)), 200, label=f"signal{n}") for n in range(16)]
    edfio.Edf(signals).write(bench.folder / "psg.edf")
    (bench.folder / "psg.txt").write_text("\n".join(np.array(["W", "N2", "REM"])[stages]))
    (bench.folder / "psg.csv").write_text("recording,hypnogram,subject\npsg.edf,psg.txt,generated\n")
    start = time.monotonic()
    memory = peak_mb([*NODOFF, "train", bench.folder / "psg.csv", "--features", "psg", "-o", bench.folder / "psg.json"])
    work = "`train --features psg` on a generated 16-channel, 8-h, 200-Hz night"
    yield Row(work, f"{memory / 1000:.2f} GB, {time.monotonic() - start:.0f} s")
