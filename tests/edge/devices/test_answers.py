"""Every way to answer, and every place that an answer reaches."""

import os
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory

import nodoff
from edge.base.faults import Fault
from edge.base.notices import warning
from edge.devices import buttons
from edge.devices.buttons import Button, PressFilter
from edge.outputs.driver_text import plain_reason
from edge.sources.simulation import simulate
from edge.sources.streams.lsl import load_pylsl
from tests.support.commands import NODOFF, PATIENCE_S, Running, environment, eventually, monitoring, refusal, succeed
from tests.support.needs import ROOT
from tests.support.senders import Sender

SLEEPING_ON = simulate([(0, 0), (30, 0), (35, 1), (400, 1)], 200)


def presses(times_s):
    """When they count as answers, and the warnings."""
    answers = []
    warnings = []
    now = [0]
    keys = PressFilter("a key", lambda: answers.append(now[0]), warnings.append, lambda: now[0])
    for now[0] in times_s:
        keys.press()
    return answers, warnings


def test_a_held_key_or_a_chattering_contact_is_a_fault_and_no_stream_of_answers():
    assert presses([1, 1.3, 5, 8, 11, 14, 17]) == ([1, 1.3, 5, 8, 11, 14, 17], [])
    assert presses([*np.arange(0, 60, 0.03), 70]) == (
        [0, 70],
        [warning("a key is stuck", "it answers nothing until it is released")],
    )
    answers, warnings = presses(range(60))
    assert max(answers) == 10 and len(warnings) == 1


def test_a_button_answers_once_a_press_and_is_a_fault_when_held(monkeypatch):
    monkeypatch.setattr(Device, "pin_factory", MockFactory())
    monkeypatch.setattr(buttons, "STUCK_S", 0.3)
    answers = []
    warnings = []
    button = Button("27", lambda: answers.append(1), warnings.append)
    Device.pin_factory.pin(27).drive_low()
    eventually(lambda: warnings)
    button.close()
    assert answers == [1] and "GPIO 27 is stuck" in warnings[0].text
    assert "pin 99 for the button" in refusal("monitor", "--no-sound", "--button", 99)


PRESSING = """
import signal, threading, time, gpiozero
from nodoff.cli import program
def press(*_):
    pin = gpiozero.Device.pin_factory.pin(27)
    pin.drive_low(), pin.drive_high()
signal.signal(signal.SIGUSR1, press)
program()
"""


def test_a_buttons_answer_reaches_the_lines_the_markers_a_command_and_the_summary(tmp_path):
    on_change = f'echo "$NODOFF_KIND $NODOFF_DELAY" >> {tmp_path}/changes'
    arguments = ("--button", 27, "--markers", "--on-change", on_change)
    pylsl = load_pylsl()
    options = {"command": [sys.executable, "-c", PRESSING], "env": {"GPIOZERO_PIN_FACTORY": "mock"}}
    with monitoring(*arguments, **options) as monitor:
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "nodoff-markers", timeout=PATIENCE_S)[0])
        inlet.open_stream(PATIENCE_S)
        with Sender(SLEEPING_ON, speed=15):
            monitor.wait_for('"alert"')
            monitor.process.send_signal(10)
            monitor.wait_for('"alert"')
            markers = [inlet.pull_sample(PATIENCE_S)[0][0] for _ in range(3)]
            monitor.process.terminate()
            result = monitor.finish()
    delay = f"{next(event['delay_s'] for event in result.events if event['kind'] == 'clear'):.1f}"
    assert markers == ["alert", "clear", f"answer {delay} s"] and f"answered after {delay} s" in result.err
    assert f"clear {delay}" in (tmp_path / "changes").read_text()


def test_on_a_terminal_a_key_answers_and_ctrl_b_takes_a_break():
    main, terminal = pytest.importorskip("pty").openpty()
    command = [*NODOFF, "monitor", "--no-sound", "--duration", "400"]
    with (
        Sender(SLEEPING_ON, speed=15),
        subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, env=environment(), text=True) as process,
    ):
        for awaited, key in (("ALERT", b"x"), ("answered after", b"\x02"), ("BREAK", b"\x02"), ("RESUME", b"")):
            assert any(awaited in line for line in process.stdout)
            os.write(main, key)
        process.terminate()
        assert "besides 1 break" in process.stdout.read()
    os.close(main)
    os.close(terminal)


def post(link, route):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link + route, b"") as reply:
        return reply.read().decode()


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A drive with a model of its own, at `high`, with both old routes, a break and another sensitivity."""
    folder = tmp_path_factory.mktemp("drives")
    model = shutil.copy(ROOT / "tests/fixtures/0.2.0/central.json", folder / "mine.json")
    arguments = ("--web", 0, "--record", folder, "--model", model, "--sensitivity", "high")
    with Sender(SLEEPING_ON, speed=15), monitoring(*arguments) as monitor:
        link = monitor.wait_for("live page:").split()[-1]
        replies = []
        steps = {"silence": "alert", "false": "alert", "sensitivity?level=low": "clear", "break": "sensitivity"}
        for route, kind in (steps | {"resume": "break"}).items():
            monitor.wait_for(f'"kind": "{kind}"')
            monitor.wait_for('"window"')
            replies.append(post(link, route))
        monitor.wait_for('"alert"')
        monitor.process.terminate()
        live = monitor.finish()
    Path(model).unlink()
    return next(folder.glob("*.bdf")), live, replies


def outline(events):
    return [(event["kind"], event["t"], event["state"], event.get("delay_s")) for event in events]


def test_the_old_routes_answer_and_a_page_alone_is_warned_of(recorded):
    _, live, replies = recorded
    assert replies[:2] == ["Answered.", "Marked as false in the recording."]
    assert "the only alarm" in live.err and "2 answered, 1 marked false" in live.err


def test_detect_repeats_a_drive_with_no_flags(recorded, tmp_path):
    path, live, _ = recorded
    again = succeed("detect", path, "--jsonl", "--report", tmp_path / "drive.html")
    assert outline(again.events) == outline(live.events) and "sensitivity high" in again.err
    assert "1 marked false" in again.err and "alert, marked false" in (tmp_path / "drive.html").read_text()
    assert outline(succeed("detect", path, "--jsonl", "--sensitivity", "low").events) != outline(live.events)
    result = nodoff.detect(path)
    assert result.changes == [event for event in result.events if event.kind != "window"]


def test_a_drive_that_has_lost_its_model_says_so(recorded, tmp_path):
    assert "model, " + recorded[0].stem in succeed("detect", shutil.copy(recorded[0], tmp_path)).err


def test_the_demo_ends_with_an_alert_an_answer_and_a_second_alert():
    with Running("demo", "--jsonl", "--no-sound") as demo:
        changes = [event for event in demo.finish().events if event["kind"] != "window"]
    assert [event["kind"] for event in changes] == ["alert", "clear", "alert"] and changes[1]["delay_s"] >= 3


def test_a_driver_is_never_shown_a_reason_code():
    for fault in set(Fault) - {Fault.MODEL}:
        assert ":" not in plain_reason(fault) and "cannot judge" not in plain_reason(fault)
