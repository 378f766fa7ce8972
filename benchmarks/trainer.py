"""The time and memory that each classifier takes to train on the whole corpus."""

import sys
import time
from collections.abc import Iterator

from benchmarks.measuring import NIGHT_HZ, NIGHT_S, NODOFF, Bench, Row, peak_mb
from training.classifiers.catalogue import METHODS


def every_classifier(bench: Bench) -> Iterator[Row]:
    if not (bench.data / "train.csv").is_file():
        yield Row("`train`", "not measured: the corpus is absent")
        return
    seconds = {}
    memory_mb = {}
    for recipe in ("weighted-vote --max-kb 100", *(name for name, method in METHODS.items() if method.storable)):
        start = time.monotonic()
        command = [*NODOFF, "train", bench.data / "train.csv", "-o", bench.folder / "model.json", "--classifier"]
        memory_mb[recipe] = peak_mb([*command, *recipe.split()])
        seconds[recipe] = time.monotonic() - start
        print(f"{recipe}: {seconds[recipe]:.0f} s, {memory_mb[recipe]:.0f} MB", file=sys.stderr)
    slowest = max(seconds, key=seconds.__getitem__)
    most_mb = max(memory_mb.values())
    ours = f"at most {seconds[slowest]:.0f} s (`{slowest}`) and {most_mb / 1000:.1f} GB"
    yield Row("`train` on all of `train.csv`, each classifier", ours)


def cohort(bench: Bench) -> Iterator[Row]:
    """Each copy of the night has a patient code of its own, or the cache would know it by its content."""
    night = bench.write("cohort", bench.night, NIGHT_HZ).read_bytes()
    (bench.folder / "stages.csv").write_text(f"onset,duration,stage\n0,6600,W\n6600,300,N1\n6900,{NIGHT_S - 6900},N2\n")
    seconds = []
    memory_mb = []
    for count in (40, 400):
        rows = ["recording,hypnogram,subject"]
        for number in range(count):
            (bench.folder / f"night{number}.edf").write_bytes(night[:8] + b"%-80d" % number + night[88:])
            rows.append(f"night{number}.edf,stages.csv,{number}")
        (bench.folder / "cohort.csv").write_text("\n".join(rows) + "\n")
        start = time.monotonic()
        cache = f"NODOFF_CACHE_DIR={bench.folder / f'cache{count}'}"
        memory_mb.append(
            peak_mb(["env", cache, *NODOFF, "train", bench.folder / "cohort.csv", "-o", bench.folder / "m.json"])
        )
        seconds.append(time.monotonic() - start)
    many, few = (f"{seconds[i]:.0f} s, {memory_mb[i] / 1000:.2f} GB" for i in (1, 0))
    result = f"{seconds[1] / seconds[0]:.1f}× the time, {memory_mb[1] / memory_mb[0]:.2f}× the memory"
    yield Row("`train` on 400 nights of 6.9 h", many, f"40 nights: {few}", result)
