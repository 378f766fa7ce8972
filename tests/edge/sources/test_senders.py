"""With no flags, the monitor finds the right stream and channel of each kind of sender."""

import sys
from contextlib import ExitStack

import numpy as np
import pytest

from edge.sources.channels import Channel
from edge.sources.selection import ChannelOptions
from edge.sources.streams.discovery import Stream
from edge.sources.streams.stream_selection import choose_stream
from tests.support.commands import Running, monitoring, succeed
from tests.support.senders import Sender
from tests.support.signals import awake, windows, write_edf

SECONDS = 12
MUSE = ("TP9", "AF7", "AF8", "TP10", "Right AUX")
EMOTIV = ("Timestamp", "Counter", "Interpolate", "AF3", "F7", "F3", "T7", "O1", "O2", "AF4", "MarkerIndex", "Markers")


def others(name, *kinds):
    return [{"rows": np.zeros((9, 3)), "name": name, "kind": kind, "rate_hz": 52, "labels": "XYZ"} for kind in kinds]


def spectral(name, channels):
    return {"rows": np.ones((9, channels)), "name": name, "rate_hz": 250, "labels": ()}


# The rate, the number of channels, which one has EEG, its model, the outlet's options, and the sender's other streams.
SENDERS = {
    "muselsl": (
        256,
        5,
        1,
        "frontal",
        {"name": "Muse", "labels": MUSE, "stamp": lambda t: t + 1.7e9},
        others("Muse", "PPG", "ACC", "GYRO"),
    ),
    "BlueMuse": (
        256,
        6,
        1,
        "frontal",
        {"name": "Muse-1A (00:55:da:b0) EEG", "labels": (*MUSE, "Secondary Timestamp")},
        [],
    ),
    "OpenBCI": (
        250,
        8,
        2,
        "central",
        {"name": "obci_eeg2", "labels": (), "offset": 6e4},
        [spectral("obci_eeg1", 125), spectral("obci_eeg3", 5)],
    ),
    "OpenBCI Daisy": (125, 16, 3, "central", {"name": "obci_eeg1", "labels": (), "offset": -1e4}, []),
    "mne-lsl": (
        200,
        3,
        2,
        "central",
        {
            "name": "MNE-LSL-Player",
            "kind": "",
            "labels": ("EOG", "O1", "Cz"),
            "unit": "0",
            "gain": 1e-6,
            "form": "double64",
        },
        [],
    ),
    "EmotivPRO": (
        128,
        12,
        3,
        "frontal",
        {"name": "EmotivDataStream-EEG", "labels": EMOTIV, "unit": "", "offset": 4200},
        others("EmotivDataStream-Motion", "Motion"),
    ),
    "Unicorn": (250, 17, 2, "central", {"name": "Unicorn", "kind": "Data", "labels": ()}, []),
    "BrainVision": (
        500,
        3,
        1,
        "central",
        {
            "name": "BrainVision RDA",
            "labels": ("Fp1", "C3", "MkIdx"),
            "unit": {"Fp1": "microvolts", "C3": "millivolts", "MkIdx": "counts"},
            "gain": 1e-3,
        },
        [],
    ),
}


@pytest.mark.parametrize("sender", SENDERS)
def test_the_right_stream_and_channel_are_found(sender):
    rate_hz, count, meant, model, options, decoys = SENDERS[sender]
    options = dict(options)
    eeg = awake(SECONDS, rate_hz)
    rows = np.random.default_rng(0).normal(size=(len(eeg), count))
    rows[:, meant] = eeg * options.pop("gain", 1) + options.pop("offset", 0)
    with ExitStack() as stack:
        for outlet in (*decoys, {"rows": rows, "rate_hz": rate_hz, **options}):
            stack.enter_context(Sender(**outlet))
        result = stack.enter_context(monitoring("--duration", SECONDS)).finish()
    assert result.code == 0, result.err
    assert f"stream {options['name']} " in result.err and f"model {model}" in result.err
    expected = [event.p for event in windows(eeg, rate_hz, model=model)[4:]]
    assert [event["p"] for event in result.events[4:]] == pytest.approx(expected, abs=0.002)


def test_the_real_mne_lsl_player_is_found(tmp_path):
    path = write_edf(tmp_path / "file.edf", {"O1": awake(30, seed=1), "Cz": awake(30)})
    script = f"import time, mne_lsl.player as p; p.PlayerLSL({str(path)!r}, chunk_size=20).start()\n"
    script += "print('on', flush=True); time.sleep(200)"
    with Running("-c", script, command=[sys.executable]) as player:
        player.wait_for("on\n")
        with monitoring("--duration", 7) as monitor:
            result = monitor.finish()
    assert "MNE-LSL-Player" in result.err and "channel Cz at 200 Hz" in result.err
    assert result.events[-1]["state"] == "awake"


def test_streams_lists_channels_units_and_rates():
    with (
        Sender(np.zeros((9, 5)), 256, "Muse", labels=MUSE),
        Sender([], 0, "Clicks", "Markers", labels=(), form="string"),
    ):
        listing = succeed("streams").out
    assert "Muse (EEG, 5 channels, 256 Hz)" in listing and "Clicks (Markers, 1 channel, irregular rate)" in listing
    assert any(line.split() == ["1", "AF7", "microvolts"] for line in listing.splitlines())


def undescribed(name, source_id, count, kind="EEG"):
    return Stream(name, kind, source_id, f"{name}{count}", 250, (Channel("", "", 250),) * count, count)


@pytest.mark.parametrize("name", ["obci_eeg", "renamed"])
def test_the_openbci_guis_band_powers_and_focus_are_not_eeg(name):
    derived = [undescribed(f"{name}{count}", "openbcigui", count) for count in (1, 5, 6, 125)]
    assert choose_stream(derived, None, ChannelOptions()) is None
    assert (
        choose_stream([*derived, undescribed(name, "openbcigui", 8)], None, ChannelOptions()).selection.label == "C3,C4"
    )


def test_a_renamed_unicorn_is_told_by_its_source_id():
    stream = undescribed("my headset", "UN-2021.05.36", 17, "Data")
    assert choose_stream([stream], None, ChannelOptions()).selection.label == "Cz,C3,C4"


def test_a_muse_that_stops_is_told_how_to_restart():
    with Sender(awake(8, 256), 256, name="Muse", labels=("AF7",)), monitoring() as monitor:
        assert "muselsl stream" in monitor.wait_for("note: muselsl exits")
