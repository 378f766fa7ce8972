import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import nodoff
from edge.sources.selection import ChannelOptions
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.stream_selection import wait_for_stream
from nodoff.parser import COMMANDS
from tests.support import needs
from tests.support.commands import NODOFF, PATIENCE_S, Running, environment, monitoring, refusal, succeed
from tests.support.senders import Sender
from tests.support.signals import awake, falling_asleep, write_edf


@pytest.fixture
def drive(tmp_path):
    return write_edf(tmp_path / "drive.edf", {"EEG Cz": falling_asleep(), "Fp1": awake(160), "Pz": awake(160, seed=1)})


@pytest.mark.parametrize("source", ["simulated", pytest.param("real", marks=needs.shared)])
def test_replay_into_monitor_gives_the_same_events_as_detect(source, drive):
    path, seconds, onset_s = (
        (drive, 160, 60) if source == "simulated" else (needs.DATA / "dreams/excerpt4.edf", 1800, 340)
    )
    with Running("replay", path, "--speed", 50) as replay, monitoring("--duration", seconds) as monitor:
        live = monitor.finish()
        assert replay.finish().code == live.code == 0
    assert live.events == succeed("detect", path, "--jsonl").events
    assert onset_s < next(event["t"] for event in live.events if event["kind"] == "alert") <= onset_s + 60
    assert set(live.events[0]) == {"kind", "t", "state", "p"}


def test_replay_sends_labels_units_and_rate_and_keeps_to_its_schedule(tmp_path):
    path = write_edf(
        tmp_path / "mixed.edf", {"Cz": awake(10), "Pz": awake(10), "SpO2": (np.arange(10.0), 1)}, unit="mV"
    )
    with Running("replay", path, "--name", "Bed 2", "--speed", 10, "--loop") as replay:
        stream = wait_for_stream("Bed 2", ChannelOptions(), PATIENCE_S, print, print).stream
        time.sleep(0.5)  # It must not start without a consumer.
        inlet = load_pylsl().StreamInlet(stream.info)
        rows, stamps = inlet.pull_chunk(PATIENCE_S, 5000, as_numpy=True)
        assert stamps[-1] <= load_pylsl().local_clock()
        assert "not played: SpO2" in "".join(replay.err)
    assert [(c.label, c.unit, c.rate_hz) for c in stream.channels] == [
        ("Cz", "millivolts", 200),
        ("Pz", "millivolts", 200),
    ]
    np.testing.assert_allclose(rows[:, 0], np.tile(awake(10), 3)[:5000], atol=0.01)
    np.testing.assert_allclose(stamps - stamps[0], np.arange(5000) / 2000, atol=1e-6)


def test_the_demo_says_that_it_is_simulated_and_raises_two_alerts():
    env = {name: value for name, value in environment().items() if name != "LSLAPICFG"}  # nodoff's own settings apply.
    result = subprocess.run(
        [*NODOFF, "demo", "--no-sound"], capture_output=True, text=True, env=env, timeout=PATIENCE_S
    )
    assert result.returncode == 0 and "simulated" in result.stderr.splitlines()[0]
    assert (result.stdout.count("ALERT"), result.stdout.count("FAULT"), "\x1b" in result.stdout) == (2, 0, False)


@pytest.mark.parametrize(
    ("flags", "said", "warned"),
    [
        ((), "channel EEG Cz at 200 Hz, model central", False),
        (("--channel", "fp1"), "model frontal", False),
        (("--channel", "Fp1-Cz"), "model frontal", False),
        (("--channel", "Pz"), "model central", True),
        (("--channel", "Fp1", "--model", "central"), "model central", True),
    ],
)
def test_the_label_chooses_the_model_and_an_unlike_montage_is_warned_of(flags, said, warned, drive):
    messages = succeed("detect", drive, *flags).err
    assert said in messages and ("warning: the montage" in messages) == warned


@pytest.mark.parametrize(("name", "columns", "rows"), [("spectrum", 31, 156), ("epoch", 13, 156), ("imbef", 128, 5)])
def test_features_writes_t_and_a_column_for_each_feature(name, columns, rows, drive, tmp_path):
    succeed("features", drive, "--set", name, "-o", tmp_path / "out.csv")
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    assert (table.dtype.names[0], len(table.dtype.names), len(table)) == ("t", 1 + columns, rows)
    assert table["t"][-1] == (150 if name == "imbef" else 160) and np.isfinite(table.tolist()).all()


def test_a_label_cannot_become_a_formula_in_csv(tmp_path):
    succeed(
        "features", write_edf(tmp_path / "x.edf", {'=1+2,"x': awake(30)}), "--set", "psg", "-o", tmp_path / "out.csv"
    )
    assert next(csv.reader((tmp_path / "out.csv").read_text().splitlines())) == ["t", "'=1+2,\"x"]


