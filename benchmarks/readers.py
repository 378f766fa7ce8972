"""The time and memory of each reader, on a usual file and on a much longer one."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Bench, Row, peak_mb
from benchmarks.writers import WRITERS, muse_file

READ = "import sys, nodoff; r = nodoff.read(sys.argv[1]); [0 for _ in r.channel_blocks(range(4))]"
READ_SCORING = "import sys, nodoff; nodoff.read_hypnogram(sys.argv[1])"


def _row(work: str, peer: str, script: str, paths: list[Path]) -> Row:
    costs = []
    for path in paths:
        start = time.monotonic()
        costs.append((peak_mb([sys.executable, "-c", script, path]), time.monotonic() - start))
    (short_mb, short_s), (long_mb, long_s) = costs
    result = f"{long_s / short_s:.1f}× the time, {long_mb / short_mb:.1f}× the memory"
    return Row(work, f"{long_s:.1f} s, {long_mb:.0f} MB", f"{peer}: {short_s:.1f} s, {short_mb:.0f} MB", result)


def scaling(bench: Bench) -> Iterator[Row]:
    for suffix in WRITERS:
        paths = [muse_file(bench, hours, suffix) for hours in (1, 8)]
        yield _row(f"Reading 8 h of four channels at 256 Hz from `.{suffix}`", "1 h", READ, paths)
    paths = [bench.folder / f"scoring{count}.csv" for count in (1, 10)]
    for path, count in zip(paths, (28_800, 288_000), strict=True):
        path.write_text("onset,duration,stage\n" + "".join(f"{i},1,N{1 + i // 600 % 3}\n" for i in range(count)))
    yield _row("Reading a hypnogram of 288,000 rows", "28,800", READ_SCORING, paths)
