import json
import sys
import time
import warnings
from datetime import datetime

import mne
import numpy as np
import pyedflib
import pytest

from edge.drives.bdf_writer import BdfWriter
from edge.outputs.dispatch import Update
from edge.outputs.recorder import Recorder
from edge.sources.files.edf import EdfFile
from edge.sources.selection import ChannelOptions, Electrode, Selection
from nodoff import Detector
from tests.support.commands import Running, monitoring, refusal, succeed
from tests.support.senders import Sender
from tests.support.signals import MUSE, awake, falling_asleep, read_signal

CZ = (Electrode("Cz", "Cz"),)


def outline(events):
    return [(event["kind"], event["t"], event["state"]) for event in events]


def test_a_recording_opens_in_other_readers_and_detect_gives_the_same_events(tmp_path):
    samples = falling_asleep() + 1e5
    samples[200 * 20 : 200 * 23] = samples[::97] = np.nan
    with Sender(samples), monitoring("--duration", 160, "--record", tmp_path / "drives") as monitor:
        live = monitor.finish()
    (path,) = (tmp_path / "drives").glob("*.bdf")
    assert "Summary: 0:02:40" in live.err and "alerts: 1" in live.err
    assert path.with_suffix(".jsonl").read_text() == live.out
    assert outline(succeed("detect", path, "--jsonl").events) == outline(live.events)
    raw = mne.io.read_raw_bdf(path, verbose="error")
    known = ~np.isnan(samples)
    np.testing.assert_allclose(1e6 * raw.get_data("Cz")[0][known], samples[known], atol=0.04)
    assert set(raw.annotations.description) == {"alert", "clear", "fault", "recover", "rest advised", "BAD_missing"}
    with pyedflib.EdfReader(str(path)) as strict_reader:
        assert strict_reader.file_duration == 160


def test_after_kill_9_all_but_the_last_two_seconds_open(tmp_path):
    with Sender(awake(60), speed=3), monitoring("--record", tmp_path) as monitor:
        monitor.wait_for('"t": 8.0')
        time.sleep(0.2)
        monitor.process.kill()
        last_s = monitor.finish().events[-1]["t"]
    (path,) = tmp_path.glob("*.bdf")
    with warnings.catch_warnings(action="ignore"):
        assert mne.io.read_raw_bdf(path, verbose="error").n_times >= 200 * (last_s - 1)
        assert len(read_signal(path)[0]) >= 200 * (last_s - 1)
    assert json.loads(path.with_suffix(".jsonl").read_text().splitlines()[-1])["t"] >= last_s - 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process's file size")
def test_a_full_disk_stops_the_recording_loudly_but_not_the_monitoring(tmp_path):
    resource = pytest.importorskip("resource")
    with monitoring("--duration", 160, "--record", tmp_path) as monitor:
        monitor.wait_for("waiting")
        resource.prlimit(monitor.process.pid, resource.RLIMIT_FSIZE, (50_000, 50_000))
        with Sender(falling_asleep()):
            result = monitor.finish()
    assert result.code == 0 and "the recording has stopped: File too large" in result.err
    assert result.events[-1]["t"] == 160 and '"alert"' in result.out
    assert len(read_signal(next(tmp_path.glob("*.bdf")))[0]) == 200 * 34


@pytest.mark.parametrize("rate_hz", [256, 487.5])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (1e-3, 0), (1e-6, 0.1), (0.01, 0), (45, 4e6)])
def test_any_unit_and_offset_is_kept_finely_to_the_last_sample(gain, offset, rate_hz, tmp_path):
    samples = np.concatenate([np.full(600, np.nan), gain * awake(10.3, rate_hz) + offset])
    writer = BdfWriter(tmp_path / "drive.bdf", Selection(CZ, rate_hz, False), datetime(2030, 1, 2))
    for chunk in np.array_split(samples, 7):
        writer.append(chunk[:, None])
    writer.close()
    stored, stored_hz = read_signal(tmp_path / "drive.bdf")
    np.testing.assert_allclose(stored, samples, atol=0.03 * gain, rtol=0)
    assert stored_hz == pytest.approx(rate_hz, rel=1e-6)


def test_an_earlier_drive_is_never_overwritten(tmp_path):
    for _ in range(3):
        recorder = Recorder(tmp_path, Detector(200), print)
        recorder.handle(Update(awake(1)[:, None]))
        recorder.close()
    assert len(list(tmp_path.glob("*.bdf"))) == 3


def test_a_folder_that_cannot_be_written_is_refused_before_the_drive(tmp_path):
    (tmp_path / "file").touch()
    assert "cannot record into" in refusal("monitor", "--record", tmp_path / "file" / "drives")


@pytest.mark.parametrize(
    ("labels", "flags"),
    [(MUSE, ()), (MUSE, ("--channel", "TP10,AF7-TP9")), (("O1", "Fp1", "C3", "C4"), ()), ((), ("--sites", "Fp2,,Fp1"))],
    ids=["muse", "named", "with spares", "stated sites"],
)
def test_every_electrode_is_kept_with_its_own_gaps_and_replays_to_the_same_events(labels, flags, tmp_path):
    rows = np.column_stack([falling_asleep(200, seed) for seed in range(4)])
    for column, start_s in enumerate((10, 14, 30, 32)):
        rows[200 * start_s : 200 * (start_s + 8), column] = np.nan
    with Sender(rows, labels=labels), monitoring("--duration", 160, "--record", tmp_path, *flags) as monitor:
        live = monitor.finish()
    (path,) = tmp_path.glob("*.bdf")
    assert '"alert"' in live.out
    assert outline(succeed("detect", path, "--jsonl").events) == outline(live.events)
    with Running("replay", path, "--speed", 50), monitoring("--duration", 160) as monitor:
        assert outline(monitor.finish().events) == outline(live.events)
    if labels == MUSE and not flags:
        file = EdfFile(path)
        selection = file.select(ChannelOptions())
        order = [MUSE.index(electrode.label) for electrode in selection.electrodes]
        assert sorted(order) == [0, 1, 2, 3]
        np.testing.assert_allclose(np.concatenate(list(file.rows(selection))), rows[:, order], atol=0.03)
