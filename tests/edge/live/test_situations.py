"""What goes wrong on a real drive."""

import json
import signal
import time

import numpy as np
import pytest

from tests.support.commands import Running, monitoring
from tests.support.needs import ROOT
from tests.support.senders import Sender
from tests.support.signals import awake, write_edf


def watch(seconds, *arguments):
    with monitoring("--duration", seconds, *arguments) as monitor:
        return monitor.finish()


def kinds(result):
    return [event["kind"] for event in result.events if event["kind"] != "window"]


def test_a_killed_sender_is_a_fault_within_3_s_and_monitoring_resumes_each_time(tmp_path):
    replay = ("replay", write_edf(tmp_path / "eeg.edf", {"Cz": awake(60)}), "--speed", 20, "--loop")
    with monitoring() as monitor:
        for turn in range(6):
            with Running(*replay) as sender:
                monitor.wait_for('"recover"' if turn else '"awake"')
                sender.process.kill()
                killed = time.monotonic()
                assert "absent" in monitor.wait_for('"fault"')
                assert time.monotonic() - killed < 3


@pytest.mark.parametrize("source", ["", "serial-7"])
def test_a_sender_that_comes_back_as_itself_is_resumed(source):
    with monitoring() as monitor:
        for expected in ('"awake"', '"recover"'):
            with Sender(awake(600), source=source):
                monitor.wait_for(expected)
            assert json.loads(monitor.wait_for('"fault"'))["state"] == "no_signal"


def test_a_headset_that_is_switched_on_later_is_waited_for():
    with monitoring("--duration", 6) as monitor:
        monitor.wait_for("waiting for an EEG stream")
        with Sender(awake(6)):
            assert monitor.finish().events[-1]["state"] == "awake"


def test_a_stream_that_sends_nothing_is_no_signal():
    with Sender([]):
        events = watch(3).events
    assert {event["state"] for event in events} == {"no_signal"}
    assert events[1]["kind"] == "fault" and "no samples" in events[1]["reason"]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: t + 1.7e9 + np.random.default_rng(int(t[0] * 200)).uniform(-0.15, 0.15),
        lambda t: t + 1000 - 500 * (t > 10),
        lambda t: t + 1000 - 5 * ((t > 10) & (t < 11)),
    ],
    ids=["jitter on another clock", "a jump back", "a jump back and forth"],
)
def test_odd_timestamps_are_no_gap(stamp):
    with Sender(awake(20), stamp=stamp):
        result = watch(20)
    assert (kinds(result), len(result.events)) == ([], 20)


