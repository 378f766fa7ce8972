import io
import os
import select
import subprocess
import threading
import time
import wave

import numpy as np
import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory
from rich.console import Console

from edge.base.notices import Notice
from edge.decision.alarm_status import AlarmStatus
from edge.devices.buzzer import Buzzer
from edge.devices.patterns import ALERT_PATTERNS, CHIME_PATTERN, FAULT_PATTERN
from edge.outputs import dispatch
from edge.outputs.alarm import Alarm
from edge.outputs.dispatch import Dispatcher, Output, Update
from edge.outputs.terminal_view import LiveView
from edge.sources.streams.lsl import load_pylsl
from nodoff import Detector, Event, EventKind, InputError, State
from tests.support.commands import NODOFF, PATIENCE_S, Running, environment, eventually, monitoring
from tests.support.senders import Sender
from tests.support.signals import awake, falling_asleep


def update(kind="window", state="awake", p=None, **status):
    return Update(np.empty(0), [Event(EventKind(kind), 1.0, State(state), p)], AlarmStatus(**status))


class Listener:
    name = "a listener"

    def __init__(self):
        self.heard = []

    def play(self, pattern):
        self.heard.append(pattern)
        time.sleep(0.01)

    def close(self):
        self.heard.append("closed")

    def falls_silent(self):
        time.sleep(0.2)
        count = len(self.heard)
        time.sleep(0.2)
        return len(self.heard) == count


@pytest.fixture
def sounding():
    listener = Listener()
    output = Alarm(listener, print)
    yield output, listener
    output.close()


def test_an_alert_starts_soft_grows_outlasts_a_fault_and_ends_with_the_policys(sounding):
    output, listener = sounding
    for urgency, pattern in enumerate(ALERT_PATTERNS):
        output.handle(update("window" if urgency else "alert", "asleep", alarm=True, urgency=urgency))
        eventually(lambda pattern=pattern: pattern in listener.heard)
    assert [pattern[0].volume for pattern in dict.fromkeys(listener.heard)] == [0.3, 0.7, 1]
    output.handle(update("window", "no_signal", alarm=True, urgency=2, fault_sounds=True, audible_faults=1))
    eventually(lambda: FAULT_PATTERN in listener.heard[:-1] and listener.heard[-1] == ALERT_PATTERNS[-1])
    output.handle(update("clear", audible_faults=1))
    assert listener.falls_silent()


def test_a_lost_signal_has_its_own_sound_except_while_it_is_quieted(sounding):
    output, listener = sounding
    for quieted in (False, True, False):
        output.handle(update("window", "no_signal", fault_sounds=True, audible_faults=1, quieted=quieted))
        assert listener.falls_silent() == quieted
    assert set(listener.heard) == {FAULT_PATTERN}


def test_advice_to_rest_chimes_once(sounding):
    output, listener = sounding
    for _ in range(2):
        output.handle(update(advises_rest=True, advice_count=1))
    eventually(lambda: listener.heard)
    assert listener.falls_silent() and listener.heard == [CHIME_PATTERN]


@pytest.mark.parametrize("trouble", ["hangs", "failed"])
def test_a_device_that_hangs_or_fails_is_sounded_on_the_others(trouble, monkeypatch):
    monkeypatch.setattr(dispatch, "HANG_S", 0.3)
    release = threading.Event()
    broken = Listener()
    healthy = Listener()
    outputs = Dispatcher()
    broken.play = lambda _: release.wait() if trouble == "hangs" else 1 / 0
    watching = Troubled("the screen", lambda: None)
    for output in (Alarm(broken, outputs.warn), Alarm(healthy, outputs.warn), watching):
        outputs.add(output)
    eventually(lambda: outputs.send(update(p=0.1)) or FAULT_PATTERN in healthy.heard)
    release.set()
    outputs.close()
    (notice,) = (notice for update in watching.updates for notice in update.notices)
    assert f"a listener {trouble}" in notice.text


def test_a_loud_notice_is_sounded_once(sounding):
    output, listener = sounding
    output.handle(Update(np.empty(0), notices=[Notice("the disk is full", loud=True)]))
    eventually(lambda: listener.heard)
    assert listener.falls_silent() and listener.heard == [FAULT_PATTERN]


def test_the_buzzer_follows_the_pattern_and_ends_off(monkeypatch):
    monkeypatch.setattr(Device, "pin_factory", MockFactory())
    buzzer = Buzzer("17")
    buzzer.open()
    pin = Device.pin_factory.pin(17)
    buzzer.play(ALERT_PATTERNS[1])
    assert [bool(state.state) for state in pin.states] == [False] + [True, False] * 4
    buzzer.close()
    with pytest.raises(InputError, match="GPIO pin 99"):
        Buzzer("99").open()


def fake_player(folder, script):
    (folder / "aplay").write_text(f"#!/bin/sh\nPATH={os.environ['PATH']}\n{script}\n")
    (folder / "aplay").chmod(0o755)
    return {"PATH": str(folder)}


def test_test_alarm_plays_distinct_sounds(tmp_path):
    env = fake_player(tmp_path, f'cp "$2" {tmp_path}/$(ls {tmp_path} | wc -l).wav') | {"GPIOZERO_PIN_FACTORY": "mock"}
    with Running("monitor", "--test-alarm", "--gpio", 17, env=env) as command:
        result = command.finish()
    pitches = []
    for path in sorted(tmp_path.glob("*.wav")):
        with wave.open(str(path)) as file:
            samples = np.frombuffer(file.readframes(2000), "<i2")
            pitches.append(np.abs(np.fft.rfft(samples, file.getframerate())).argmax())
    assert pitches == pytest.approx([880, 1320, 1760, 520, 660, 587, 520, 784], abs=5)
    assert result.code == 0 and "GPIO 17: lost signal" in result.err and "\a" not in result.err


