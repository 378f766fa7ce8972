"""The cache of features, unusable recordings in a folder, and a Dask cluster."""

import gc
import json
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nodoff
from tests.support.commands import Running, refusal, succeed
from tests.support.corpus import write_night
from training.data.cache import StoredArrays
from training.detection import rows

CLUSTER = """
import time, distributed
if __name__ == "__main__":
    options = dict(host="127.0.0.1", dashboard_address=None, worker_dashboard_address=None, scheduler_port=0)
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        print("address", cluster.scheduler_address, flush=True)
        try:
            time.sleep(3600)
        except KeyboardInterrupt:
            print("tasks", cluster.scheduler.n_tasks)
"""


@pytest.fixture
def extracted(tmp_path, monkeypatch):
    monkeypatch.setenv("NODOFF_CACHE_DIR", str(tmp_path / "cache"))
    names = []
    measure = rows.measure
    monkeypatch.setattr(
        rows, "measure", lambda entry, *rest: names.append(entry.recording.name) or measure(entry, *rest)
    )
    return names


def test_features_are_kept_by_content_and_settings(extracted, manifest, tmp_path):
    copy = shutil.copytree(manifest.parent, tmp_path / "copy") / manifest.name
    first = nodoff.evaluate(manifest, "central").to_json()
    assert nodoff.evaluate(copy, "central").to_json() == first and len(extracted) == 6
    write_night(copy.with_name("p3.edf"), 77)
    assert nodoff.evaluate(copy, "central").to_json() != first and extracted[6:] == ["p3.edf"]
    nodoff.evaluate(copy, "central", channel="0")
    assert len(extracted) == 13


def test_a_cache_that_is_damaged_or_cannot_be_written_changes_no_figure(extracted, manifest, tmp_path, monkeypatch):
    first = nodoff.evaluate(manifest, "central").to_json()
    for index, path in enumerate((tmp_path / "cache").iterdir()):
        content = path.read_bytes()
        path.write_bytes(content[:900] + bytes(900) + content[1800:] if index else b"")
    assert nodoff.evaluate(manifest, "central").to_json() == first and len(extracted) == 12
    monkeypatch.setenv("NODOFF_CACHE_DIR", str(manifest / "blocked"))
    assert nodoff.evaluate(manifest, "central").to_json() == first


def test_one_unusable_recording_in_a_folder_is_named_and_skipped(tmp_path):
    for number in (1, 2, 3):
        write_night(tmp_path / f"{number}.edf", number)
        (tmp_path / f"{number}_2.txt").write_text("0\n" * 6 + "2\n" * 8)
    (tmp_path / "1.edf").write_bytes(b"not a recording")
    result = succeed("evaluate", tmp_path, "--model", "central", "--json")
    assert "1.edf is left out" in result.err and len(json.loads(result.out)["subjects"]) == 2
    (tmp_path / "listed.csv").write_text(
        "recording,hypnogram,subject,codes\n1.edf,1_2.txt,a,isruc\n2.edf,2_2.txt,b,isruc\n"
    )
    assert "1.edf" in refusal("evaluate", tmp_path / "listed.csv", "--model", "central")


def test_a_cluster_gives_the_figures_of_one_machine(manifest, tmp_path, monkeypatch):
    (tmp_path / "cluster.py").write_text(CLUSTER)
    commands = [
        ("evaluate", manifest, "--classifier", "logistic", "--max-rows", 2000, "--folds", 2, "--json"),
        ("tune", manifest, "--folds", 2, "--classifiers", "lda", "--wavelets", "db1", "--orders", 3, "--levels", 2),
    ]
    alone = [succeed(*command, *["--cache", tmp_path / "one"] * (command[0] == "tune")).out for command in commands]
    monkeypatch.setenv("NODOFF_CACHE_DIR", str(tmp_path / "cache"))
    with Running(tmp_path / "cluster.py", command=[sys.executable]) as cluster:
        address = cluster.wait_for("address").split()[1]
        for command, expected in zip(commands, alone, strict=True):
            with Running(*command, "--cluster", address, cwd=tmp_path) as process:
                result = process.finish()
            assert result.out == expected, result.err
        cluster.process.send_signal(2)
        assert int(cluster.wait_for("tasks").split()[1]) > 20
        cluster.finish()
    assert address.startswith("tcp://127.0.0.1:")


def test_a_scheduler_that_is_not_there_is_named(manifest):
    assert "cannot reach a Dask scheduler" in refusal("evaluate", manifest, "--cluster", "nonsense://127.0.0.1:1")


def test_threads_read_the_cache_at_once_even_while_garbage_is_collected(tmp_path):
    np.savez(tmp_path / "arrays.npz", counts=np.arange(3))
    stored = StoredArrays(tmp_path / "arrays.npz")
    thresholds = gc.get_threshold()

    def read(depth):
        return read(depth - 1) if depth else stored["counts"].tolist()

    def let_another_thread_run(*_):
        if sys._getframe(1).f_code.co_name == "parse":
            time.sleep(1e-3)

    gc.set_threshold(1, 10**6, 10**6)
    gc.callbacks.append(let_another_thread_run)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(read, range(20)))
    finally:
        gc.callbacks.remove(let_another_thread_run)
        gc.set_threshold(*thresholds)
    assert results == [[0, 1, 2]] * 20
