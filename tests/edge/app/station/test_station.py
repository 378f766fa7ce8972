"""A station in a process of its own, with a wearer on real LSL."""

import json
import os
import signal
import time
import urllib.parse

import pytest

import nodoff
from edge.drives.drive_review import DriveReview
from tests.support.commands import Running, eventually, refusal
from tests.support.ear import Ear
from tests.support.station import Wearer, station


def alerts_s(events):
    return [event.t for event in events if event.kind == "alert"]


def test_idle_and_fitting_are_silent_until_an_unusable_headset_is_announced_and_a_drive_begins_by_itself(tmp_path):
    ear = Ear(tmp_path)
    with station(tmp_path / "home", sound=True, env=ear.env) as remote:
        assert remote.status == {"phase": "idle", "driven_s": 0, "sensitivity": "normal", "alarm": False, "alerts": 0}
        assert [remote.ask(route)[0] for route in ("break", "end", "start", "trial")] == [400] * 4
        with Wearer("off", speed=20) as wearer:
            remote.reach(phase="fitting")
            wearer.be("off", 60)
            assert (ear.heard, remote.status["driven_s"], remote.get("drives")) == ([], 0, [])
            eventually(lambda: ear.heard == ["fault"])
            wearer.speed = 5
            wearer.be("awake")
            assert remote.reach(phase="driving")["driven_s"] < 60
            eventually(lambda: ear.heard[-1] == "ready")

            remote.post("end")
            remote.reach(phase="idle")
            wearer.speed = 20
            wearer.be("awake", 40)
            wearer.be("off", 3)
            wearer.be("awake", 40)
            wearer.be("off", 150)
            assert (remote.status["phase"], ear.heard[-1]) == ("idle", "ready")
            wearer.be("awake")
            remote.reach(phase="driving")
            remote.post("end")
            remote.reach(phase="idle")
            remote.post("start")
            remote.reach(phase="driving")
        eventually(lambda: ear.heard[-1] == "fault")
        remote.post("end")
        remote.reach(phase="idle")
        remote.running.process.kill()
        remote.running.finish()
    assert "stopped" not in ear.heard


def test_half_an_hour_with_no_signal_ends_a_drive_and_is_not_counted_but_never_ends_an_alarm(tmp_path):
    with Wearer(speed=30) as wearer, station(tmp_path) as remote:
        remote.reach(phase="driving")
        wearer.be("awake", 70)
        wearer.be("asleep")
        remote.reach(alarm=True)
        wearer.speed = 600
        wearer.be("off", 2000)
        eventually(lambda: remote.status["driven_s"] > 2000)
        assert remote.status["alarm"]
        remote.post("answer")
        remote.reach(phase="idle")
        remote.running.wait_for("no signal for 30 minutes")
        eventually(lambda: not remote.get("drives")[0]["under_way"])
        assert 70 < remote.get("drives")[0]["driven_s"] < 400


def test_a_killed_drive_resumes_whole_and_its_sleeper_is_called_with_no_waking_eeg_to_go_by(tmp_path):
    with Wearer(speed=15) as wearer:
        with station(tmp_path) as remote:
            remote.reach(phase="driving")
            remote.post("sensitivity?level=high")
            wearer.be("awake", 70)
            wearer.be("asleep")
            remote.reach(alarm=True)
            wearer.be("asleep", 8)
            wearer.speed = 1
            remote.post("answer")
            wearer.be("asleep", 2)
            before = remote.reach(alarm=False)
        with station(tmp_path) as remote:
            assert "has resumed your drive" in remote.running.wait_for("resumed")
            resumed = remote.reach(phase="driving")
            assert (resumed["sensitivity"], resumed["alerts"]) == ("high", 1)
            assert resumed["driven_s"] >= before["driven_s"]
            wearer.speed = 3
            assert remote.reach(alarm=True)["driven_s"] < resumed["driven_s"] + 30
            wearer.be("asleep", 3)
        with station(tmp_path) as remote:
            assert remote.reach(phase="driving")["alarm"]
            remote.running.process.send_signal(signal.SIGTERM)
            assert "advice: Stop somewhere safe" in remote.running.finish().err
    (path,) = (tmp_path / "drives").glob("*.bdf")
    stored = DriveReview(path).events
    assert len(alerts_s(stored)) == 2
    assert alerts_s(nodoff.detect(path).events) == alerts_s(stored)
    seconds = [event.t for event in stored if event.kind == "window"]
    assert seconds == list(range(1, len(seconds) + 1))


