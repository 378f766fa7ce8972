"""No output replaces signals."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest

from edge.base.signal_files import holds_signals
from edge.drives.bdf_writer import BdfWriter
from edge.sources.selection import Electrode, Selection
from tests.support import needs
from tests.support.commands import environment, refusal, succeed
from tests.support.signals import awake, write_edf
from training.classifiers.trees import fit_xgboost


@pytest.mark.parametrize("name", ["other.edf", "other.json", "samples.csv"])
@pytest.mark.parametrize(
    "command", [("stage", "-o"), ("features", "--set", "spectrum", "-o"), ("detect", "--report"), ("train", "-o")]
)
def test_no_command_overwrites_signals(command, name, manifest, tmp_path):
    other = tmp_path / name
    if name.endswith("csv"):
        np.savetxt(other, awake(2).reshape(-1, 4), delimiter=",", header="TP9,AF7,AF8,TP10")
    else:
        write_edf(other, {"Cz": awake(6)})
    before = other.read_bytes()
    source = manifest if command[0] == "train" else manifest.with_name("p0.edf")
    assert "holds recorded signals" in refusal(command[0], source, *command[1:], other)
    assert other.read_bytes() == before


@pytest.mark.parametrize("command", [("stage", "a.edf"), ("stage", "a.csv"), ("features", "a.csv", "--set", "bands")])
def test_a_command_still_replaces_its_own_output(command, manifest, tmp_path):
    for _ in range(2):
        succeed(command[0], manifest.with_name("p0.edf"), "-o", tmp_path / command[1], *command[2:])
    assert not holds_signals(tmp_path / command[1])


@needs.shared
def test_what_headsets_save_counts_as_signals():
    samples = [path for path in (needs.FORMATS / "headsets").iterdir() if "LICEN" not in path.name.upper()]
    assert len(samples) > 5 and [path.name for path in samples if not holds_signals(path)] == []


def test_a_drive_that_ends_before_its_first_record_leaves_no_file(tmp_path):
    writer = BdfWriter(tmp_path / "drive.bdf", Selection((Electrode("Cz", "Cz"),), 200, True), datetime(2030, 1, 2))
    writer.append(np.empty((0, 1)))
    writer.close()
    writer.append(awake(0.5)[:, None])  # As it stands if the process is killed now.
    assert list(tmp_path.iterdir()) == []


def test_training_and_staging_do_without_xgboost_where_it_cannot_load(manifest, tmp_path):
    (tmp_path / "xgboost.py").write_text("raise ValueError('libomp.dylib could not be loaded')")
    env = environment()
    env["PYTHONPATH"] += f":{tmp_path}"

    def run(*arguments):
        return subprocess.run([sys.executable, "-m", "nodoff", *arguments], env=env, capture_output=True, text=True)

    assert run("stage", manifest.with_name("p0.edf"), "-o", tmp_path / "a.csv").returncode == 0
    refused = run("train", manifest, "-o", tmp_path / "a.json", "--classifier", "xgboost", "--no-augment")
    assert refused.returncode == 2 and "brew install libomp" in refused.stderr


def test_every_thread_learns_why_xgboost_cannot_load(tmp_path, monkeypatch):
    (tmp_path / "xgboost.py").write_text("import time; time.sleep(0.2); raise ValueError('no libomp')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "xgboost", raising=False)
    with ThreadPoolExecutor(3) as pool:
        fits = [pool.submit(fit_xgboost, None, {}) for _ in range(3)]
    assert ["brew install libomp" in str(fit.exception()) for fit in fits] == [True] * 3
