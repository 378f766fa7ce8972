"""`nodoff detect` on files: beside their usual readers, and as they grow longer and more."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas
import pyxdf

import nodoff
from benchmarks.measuring import NIGHT_HZ, NODOFF, Bench, Row, peak_mb, race
from benchmarks.writers import muse_file
from edge.base.threads import thread_count
from tests.support.commands import succeed

PEERS = {"csv": ("`pandas.read_csv`", pandas.read_csv), "xdf": ("`pyxdf.load_xdf`", pyxdf.load_xdf)}
NIGHTS = 20


def _alerts(path: Path) -> list[nodoff.Event]:
    return nodoff.detect(path).alerts


def formats(bench: Bench) -> Iterator[Row]:
    for suffix, (name, load) in PEERS.items():
        paths = {hours: muse_file(bench, hours, suffix) for hours in (1, 8)}
        for hours, path in paths.items():
            ours, theirs = race(partial(_alerts, path), partial(load, path), rounds=3 if hours > 1 else 9)
            work = f"`detect` on {hours} h of a Muse's {suffix.upper()}, to its alerts"
            yield Row(work, f"{ours:.2f} s", f"{name}: {theirs:.2f} s", f"{ours / theirs:.2f}× its time")
        short_mb, long_mb = (peak_mb([*NODOFF, "detect", path]) for path in paths.values())
        result = f"{long_mb / short_mb:.2f}× the memory"
        yield Row("The command on those 8 h", f"{long_mb:.0f} MB", f"On 1 h: {short_mb:.0f} MB", result)


def longer(bench: Bench) -> Iterator[Row]:
    one, ten = (bench.write(f"nights{count}", np.tile(bench.night, count), NIGHT_HZ) for count in (1, 10))
    short_s, long_s = race(partial(nodoff.detect, one), partial(nodoff.detect, ten), rounds=5)
    result = f"{long_s / short_s:.1f}× the time"
    yield Row("`detect` on ten nights in one EDF", f"{long_s:.2f} s", f"One: {short_s:.3f} s", result)
    short_mb, long_mb = (peak_mb([*NODOFF, "detect", path, "--jsonl"]) for path in (one, ten))
    result = f"{long_mb / short_mb:.2f}× the memory"
    yield Row("The command on those", f"{long_mb:.0f} MB", f"One: {short_mb:.0f} MB", result)


def folder(bench: Bench) -> Iterator[Row]:
    """In this process, so that starting up counts on neither side."""
    paths = [str(bench.write(f"copy{number}", bench.night, NIGHT_HZ)) for number in range(NIGHTS)]
    busy = []

    def together() -> None:
        start_s = time.perf_counter()
        used_s = time.process_time()
        succeed("detect", *paths)
        busy.append((time.process_time() - used_s) / (time.perf_counter() - start_s))

    def on_one_core() -> None:
        with patch.dict(os.environ, NODOFF_THREADS="1"):
            in_turn()

    def in_turn() -> None:
        for path in paths:
            succeed("detect", path)

    ours, turns, alone = race(together, in_turn, on_one_core, rounds=5)
    work = f"`detect` on {NIGHTS} nights, with {np.median(busy):.2f} of {thread_count()} cores busy"
    yield Row(work, f"{ours:.2f} s", f"One night, {NIGHTS} times: {turns:.2f} s", f"{turns / ours:.2f}× faster")
    yield Row("The same", f"{ours:.2f} s", f"That on one core: {alone:.2f} s", f"{alone / ours:.2f}× faster")