@pytest.mark.parametrize("script", ["exit 1", "exec sleep 60"])
def test_a_player_that_fails_or_hangs_gives_way_to_the_bell(script, tmp_path):
    with Sender(falling_asleep()), Running("monitor", "--jsonl", env=fake_player(tmp_path, script)) as monitor:
        eventually(lambda: "terminal bell" in "".join(monitor.err) and '"alert"' in "".join(monitor.out))
        monitor.process.terminate()
        result = monitor.finish()
    assert "\a" in result.err and any(event["kind"] == "alert" for event in result.events)


def test_commands_and_markers_get_the_events_and_text_stays_text(tmp_path):
    name = f"x; touch {tmp_path}/escaped $(touch {tmp_path}/escaped)"
    on_alert = f'echo "$NODOFF_KIND $NODOFF_T $NODOFF_STATE $NODOFF_STREAM" >> {tmp_path}/alerts; echo noise'
    arguments = ("--duration", 160, "--markers", "--on-alert", on_alert, "--on-change", "exit 3")
    pylsl = load_pylsl()
    with monitoring(*arguments) as monitor:
        inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", "nodoff-markers", timeout=PATIENCE_S)[0])
        inlet.open_stream(PATIENCE_S)
        with Sender(falling_asleep(), name=name):
            markers = [inlet.pull_sample(PATIENCE_S)[0] for _ in range(2)]
            result = monitor.finish()
    alert = next(event for event in result.events if event["kind"] == "alert")
    assert markers == [["alert"], ["clear"]]
    assert (tmp_path / "alerts").read_text() == f"alert {alert['t']:.0f} asleep {name}\n"
    assert "--on-change command failed with exit code 3" in result.err
    assert not (tmp_path / "escaped").exists()


def test_a_command_that_hangs_is_reported_and_delays_no_decision():
    with Sender(falling_asleep()), monitoring("--duration", 160, "--on-alert", "sleep 600") as monitor:
        result = monitor.finish()
    assert result.events[-1]["t"] == 160 and "fault" not in result.out
    assert "--on-alert command had not finished" in result.err


class Troubled(Output):
    def __init__(self, name, trouble):
        self.name = name
        self.trouble = trouble
        self.updates = []

    def handle(self, update):
        self.updates.append(update)
        self.trouble()


def test_outputs_that_fail_or_hang_are_reported_and_the_others_go_on(monkeypatch):
    monkeypatch.setattr(dispatch, "HANG_S", 0.3)
    release = threading.Event()
    healthy = Troubled("healthy", lambda: None)
    outputs = Dispatcher()
    for output in (Troubled("broken", lambda: 1 / 0), Troubled("stuck", release.wait), healthy):
        outputs.add(output)
    for _ in range(10):
        outputs.send(update("window", "awake"))
        time.sleep(0.1)
    assert [str(notice) for notice in outputs.close()] == ["warning: stuck hung, and did not finish"]
    release.set()
    notices = " ".join(notice.text for update in healthy.updates for notice in update.notices)
    assert "broken has stopped: division by zero" in notices and "stuck hangs" in notices
    assert sum(len(update.events) for update in healthy.updates) == 10


@pytest.mark.parametrize("width", [40, 80, 200])
def test_the_view_shows_state_history_bands_quality_and_alerts(width):
    console = Console(file=io.StringIO(), width=width)
    detector = Detector(200, channels=["C3", "C4"], unit="uV")
    view = LiveView("nodoff: [bold]x\x1b", detector, console)
    events = detector.push(falling_asleep()[: 200 * 100, None] * [1, 0])
    view.handle(Update(np.empty(0), events, detector.status, detector.traces(), detector.contacts()))
    view.close()
    screen = console.file.getvalue()
    assert all(
        text in screen
        for text in ("ASLEEP", "good", "C4    0 µV  flat", "probability", "█", "theta", "ALERT", "[bold]x?")
    )
    assert max(map(len, screen.splitlines())) == width and len(screen.splitlines()) <= 24


def test_on_a_terminal_a_key_silences_the_bell_and_ctrl_c_restores_the_screen():
    main, terminal = pytest.importorskip("pty").openpty()
    screen = bytearray()

    def read(seconds):
        start = len(screen)
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            if select.select([main], [], [], left)[0]:
                screen.extend(os.read(main, 65536))
        return bytes(screen[start:])

    options = {"stdin": terminal, "stdout": terminal, "stderr": terminal, "env": environment(PATH="", TERM="xterm")}
    with (
        Sender(np.concatenate([awake(6), np.zeros(200 * 300)]), speed=3),
        subprocess.Popen([*NODOFF, "monitor"], **options) as process,
    ):
        try:
            eventually(lambda: b"NO SIGNAL" in read(0.2))
            eventually(lambda: b"\a" in read(0.2))
            os.write(main, b" ")
            read(3)
            assert b"NO SIGNAL" in (later := read(3)) and b"\a" not in later
            process.send_signal(2)
            eventually(lambda: read(0.1) is not None and process.poll() is not None)
        finally:
            process.kill()
    read(0.2)
    os.close(main)
    os.close(terminal)
    assert process.returncode == 0 and b"\x1b[?25h" in screen and b"Summary" in screen
