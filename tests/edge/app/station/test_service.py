"""The station as a service on a Pi. It is installed only into a temporary folder."""

import json
import os
import subprocess
from pathlib import Path

import psutil

from edge.app import doctor
from edge.app.station.service import Account, unit_text, unit_word
from edge.base import machine
from edge.compiling.cache import cache_folder
from edge.devices import speaker
from edge.devices.patterns import Beep
from tests.support import needs
from tests.support.commands import eventually, refusal, succeed
from tests.support.station import station

FLAGS = ["--muselsl", "--gpio", "17", "--web", "0", "--on-alert", 'say "100% $awake"']


def test_a_dry_run_prints_every_step_and_takes_none(tmp_path):
    steps = succeed("service", "--dry-run", "--home", tmp_path / "home", *FLAGS).out
    assert steps.index("--prepare") < steps.index("[Service]") < steps.index("systemctl enable --now nodoff")
    assert not list(tmp_path.iterdir())
    assert "no user 'nobody-here'" in refusal("service", "--dry-run", "--user", "nobody-here")
    assert "control character" in refusal("service", "--dry-run", "--on-alert", "true\nUser=root")


@needs.tools("systemd-analyze", install="systemd")
def test_the_installed_unit_is_valid_and_the_settings_and_the_compiled_detector_are_there(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(needs.ROOT))
    (tmp_path / "var/cache").mkdir(parents=True)
    (tmp_path / "var/cache/nodoff").symlink_to(cache_folder().parent)  # So that this test need not compile.
    succeed("service", "--root", tmp_path, *FLAGS)
    unit = tmp_path / "etc/systemd/system/nodoff.service"
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (verified.returncode, verified.stderr.count("nodoff.service")) == (0, 0), verified.stderr
    assert '"--on-alert=say \\"100%% $$awake\\""' in unit.read_text()
    assert json.loads((tmp_path / "var/lib/nodoff/settings.json").read_text())["headset"]["muselsl"] == ""
    assert list((tmp_path / "var/cache/nodoff").glob("*/**/*.nbi"))


def test_a_user_who_logs_in_gets_their_sound_server_and_the_shipped_unit_is_the_installer_s():
    assert "XDG_RUNTIME_DIR=/run/user/1000" in unit_text(Account("pi", 1000, True), [], ["x"], Path("/c"))
    command = ["/opt/nodoff/bin/nodoff", "station", "--home=/var/lib/nodoff", "--gpio=17", "--button=27"]
    shipped = unit_text(
        Account("nodoff", None, False), ["audio", "dialout", "gpio"], command, Path("/var/cache/nodoff")
    )
    assert (needs.ROOT / "deploy/nodoff.service").read_text() == shipped
    assert unit_word("") == '""'


def test_with_no_sound_server_an_alsa_card_plays_and_a_screen_s_comes_last(tmp_path, monkeypatch):
    (tmp_path / "cards").write_text(" 0 [vc4hdmi0  ]: vc4-hdmi\n   more\n 1 [Headphones     ]: bcm2835\n")
    (tmp_path / "aplay").write_text('#!/bin/sh\n[ "$2" = -D ]\n')
    (tmp_path / "aplay").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(speaker, "SOUND_CARDS", tmp_path / "cards")
    assert speaker.play_sound((Beep(440, 0.05, 0.05, 0.0),)) == "aplay on the card Headphones"


def test_doctor_fails_on_a_pi_with_no_lgpio_and_names_a_port_that_is_forbidden(tmp_path, monkeypatch):
    (tmp_path / "model").write_text("Raspberry Pi 5")
    monkeypatch.setattr(machine, "MODEL_FILE", tmp_path / "model")
    assert doctor.check_gpio().verdict == "FAIL"
    monkeypatch.setattr(doctor, "serial_ports", lambda: [str(tmp_path / "model")])
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert "dialout" in doctor.check_serial_ports().mend
    assert "dialout" in refusal("monitor", "--board", "cyton", "--board-port", tmp_path / "model")


def test_muselsl_is_started_again_when_it_ends_and_does_not_outlive_a_killed_station(tmp_path):
    log = tmp_path / "log"
    (tmp_path / "muselsl").write_text(
        f'#!/bin/sh\necho "$$ $PYLSL_LIB $*" >> {log}\n[ "$(wc -l < {log})" -lt 2 ] || exec sleep 600\n'
    )
    (tmp_path / "muselsl").chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    with station(tmp_path / "home", "--muselsl", "00:55:DA:B0:12:34", env={"PATH": path}):
        eventually(lambda: log.exists() and len(log.read_text().splitlines()) == 2)
    process, library, *command = log.read_text().splitlines()[1].split()
    assert (Path(library).is_file(), command) == (True, ["stream", "--address", "00:55:DA:B0:12:34"])
    eventually(lambda: not psutil.pid_exists(int(process)))
