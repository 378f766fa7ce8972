"""The station's decisions that need no process: when a drive may begin, and which drive may go on."""

import os
import time

import pytest

from edge.app.station.calendar import Calendar
from edge.app.station.fitting import Fit, FitGate
from edge.app.station.home import Home
from edge.app.station.resuming import find_broken_drive
from edge.base import machine
from edge.base.faults import Fault
from edge.decision.events import Event, EventKind, State
from edge.drives.cards import Card, save_card
from tests.support.drives import record_drive

WINDOWS = {
    "g": Event(EventKind.WINDOW, 0, State.AWAKE, 0.1),
    "b": Event(EventKind.WINDOW, 0, State.NO_SIGNAL, None, fault=Fault.FLAT),
    "s": Event(EventKind.WINDOW, 0, State.NO_SIGNAL, None, fault=Fault.ABSENT),
}


def announced_s(gate, seconds):
    return [t for t, letter in enumerate(seconds, 1) if gate.fit is not Fit.READY and gate.add(WINDOWS[letter])]


@pytest.mark.parametrize(
    ("blind_s", "seconds", "fit"),
    [
        (None, "g" * 9, Fit.FITTING),
        (None, "g" * 10, Fit.READY),
        (None, "ggggbbbbb" * 4, Fit.READY),
        (None, "gg" + "s" * 10, Fit.GONE),
        (0, "g" * 600, Fit.STILL_ON),
        (0, ("b" * 6 + "g" * 20) * 9, Fit.STILL_ON),
        (0, "b" * 600, Fit.OFF),
        (0, "b" * 14 + "g" * 10, Fit.READY),
        (30, "g" * 10, Fit.READY),
    ],
)
def test_when_a_drive_may_begin(blind_s, seconds, fit):
    gate = FitGate(blind_s)
    assert (announced_s(gate, seconds), gate.fit) == ([], fit)


def test_an_unusable_headset_is_announced_ever_more_rarely_and_never_for_the_last_time():
    assert announced_s(FitGate(), "b" * 4300) == [120, 360, 840, 1800, 3000, 4200]


@pytest.fixture
def pi(tmp_path, monkeypatch):
    (tmp_path / "model").write_text("Raspberry Pi 4 Model B\0")
    monkeypatch.setattr(machine, "MODEL_FILE", tmp_path / "model")
    monkeypatch.setattr(machine, "SYNCHRONISED_FILE", tmp_path / "synchronized")
    return tmp_path / "synchronized"


@pytest.mark.parametrize(
    ("age_s", "same_boot", "synchronised", "outcome"),
    [
        (30, True, False, "sure"),
        (30, False, True, "sure"),
        (30, False, False, "unsure"),
        (-3000, False, False, "unsure"),
        (700, False, False, "ended"),
    ],
)
def test_a_pi_that_boots_at_its_last_saved_time_is_not_sure_of_a_drive_s_age(
    tmp_path, pi, age_s, same_boot, synchronised, outcome
):
    home = Home(tmp_path / "home", print)
    home.prepare()
    path, _ = record_drive(home.shelf.folder)
    save_card(path, Card(1, time.time(), boot=machine.boot_id() if same_boot else "another"))
    os.utime(path, (time.time() - age_s,) * 2)
    if synchronised:
        pi.touch()
    broken = find_broken_drive(home)
    home.close()
    if outcome == "ended":
        assert (broken, home.shelf.entry(path).is_unfinished) == (None, False)
    else:
        assert (broken.broke_at is not None) == (outcome == "sure")


def test_a_pi_with_no_time_server_takes_the_phone_s_time(pi):
    calendar = Calendar()
    calendar.hear_phone(float("nan"))
    assert not calendar.is_sure
    calendar.hear_phone(2e9)
    assert (calendar.is_sure, calendar.unix_s(time.monotonic() - 100)) == (True, pytest.approx(2e9 - 100, abs=5))
    pi.touch()
    assert calendar.unix_s(time.monotonic()) == pytest.approx(time.time(), abs=5)
