"""Every ending that the user did not ask for is heard, and nothing is left behind."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import gpiozero
import psutil
import pytest
from gpiozero.pins.mock import MockFactory

from edge.devices.buzzer import Buzzer, release_pins
from edge.devices.patterns import READY_PATTERN
from edge.devices.sleep_inhibitor import inhibiting_sleep
from edge.devices.speaker import Speaker
from tests.support.commands import NODOFF, Running, environment, eventually
from tests.support.ear import Ear
from tests.support.needs import ROOT
from tests.support.senders import Sender
from tests.support.signals import awake, falling_asleep

CRASHING = """
import os, signal, nodoff.cli, edge.decision.detector
signal.signal(signal.SIGUSR1, lambda *_: setattr(edge.decision.detector.Detector, "push", None))
nodoff.cli.program()
"""


@pytest.fixture
def ear(tmp_path):
    return Ear(tmp_path)


@contextmanager
def driving(ear, *arguments, **options):
    """A monitor that has said that it is ready. When the block ends, so must it and all that it started."""
    with Sender(awake(3000), speed=10), Running("monitor", *arguments, env=ear.env, **options) as monitor:
        eventually(lambda: "ready" in ear.heard)
        family = psutil.Process(monitor.process.pid).children()
        assert any("watcher" in " ".join(child.cmdline()) for child in family)
        yield monitor
        monitor.finish()
        eventually(lambda: not any(child.is_running() and child.status() != "zombie" for child in family))


@pytest.mark.parametrize("name", ["SIGHUP", "SIGKILL", "SIGSEGV"])
def test_a_signal_that_is_no_request_to_stop_is_heard(name, ear):
    with driving(ear, start_new_session=True) as monitor:
        os.killpg(monitor.process.pid, signal.Signals[name])
    assert ear.heard[-3:] == ["stopped"] * 3 == [sound for sound in ear.heard if sound == "stopped"]


def test_a_crash_is_heard(ear):
    with driving(ear, command=[sys.executable, "-c", CRASHING]) as monitor:
        monitor.process.send_signal(signal.SIGUSR1)
        assert "TypeError" in monitor.finish().err
    assert "stopped" in ear.heard


def test_a_closed_pipe_is_heard(ear):
    with (
        Sender(awake(3000), speed=10),
        subprocess.Popen([*NODOFF, "monitor"], stdout=subprocess.PIPE, env=environment(**ear.env)) as process,
    ):
        eventually(lambda: "ready" in ear.heard)
        process.stdout.close()
    assert "stopped" in ear.heard


def test_a_frozen_monitor_is_heard_until_it_runs_again(ear):
    with driving(ear) as monitor:
        monitor.process.send_signal(signal.SIGSTOP)
        eventually(lambda: ear.heard.count("stopped") > 3)
        monitor.process.send_signal(signal.SIGCONT)
        monitor.wait_for("RECOVER")
        time.sleep(2)
        count = ear.heard.count("stopped")
        time.sleep(2)
        monitor.process.terminate()
    assert ear.heard.count("stopped") == count


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, None], ids=["Ctrl-C", "SIGTERM", "--duration"])
def test_an_ending_that_was_asked_for_is_quiet(number, ear):
    with driving(ear, "--duration", 600 if number else 40, start_new_session=True) as monitor:
        if number:
            os.killpg(monitor.process.pid, number)
        assert monitor.finish().code == 0
    assert ear.heard == ["ready"]


def test_a_watcher_that_was_killed_is_replaced(ear):
    with driving(ear) as monitor:
        next(c for c in psutil.Process(monitor.process.pid).children() if "watcher" in " ".join(c.cmdline())).kill()
        monitor.wait_for("started again")
        monitor.process.kill()
    assert "stopped" in ear.heard


def test_a_service_feeds_its_watchdog_and_neither_waits_in_silence_nor_exits_over_two_streams(ear, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := f"\0nodoff-test-{os.getpid()}")
        systemd.settimeout(120)
        env = ear.env | {"NOTIFY_SOCKET": "@" + address[1:]}
        with (
            Sender(awake(600), source="a"),
            Sender([], source="b") as other,
            Running("monitor", "--wait", "forever", env=env) as monitor,
        ):
            assert [systemd.recv(64) for _ in range(2)] == [b"READY=1", b"WATCHDOG=1"]
            assert "--stream a" in monitor.wait_for("several streams")
            eventually(lambda: ear.heard == ["fault"])
            other.close()
            eventually(lambda: "ready" in ear.heard)
            monitor.process.terminate()
            assert monitor.finish().code == 0


def test_under_a_watchdog_the_watcher_ends_a_frozen_monitor_first_and_so_lives_to_tell_of_it(ear):
    ear.env["WATCHDOG_USEC"] = "7000000"
    with driving(ear) as monitor:
        monitor.process.send_signal(signal.SIGSTOP)
        assert monitor.finish().code == -signal.SIGKILL
    assert ear.heard.count("stopped") >= 3
    assert "\nKillMode=process\n" in (ROOT / "deploy/nodoff.service").read_text()


@pytest.mark.parametrize("pins", [{"GPIOZERO_PIN_FACTORY": "mock"}, {"GPIOZERO_PIN_FACTORY": "absent"}])
def test_a_pin_that_cannot_be_used_is_a_warning_and_the_speaker_goes_on(pins, ear):
    with Sender(falling_asleep()), Running("monitor", "--gpio", 99, "--duration", 100, env=ear.env | pins) as monitor:
        result = monitor.finish()
    assert result.code == 0 and "warning: cannot use GPIO pin 99" in result.err and "alert" in ear.heard


def test_a_player_that_fails_once_is_tried_again_at_the_next_pattern(tmp_path, monkeypatch, capfd):
    ear = Ear(tmp_path, f"mkdir {tmp_path}/failed 2>/dev/null && exit 1")
    monkeypatch.setenv("PATH", ear.env["PATH"])
    speaker = Speaker(print)
    speaker.play(READY_PATTERN)
    assert ear.heard == [] and "\a" in capfd.readouterr().err
    speaker.play(READY_PATTERN)
    assert ear.heard == ["ready"]


@pytest.mark.parametrize("works", [True, False])
def test_the_computer_is_kept_awake_or_the_user_is_told(works, monkeypatch):
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS" if works else "WAKEPY_FORCE_FAILURE", "1")
    said = []
    with inhibiting_sleep(said.append):
        (line,) = said
    assert "lid" in str(line) and ("cannot" in str(line)) != works


def test_releasing_the_pins_closes_their_factory(monkeypatch):
    factory = MockFactory()
    monkeypatch.setattr(gpiozero.Device, "pin_factory", factory)
    buzzer = Buzzer("17")
    buzzer.open()
    buzzer.close()
    assert factory.pins
    release_pins()
    assert not factory.pins
