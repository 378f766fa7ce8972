"""How long a command takes to start, with its compiled code on disk and without."""

import itertools
import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.live import started_monitor
from benchmarks.measuring import MUSE, MUSE_HZ, NODOFF, Bench, Row, race, run_quietly

DETECTOR = "import nodoff; nodoff.Detector(100).push([0.0])"
USUAL_WAY = "import edge.compiling.linking as o; del o.LINK_ONLY['pipeline_class'], o.ENTRY['pipeline_class']; "


def _importing(modules: str) -> None:
    run_quietly([sys.executable, "-c", f"import {modules}"])


def warm(bench: Bench) -> Iterator[Row]:
    samples = bench.muse(2).astype(np.float32)

    def first_window() -> None:
        """The signal is sent at once, so that the second which it lasts is not counted."""
        with started_monitor("--jsonl", labels=MUSE) as (outlet, process):
            outlet.push_chunk(samples)
            while b'"window"' not in process.stdout.readline():
                pass

    ours, imports = race(first_window, partial(_importing, "numpy, numba, pylsl"), rounds=9)
    peer = f"Importing NumPy, Numba and pylsl: {imports:.2f} s"
    yield Row("From starting `monitor` to its first window", f"{ours:.2f} s", peer, f"{ours / imports:.1f}× its time")
    command = [*NODOFF, "detect", bench.write("minute", bench.stretch(60, MUSE_HZ), MUSE_HZ)]
    ours, imports = race(partial(run_quietly, command), partial(_importing, "numba"), rounds=9)
    peer = f"Importing Numba: {imports:.2f} s"
    yield Row("The command `detect` on one minute", f"{ours:.2f} s", peer, f"{ours / imports:.1f}× its time")


def compiling(bench: Bench) -> Iterator[Row]:
    numbers = itertools.count()
    run_quietly([*NODOFF, "simulate", "-o", bench.folder / "data", "--people", 3])
    detect = [*NODOFF, "detect", bench.folder / "data/simulated-1-nap.edf"]
    train = [*NODOFF, "train", bench.folder / "data", "-o", bench.folder / "first.json"]

    def cold() -> list[str]:
        return ["env", f"NUMBA_CACHE_DIR={bench.folder / f'compiled{next(numbers)}'}"]

    ours, usual, whole = race(
        lambda: run_quietly([*cold(), sys.executable, "-c", DETECTOR]),
        lambda: run_quietly([*cold(), sys.executable, "-c", USUAL_WAY + DETECTOR]),
        lambda: run_quietly([*cold(), *detect]),
        rounds=2,
    )
    work = "Compiling the detector, which a first `monitor` waits for"
    yield Row(work, f"{ours:.1f} s", f"Numba's usual way: {usual:.1f} s", f"{ours / usual:.2f}× its time")
    work = "A first `detect`, which compiles for every command"
    yield Row(work, f"{whole:.1f} s", f"The detector alone: {ours:.1f} s", f"{whole / ours:.2f}× its time")

    cache = cold()
    run_quietly([*cache, *detect])
    seconds = []
    for number in range(2):
        start = time.monotonic()
        run_quietly([*cache, f"NODOFF_CACHE_DIR={bench.folder / f'features{number}'}", *train])
        seconds.append(time.monotonic() - start)
    first, second = seconds
    yield Row(
        "The first `train` after that",
        f"{first:.1f} s",
        f"The second: {second:.1f} s",
        f"{first / second:.2f}× its time",
    )
