"""`nodoff detect` as a whole process: its start-up, and how it scales."""

import itertools
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

import nodoff
from benchmarks.measuring import NIGHT_HZ, NODOFF, Bench, Row, peak_mb, race, run_quietly


def detect(bench: Bench) -> Iterator[Row]:
    one, ten = (bench.write(f"nights{count}", np.tile(bench.night, count), NIGHT_HZ) for count in (1, 10))
    short_s, long_s = race(partial(nodoff.detect, one), partial(nodoff.detect, ten), rounds=5)
    yield Row("Ten such nights", f"{long_s:.2f} s", f"One: {short_s:.3f} s", f"{long_s / short_s:.1f}× the time")
    short_mb, long_mb = (peak_mb([*NODOFF, "detect", path, "--jsonl"]) for path in (one, ten))
    result = f"{long_mb / short_mb:.2f}× the memory"
    yield Row("`detect` on ten nights", f"{long_mb:.0f} MB", f"One: {short_mb:.0f} MB", result)

    command = [*NODOFF, "detect", bench.write("minute", bench.stretch(60, 256), 256)]
    ours, numba = race(
        partial(run_quietly, command), partial(run_quietly, [sys.executable, "-c", "import numba"]), rounds=11
    )
    work = "`detect` on one minute, warm cache"
    yield Row(work, f"{ours:.2f} s", f"`import numba`: {numba:.2f} s", f"{ours / numba:.2f}× its time")
    memory = peak_mb(command)
    yield Row("The same", f"{memory:.0f} MB")


def compiling(bench: Bench) -> Iterator[Row]:
    numbers = itertools.count()
    script = "import nodoff; nodoff.Detector(100).push([0.0])"

    def first_run(setting: str) -> None:
        cache = f"NUMBA_CACHE_DIR={bench.folder / f'compiled{next(numbers)}'}"
        run_quietly(["env", cache, sys.executable, "-c", setting + script])

    usual = "import edge.compiling.linking as o; del o.LINK_ONLY['pipeline_class'], o.ENTRY['pipeline_class']; "
    ours, theirs = race(partial(first_run, ""), partial(first_run, usual), rounds=2)
    peer = f"Numba's usual way: {theirs:.1f} s"
    yield Row("A first run, which compiles", f"{ours:.1f} s", peer, f"{ours / theirs:.2f}× its time")