def test_a_drive_resumes_aloud_with_no_headset_and_not_at_all_after_ten_minutes(tmp_path):
    ear = Ear(tmp_path)
    home = tmp_path / "home"
    with Wearer() as wearer, station(home) as remote:
        remote.reach(phase="driving")
        wearer.be("awake", 20)
    with station(home, sound=True, env=ear.env) as remote:
        remote.reach(phase="driving")
        eventually(lambda: "fault" in ear.heard)
    (path,) = (home / "drives").glob("*.bdf")
    os.utime(path, (time.time() - 610,) * 2)
    with station(home) as remote:
        eventually(lambda: not remote.get("drives")[0]["under_way"])
        assert remote.status["phase"] == "idle"


def test_the_headset_the_sensitivity_and_the_link_are_remembered_and_a_name_stays_text(tmp_path):
    name = "<b>Mine</b> & co"
    with Wearer(name=name), Wearer(name="Theirs"):
        with station(tmp_path, "--web-host", "127.0.0.1") as remote:
            remote.running.wait_for("several streams could be meant")
            offered = json.loads(remote.post("settings"))["headsets"]
            key = next(choice["key"] for choice in offered if choice["name"] == name)
            assert remote.ask("headset?choice=/dev/null")[0] == 400
            remote.post("sensitivity?level=low")
            remote.post(f"headset?choice={urllib.parse.quote(key)}")
            remote.reach(phase="driving", sensitivity="low")
            assert remote.ask(f"headset?choice={urllib.parse.quote(offered[0]['key'])}")[0] == 400
            assert "another station is using" in refusal("station", "--home", tmp_path, "--web", 0)
            remote.running.process.send_signal(signal.SIGINT)
            assert remote.running.finish().code == 0
        assert json.loads((tmp_path / "settings.json").read_text())["headset"]["stream"] == name
        assert (tmp_path / "settings.json").stat().st_mode & 0o077 == 0
        with station(tmp_path, port=remote.port) as again:
            assert again.link == remote.link
            again.reach(phase="driving", sensitivity="low")
            for route in ("status", "drives"):
                assert again.ask(route, "GET", Host="evil.example")[0] == 403
            for route in ("adapt", "trial", "model", "risk"):
                assert again.ask(route, Origin="http://evil.example")[0] == 403
                assert again.ask(route, "GET")[0] == 405
            again._token = ""
            assert again.ask("status", "GET")[0] == 403


def test_a_full_disk_and_damaged_settings_never_stop_the_alarm(tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "settings.json").write_text('{"sensitivity": "extreme", "disk_percent": 3, "mine": 1}')

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))

    with Wearer(speed=20) as wearer, station(tmp_path, preexec_fn=fill_the_disk) as remote:
        remote.reach(phase="driving", sensitivity="normal")
        wearer.be("awake", 70)
        wearer.be("asleep")
        remote.reach(alarm=True)
        remote.post("end")
        remote.reach(phase="idle")
        remote.post("start")
        remote.reach(phase="driving")
        assert "wrong value for sensitivity" in "".join(remote.running.err)
    with Running("station", "--home", tmp_path, "--web", 0, "--sensitivity", "high", "--prepare") as prepared:
        assert prepared.finish().code == 0
    stored = json.loads((tmp_path / "settings.json").read_text())
    assert (stored["sensitivity"], stored["disk_percent"], stored["mine"]) == ("high", 3, 1)
    assert "extreme" in (tmp_path / "settings.damaged").read_text()
