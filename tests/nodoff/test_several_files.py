"""`detect` takes files side by side, and says of each what it would say of it alone."""

import threading
import warnings

import numpy as np
import pytest

import nodoff
from edge.base.errors import diverting_warnings, warn
from edge.base.threads import map_in_threads, thread_count
from edge.drives.summary import Summary
from tests.support import needs
from tests.support.commands import run
from tests.support.signals import falling_asleep, write_edf


@pytest.fixture
def files(tmp_path):
    """Of falling length, so that a later one is done first. Every other one is cut short, and one is no recording."""
    paths = [tmp_path / f"{number}.edf" for number in range(7)]
    for number, path in enumerate(paths):
        write_edf(path, {"Cz": np.tile(falling_asleep(seed=number), 8 - number)})
        if number % 2:
            path.write_bytes(path.read_bytes()[:-100])
    paths[4].write_text("nothing")
    return paths


@pytest.mark.parametrize("threads", ["1", "4"])
def test_each_file_keeps_its_place_its_warnings_and_its_result(files, threads, monkeypatch):
    run("detect", files[0])  # It may have to compile, and say so.
    alone = [run("detect", path) for path in files]
    monkeypatch.setenv("NODOFF_THREADS", threads)
    together = run("detect", *files)
    assert together.out == "".join(f"== {path}\n{result.out}" for path, result in zip(files, alone, strict=True))
    said = "".join(result.err.replace("nodoff: error", "warning") for result in alone)
    assert together.err == f"{said}nodoff: error: 1 of the 7 files could not be read\n"
    assert said.count("warning") == 4
    assert together.code == 2


def test_detections_in_threads_keep_their_own_warnings(files):
    readable = [path for path in files if path.name != "4.edf"] * 4
    with warnings.catch_warnings(action="ignore"):
        results = list(map_in_threads(nodoff.detect, readable, threads=4))
    for path, result in zip(readable, results, strict=True):
        assert [str(path) in text for text in result.warnings] == [True] * (int(path.stem) % 2)


def test_another_threads_warning_is_not_diverted():
    diverted = []
    with pytest.warns(nodoff.InputWarning, match="theirs"), diverting_warnings(diverted.append):
        warn("ours")
        other = threading.Thread(target=warn, args=("theirs",))
        other.start()
        other.join()
    assert diverted == ["ours"]


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
def test_a_summary_of_a_run_is_that_of_its_events(release):
    result = nodoff.detect(needs.ROOT / "tests/fixtures" / release / "drive.bdf")
    by_events = Summary()
    by_events.add(result.events)
    at_once = Summary.of_run(result._run, {})
    for name in ("seconds", "break_s", "changes", "alerts"):
        assert getattr(at_once, name) == getattr(by_events, name)
    assert by_events.break_s or release == "0.2.0"


@pytest.mark.parametrize(("threads", "share"), [(1, 8), (3, 2), (20, 1)])
def test_files_side_by_side_share_the_cores(threads, share, monkeypatch):
    monkeypatch.setenv("NODOFF_THREADS", "8")
    assert set(map_in_threads(lambda _: thread_count(), range(30), threads)) == {share}
    assert thread_count() == 8