def test_dropped_packets_are_bridged_but_a_real_gap_is_a_fault_that_keeps_time():
    times = np.arange(256 * 60) / 256
    kept = np.repeat(np.random.default_rng(0).random(len(times) // 12) > 0.01, 12) & ((times < 30) | (times >= 34))
    with Sender(awake(60, 256)[kept], 256, times=times[kept]):
        changes = [(event["kind"], event["t"]) for event in watch(55).events if event["kind"] != "window"]
    assert [kind for kind, _ in changes] == ["fault", "recover"]
    assert [t for _, t in changes] == pytest.approx([30, 39], abs=1)


def test_packets_left_at_zero_are_bridged():
    packets = np.column_stack([awake(60, 256, seed) + 30 for seed in (0, 1)]).reshape(-1, 12, 2)
    packets[::50] = 0
    with Sender(packets.reshape(-1, 2), 256, labels=("Cz", "TP9")):
        assert kinds(watch(60)) == []


def test_half_the_declared_rate_is_a_fault_that_gives_both_rates():
    with Sender(awake(30, 250), 250, speed=0.5), monitoring() as monitor:
        reason = json.loads(monitor.wait_for('"fault"'))["reason"]
        assert '"awake"' not in "".join(monitor.out)
    assert "declares 250 Hz" in reason
    assert int(reason.split("but ")[1].split()[0]) == pytest.approx(125, abs=8)


@pytest.mark.parametrize(("speed", "seconds"), [(20, 120), (0.5, 3)])
def test_a_replay_at_another_speed_is_no_such_fault(speed, seconds, tmp_path):
    with Running("replay", write_edf(tmp_path / "eeg.edf", {"Cz": awake(130)}), "--speed", speed):
        result = watch(seconds)
    assert (kinds(result), "warning" in result.err) == ([], False)


def test_after_a_stall_old_data_is_never_shown_as_live():
    with Sender(awake(3000), speed=30), monitoring() as monitor:
        monitor.wait_for('"awake"')
        monitor.process.send_signal(signal.SIGSTOP)
        time.sleep(6)  # Three minutes of signal pile up.
        stopped_at = json.loads(monitor.out[-1])["t"]
        monitor.process.send_signal(signal.SIGCONT)
        fault = json.loads(monitor.wait_for('"fault"'))
        recover = json.loads(monitor.wait_for('"recover"'))
        time.sleep(0.5)
        assert "stalled" in fault["reason"] and fault["t"] <= stopped_at + 10
        assert json.loads(monitor.out[-1])["t"] < recover["t"] + 120


def test_samples_held_up_on_the_way_are_dropped_and_not_shown_as_live():
    """Seconds 6 to 10 arrive together at 10. They have already been reported as lost."""
    ideal = np.arange(200 * 20) / 200
    stamps = iter(np.split(ideal + 1000, 200))
    samples = np.where((ideal >= 6) & (ideal < 10), np.nan, awake(20))
    arrivals = np.where(ideal < 6, 0, np.maximum(ideal, 10) - 6)
    with Sender(samples, speed=1, chunk=20, times=arrivals, stamp=lambda _: next(stamps)):
        changes = [(event["kind"], event["t"]) for event in watch(17).events if event["kind"] != "window"]
    assert [kind for kind, _ in changes] == ["fault", "recover"]
    assert changes[1][1] <= 17  # Had the four late seconds been played too, the window would be clean only at 19.


def test_several_streams_that_could_be_meant_are_listed_and_can_be_told_apart():
    with Sender(awake(6), source="left"), Sender(awake(6), source="right"):
        refused = watch(6)
        assert refused.code == 2 and "source left" in refused.err and "source right" in refused.err
        assert watch(6, "--stream", "right").code == 0


@pytest.mark.parametrize(
    ("options", "arguments", "cause"),
    [
        ({"rate_hz": 64}, (), "64 Hz"),
        ({"rate_hz": 8000}, (), "8000 Hz"),
        ({}, ("--channel", "Oz"), "unknown channel 'Oz'; choose from 0: Cz"),
        ({"labels": ("O1", "O2")}, (), "several channels"),
        ({"kind": "Markers", "rate_hz": 0, "form": "string"}, ("--stream", "Headset"), "carries text"),
        ({"kind": "Audio", "labels": ()}, ("--wait", 1), "found only Headset"),
        ({}, ("--stream", "it's", "--wait", 0), "--network"),
    ],
)
def test_an_unusable_stream_is_refused_with_the_cause(options, arguments, cause):
    with Sender([], **options):
        result = watch(5, *arguments)
    assert result.code == 2 and cause in result.err and "Traceback" not in result.err


def broken_pylsl(tmp_path, mne_lsl):
    """As on a Pi: pylsl loads only through PYLSL_LIB."""
    (tmp_path / "sitecustomize.py").write_text(
        "import ctypes, os, sys\n"
        "class Library(ctypes.CDLL):\n"
        "    def __init__(self, name, *args, **options):\n"
        "        if 'pylsl' in str(name): raise RuntimeError('LSL binary library file was not found')\n"
        "        super().__init__(name, *args, **options)\n"
        "ctypes.CDLL = Library\n" + ("" if mne_lsl else "sys.modules['mne_lsl'] = None\n")
    )
    return {"PYTHONPATH": f"{tmp_path}:{ROOT}"}


def test_without_liblsl_files_work_and_live_commands_say_how_to_get_it(tmp_path):
    env = broken_pylsl(tmp_path, mne_lsl=False)
    with Running("detect", write_edf(tmp_path / "eeg.edf", {"Cz": awake(9)}), env=env) as detect:
        assert detect.finish().code == 0
    for command, code in (("monitor", 2), ("doctor", 1)):
        with Running(command, env=env) as live:
            result = live.finish()
        assert result.code == code and '"nodoff[pi]"' in result.out + result.err


def test_on_a_pi_the_liblsl_of_mne_lsl_is_used(tmp_path):
    with Sender(awake(6)), monitoring("--duration", 6, env=broken_pylsl(tmp_path, mne_lsl=True)) as monitor:
        assert monitor.finish().events[-1]["state"] == "awake"
