"""The time and memory that each classifier takes to train on the whole corpus."""

import sys
import time
from collections.abc import Iterator

from benchmarks.measuring import NODOFF, Bench, Row, peak_mb
from training.classifiers.catalogue import METHODS


def every_classifier(bench: Bench) -> Iterator[Row]:
    if not (bench.data / "train.csv").is_file():
        yield Row("`train`", "not measured: the corpus is absent")
        return
    seconds, memory_mb = {}, {}
    for recipe in ("weighted-vote --max-kb 100", *(name for name, method in METHODS.items() if method.storable)):
        start = time.monotonic()
        command = [*NODOFF, "train", bench.data / "train.csv", "-o", bench.folder / "model.json", "--classifier"]
        memory_mb[recipe] = peak_mb([*command, *recipe.split()])
        seconds[recipe] = time.monotonic() - start
        print(f"{recipe}: {seconds[recipe]:.0f} s, {memory_mb[recipe]:.0f} MB", file=sys.stderr)
    slowest, most_mb = max(seconds, key=seconds.__getitem__), max(memory_mb.values())
    ours = f"at most {seconds[slowest]:.0f} s (`{slowest}`) and {most_mb / 1000:.1f} GB"
    met = seconds[slowest] <= 300 and most_mb <= 4000
    yield Row("`train` on all of `train.csv`, each classifier", ours, target="5 min, 4 GB", met=met)
