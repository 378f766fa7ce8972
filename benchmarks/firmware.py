"""Flash, RAM and instructions on an emulated Cortex-M4F, and emlearn's for the same forest."""

import itertools
import shutil
from collections.abc import Iterator
from pathlib import Path

import emlearn
import numpy as np
from sklearn.ensemble import RandomForestClassifier

from benchmarks.instructions import Count, count_instructions
from benchmarks.measuring import Bench, Row
from edge.base.arrays import Floats
from edge.features.extraction import extract
from edge.models.fixed_point import round_trees
from firmware_export import toolchain
from firmware_export.c_classifier import classifier_source
from nodoff import export, load_model
from tests.support.wearable import MUSE, Wearable, eventful, muse_recordings
from training.classifiers.catalogue import METHODS
from training.classifiers.tree_arrays import mean_of_trees

np.seterr(all="warn", under="ignore")  # NumPy's defaults. Importing emlearn makes each of them an exception.

RATE_HZ = 250
EMLEARN_CALL = """
float peer_classify(const float *input) {
    float shares[2];
    forest_predict_proba(input, NODOFF_INPUT_COUNT, shares, 2);
    return shares[1];
}
"""


def _classifier_cost(folder: Path, source: str, rows: Floats) -> str:
    """One classifier's flash, with all that it calls, and its instructions."""
    (folder / "nodoff_peer.c").write_text(source)
    include = f"-I{emlearn.includedir}"
    link = ("-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections,--entry=peer_classify", "-lm", "-o", "peer.elf")
    compile_it = [toolchain.ARM_GCC, *toolchain.CORTEX_M4F, "-O2", "-ffunction-sections", "-fdata-sections", include]
    toolchain.run_tool([*compile_it, "nodoff_peer.c", *link], folder, "the classifier did not compile")
    flash = int(toolchain.run_tool(["arm-none-eabi-size", "peer.elf"], folder, "no size").splitlines()[1].split()[0])
    count = count_instructions(folder, rows, flags=f"-DCLASSIFIER=peer_classify {include}")
    return f"{flash:,} B, {count.each:,.0f} instructions"


def _forests(bench: Bench, folder: Path) -> Iterator[Row]:
    model = load_model()
    features = model.require_detection().features
    rows = extract([bench.stretch(6000, 100)], 100, features).inputs(features)
    rows = (rows[~np.isnan(rows[:, 0])] - model.mean) / model.scale
    # The default model's own probabilities, drawn as labels, give a forest of a realistic size.
    asleep = np.random.default_rng(0).random(len(rows)) < model.program.predict(rows * model.scale + model.mean)[:, 0]
    forest = RandomForestClassifier(**METHODS["forest"].settings, random_state=0).fit(rows, asleep)
    trees = round_trees(mean_of_trees(forest.estimators_, np.ones(len(forest.estimators_))))  # As `train` does.
    peer = emlearn.convert(forest, method="inline", dtype="float").save(name="forest")
    theirs = "emlearn: " + _classifier_cost(folder, f'#include "nodoff.h"\n{peer}{EMLEARN_CALL}', rows[::20])
    for form, room in (("unrolled", 10**6), ("as tables", 0)):
        ours = classifier_source(trees, room, "peer_classify").text
        work = f"A forest of {len(trees.roots)} trees and {len(trees.leaves):,} leaves alone, {form}"
        yield Row(work, _classifier_cost(folder, ours, rows[::20]), theirs)


def _load(work: str, sizes: str, count: Count) -> Row:
    cost = f"{RATE_HZ * count.each:,.0f} instructions a second; worst push {count.worst:,}; stack used {count.stack} B"
    return Row(work, sizes, result=cost)


def footprint(bench: Bench) -> Iterator[Row]:
    if not (shutil.which(toolchain.ARM_GCC) and shutil.which("qemu-system-arm")):
        yield Row("Firmware", "not measured: install gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm")
        return
    folder = bench.folder / "firmware"
    samples = bench.stretch(300, RATE_HZ)
    hum = 200 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / RATE_HZ)
    for name, tables in itertools.product(("central", "frontal"), (False, True)):
        sizes = export(name, folder, RATE_HZ, tables=tables).lines[2].partition(", stack included")[0]
        yield _load(f"`{name}`{' as tables' * tables} at 250 Hz", sizes, count_instructions(folder, samples))
        if tables:
            yield _load("The same, following hum", "", count_instructions(folder, samples + hum))
    yield _load("`frontal` as tables, through the queue", "", count_instructions(folder, samples, flags="-DQUEUED"))
    yield _load("`frontal` as tables, on a Cortex-M0", "", count_instructions(folder, samples, "-mcpu=cortex-m0"))
    sizes = export(None, folder, RATE_HZ, sites="TP9,AF7,AF8,TP10", tables=True).lines[2].partition(", stack")[0]
    frames = np.column_stack([np.roll(samples, 7 * RATE_HZ * site) for site in range(4)])
    yield _load("`frontal` as tables, on four electrodes with the eyes", sizes, count_instructions(folder, frames))
    yield from _forests(bench, folder)


def parity(bench: Bench) -> Iterator[Row]:
    """Every Muse recording, with lids, a dead electrode, answers and breaks."""
    for emulated, where in ((False, "the host"), (True, "a Cortex-M4F in QEMU")):
        rng = np.random.default_rng(0)
        runs = []
        for rate_hz in (256, 220):
            wearable = Wearable(bench.folder / f"parity-{rate_hz}-{emulated}", "frontal", rate_hz, MUSE, "-O2")
            runs += [
                wearable.compare(*eventful(rows, rate_hz, rng), rng, emulated) for rows in muse_recordings(rate_hz)
            ]
        python, c = map(np.concatenate, zip(*runs, strict=True))
        differing = (python != c)[:, :2].any(axis=1).sum()
        alarms = f"{(python[:, 1] == 2).sum():,} with the eyes' alarm, and {(python[:, 1] == 1).sum():,} with the EEG's"
        yield Row(f"C on {where}, {len(runs)} recordings", f"{differing} of {len(c):,} seconds differ", result=alarms)
