"""`nodoff detect` as a whole process: its start-up, and how it scales."""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import NIGHT_HZ, NODOFF, Bench, Row, decide_all, peak_mb, race, run_quietly


def detect(bench: Bench) -> Iterator[Row]:
    one, ten = (bench.write(f"nights{count}", np.tile(bench.night, count), NIGHT_HZ) for count in (1, 10))
    short_s, long_s = race(partial(decide_all, one), partial(decide_all, ten), rounds=5)
    yield Row(
        "Ten such nights",
        f"{long_s:.2f} s",
        f"One: {short_s:.3f} s",
        f"{long_s / short_s:.1f}× the time",
        "11×",
        long_s <= 11 * short_s,
    )
    short_mb, long_mb = (peak_mb([*NODOFF, "detect", path, "--jsonl"]) for path in (one, ten))
    result = f"{long_mb / short_mb:.2f}× the memory"
    yield Row(
        "`detect` on ten nights",
        f"{long_mb:.0f} MB",
        f"One: {short_mb:.0f} MB",
        result,
        "1.2×",
        long_mb <= 1.2 * short_mb,
    )

    command = [*NODOFF, "detect", bench.write("minute", bench.stretch(60, 256), 256)]
    ours, numba = race(
        partial(run_quietly, command), partial(run_quietly, [sys.executable, "-c", "import numba"]), rounds=11
    )
    work = "`detect` on one minute, warm cache"
    yield Row(
        work,
        f"{ours:.2f} s",
        f"`import numba`: {numba:.2f} s",
        f"{ours / numba:.2f}× its time",
        "3×",
        ours <= 3 * numba,
    )
    memory = peak_mb(command)
    yield Row("The same", f"{memory:.0f} MB", target="220 MB", met=memory <= 220)
