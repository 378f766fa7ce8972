"""BrainFlow's synthetic and playback boards, bridged to LSL. No port, radio or network board is opened."""

import json

import numpy as np
import psutil
import pytest

import nodoff
from edge.sources.streams.board_losses import ArrivalMarker, GanglionMarker, LossMarker
from edge.sources.streams.boards import board_ids, load_brainflow
from tests.support import needs
from tests.support.commands import eventually, monitoring, refusal


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--board", "muse"), "choose from muse-2, muse-2-bled"),
        (("--board", "toaster"), "cyton, cyton-daisy"),
        (("--board", "Cyton"), "needs its port, as --board-port PORT"),
        (("--board", "ganglion", "--board-port", "/no/such/port"), "there is no port"),
        (("--board", "playback", "--board-option", "master_board=muse-2"), "file=PATH"),
        (("--board", "synthetic", "--board-option", "colour=red"), "choose from serial_port"),
        (("--board", "synthetic", "--stream", "Muse"), "not both"),
    ],
)
def test_a_board_that_cannot_be_opened_lists_the_choices(flags, cause):
    assert cause in refusal("monitor", "--no-sound", *flags)


@pytest.mark.parametrize(("repeats", "cycle"), [(1, 256), (2, 100), (12, 65536)], ids=["Cyton", "Ganglion", "Muse"])
def test_lost_packets_become_missing_samples(repeats, cycle):
    index = np.arange(6000)
    kept = index[~np.isin(index // repeats, [2400 // repeats, 3000 // repeats, 3000 // repeats + 1])]
    marker = LossMarker(250)
    chunks = [
        marker.mark(numbers[:, None] * 1.0, numbers // repeats % cycle * 1.0) for numbers in np.array_split(kept, 700)
    ]
    np.testing.assert_array_equal(np.vstack(chunks)[:, 0], np.where(np.isin(index, kept), index, np.nan))


@pytest.mark.parametrize(
    "cycle",
    [[0, *np.repeat(range(first, first + 100), 2)] for first in (1, 101)]
    + [np.repeat(range(first, first + 100), 2) for first in (0, 100)],
    ids=["firmware 2 with accelerometer", "firmware 2", "firmware 3 with accelerometer", "firmware 3"],
)
def test_a_ganglion_of_either_firmware_has_gaps_only_where_packets_were_lost(cycle):
    numbers = np.tile(cycle, 12).astype(float)
    index = np.arange(len(numbers))
    packets = np.cumsum(np.diff(numbers, prepend=-1) != 0)
    lost = np.isin(packets, [350, *range(500, 510), 808])
    marker = GanglionMarker(200)
    chunks = [marker.mark(kept[:, None] * 1.0, numbers[kept]) for kept in np.array_split(index[~lost], 300)]
    np.testing.assert_array_equal(np.vstack(chunks)[:, 0], np.where(lost, np.nan, index))


@pytest.mark.parametrize("clock_error", [-0.001, 0.001])
def test_an_athena_s_loss_is_marked_by_its_arrivals_and_a_mere_delay_is_not(clock_error):
    index = np.arange(256 * 120)
    jitter_s = np.random.default_rng(0).uniform(0, 0.03, len(index) // 4).repeat(4)
    arrivals_s = (index // 4 * 4) / 256 * (1 + clock_error) + jitter_s
    arrivals_s[5000:5080] = arrivals_s[5080]
    kept = index[(index < 20000) | (index >= 20064)]
    marker = ArrivalMarker(256)
    marked = np.vstack([marker.mark(part[:, None] * 1.0, arrivals_s[part]) for part in np.array_split(kept, 3000)])
    missing = np.flatnonzero(np.isnan(marked[:, 0]))
    assert len(missing) == pytest.approx(64, abs=3)
    assert 20000 <= missing[0] < missing[-1] < 20256


def bridges(monitor):
    return [
        child for child in psutil.Process(monitor.process.pid).children() if "board_sender" in " ".join(child.cmdline())
    ]


def test_the_synthetic_board_gives_its_labels_and_rate_and_leaves_no_process():
    with monitoring("--board", "synthetic", "--duration", 7) as monitor:
        assert "Cz,C3,C4 at 250 Hz" in monitor.wait_for("model central")
        (bridge,) = bridges(monitor)
        result = monitor.finish()
    assert result.code == 0 and result.events[-1]["t"] == 7 and not bridge.is_running()


@needs.shared
def test_a_playback_of_real_muse_eeg_that_is_killed_gives_a_lost_signal_and_then_decisions(tmp_path):
    eeg = nodoff.read(needs.DATA / "headsets/muse-eegnotebooks/subject1_01.edf").to_frame()
    layout = load_brainflow().BoardShim.get_board_descr(board_ids()["muse-2"])
    table = np.zeros((len(eeg), layout["num_rows"]))
    table[:, layout["eeg_channels"]] = eeg[layout["eeg_names"].split(",")]
    table[:, layout["timestamp_channel"]] = 1.7e9 + eeg.t
    table[:, layout["package_num_channel"]] = np.arange(len(eeg)) // 12
    np.savetxt(tmp_path / "muse.csv", table, "%.6f", "\t")
    options = ("--board-option", f"file={tmp_path / 'muse.csv'}", "--board-option", "master_board=muse-2")
    with monitoring("--board", "playback", *options) as monitor:
        assert "AF7,AF8,TP9,TP10 at 256 Hz" in monitor.wait_for("model frontal")
        monitor.wait_for('"awake"')
        bridges(monitor)[0].kill()
        assert json.loads(monitor.wait_for('"fault"'))["state"] == "no_signal"
        assert json.loads(monitor.wait_for('"recover"'))["p"] is not None
        (bridge,) = bridges(monitor)
        monitor.process.kill()
        eventually(lambda: not bridge.is_running() or bridge.status() == psutil.STATUS_ZOMBIE)