def test_bad_input_exits_with_2_and_names_the_cause(drive, tmp_path):
    (tmp_path / "text.edf").write_text("not EEG")
    (tmp_path / "damaged.json").write_text("{")
    (tmp_path / "newer.json").write_text(json.dumps({"format": "nodoff-model", "version": 99}))
    cases = {
        ("detect", tmp_path / "gone.edf"): "gone.edf: no such file",
        ("replay", tmp_path): "is a folder",
        ("detect", tmp_path / "text.edf"): "not a recording in any format",
        ("detect", drive, "--channel", "Oz"): "unknown channel 'Oz'; choose from 0: EEG Cz, 1: Fp1, 2: Pz",
        ("detect", write_edf(tmp_path / "slow.edf", {"Cz": awake(10, 64)}, 64)): "64 Hz",
        ("detect", write_edf(tmp_path / "short.edf", {"Cz": awake(4)})): "too short",
        ("detect", drive, "--model", tmp_path / "damaged.json"): "damaged",
        ("monitor", "--model", tmp_path / "newer.json"): "newer",
        ("detect", drive, "--model", "centrall"): "the bundled models are central",
        ("features", drive, "--set", "spectrum", "-o", tmp_path / "no" / "out.csv"): "does not exist",
        ("features", drive, "--set", "spectrum", "-o", drive): "also an input",
        ("replay", drive, "--speed", "0"): "not a positive number",
        ("monitor", "--wait", 0, "--no-sound"): "no stream found",
    }
    for arguments, cause in cases.items():
        assert cause in refusal(*arguments)


@pytest.mark.parametrize(
    ("missing", "arguments", "extra"),
    [
        ("sklearn", ("evaluate", "x"), "train"),
        ("m2cgen", ("export", "-o", "x"), "export"),
        ("gpiozero", ("monitor", "--gpio", "17", "--no-sound"), "pi"),
        ("aiohttp", ("demo", "--web", "0"), "web"),
    ],
)
def test_a_command_that_lacks_its_extra_prints_the_install_line(missing, arguments, extra):
    script = f"import sys; sys.modules[{missing!r}] = None; from nodoff.cli import main; sys.exit(main())"
    with Running("-c", script, *arguments, command=[sys.executable]) as command:
        result = command.finish()
    assert result.code == 2 and f'pip install "nodoff[{extra}]"' in result.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_and_a_service_stop_end_a_drive_with_its_summary(number):
    with Sender(awake(900)), Running("monitor", "--no-sound") as monitor:
        monitor.wait_for("awake")
        monitor.process.send_signal(number)
        result = monitor.finish()
    assert result.code == 0 and "Summary" in result.out and "Traceback" not in result.err


def test_ctrl_c_ends_a_waiting_replay_cleanly(drive):
    with Running("replay", drive) as replay:
        replay.wait_for("waiting")
        replay.process.send_signal(signal.SIGINT)
        result = replay.finish()
    assert result.code == 130 and "Traceback" not in result.err


@pytest.mark.parametrize("command", ["detect", "monitor"])
def test_a_closed_pipe_ends_cleanly(command, drive):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [drive] if command == "detect" else ["--no-sound"]
    with Sender(awake(900)):
        result = subprocess.run(
            [*NODOFF, command, *arguments], stdout=writer, stderr=subprocess.PIPE, env=environment(), timeout=PATIENCE_S
        )
    os.close(writer)
    assert result.returncode == 0 and b"Error" not in result.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_an_example(command):
    assert f"  nodoff {command}" in succeed(command, "--help").out.partition("\nexample")[2]


def test_help_imports_nothing_heavy():
    script = "import sys; from nodoff.parser import build_parser; build_parser().format_help(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], env=environment(), text=True).split()
    assert "nodoff.commands.train" in loaded and not {"numpy", "numba", "rich", "pylsl"} & set(loaded)


def test_doctor_checks_each_part_and_says_how_to_mend_it():
    with Running("doctor", env={"PATH": "", "GPIOZERO_PIN_FACTORY": "mock"}) as doctor:
        result = doctor.finish()
    verdicts = [line.partition(":")[0].split(None, 1) for line in result.out.splitlines() if not line.startswith(" ")]
    assert verdicts == [
        ["ok", "liblsl"],
        ["warn", "sound"],
        ["ok", "GPIO"],
        ["ok", "serial ports"],
        ["ok", "compile cache"],
    ]
    assert result.code == 0 and "alsa-utils" in result.out


def test_every_public_name_loads():
    assert {getattr(nodoff, name).__name__ for name in nodoff.__all__} == {*nodoff.__all__} - {"Scoring"}
    assert nodoff.Scoring is nodoff.Hypnogram
