"""The eyes as evidence, through the whole detector."""

import json
import runpy
import sys

import numpy as np
import pytest
from scipy.signal import resample_poly

import nodoff
from tests.support import needs
from tests.support.eyes import MUSE, alerts, changes, forehead, lid, muse
from tests.support.signals import awake

SHUT = lid(60, [(40, 6, 1)])
FORMS = {
    "Fp1": (forehead(SHUT), ["Fp1"]),
    "Fp1, inverted": (-forehead(SHUT), ["Fp1"]),
    "Fp2 in volts, on an offset": ((forehead(SHUT) + 5e4) * 1e-6, ["Fp2"]),
    "a Muse": (muse(SHUT), MUSE),
    "a Muse with one ear loose": (muse(SHUT) * [0, 1, 1, 1], MUSE),
    "VEOG beside a crown": (np.column_stack([awake(60), forehead(SHUT)]), ["Cz", "VEOG"]),
    "a cap": (np.column_stack([*[awake(60)] * 4, forehead(SHUT)]), ["Cz", "C3", "C4", "C1", "Fp1"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_shut_eyes_raise_an_alert_within_4_s_which_ends_when_they_open(form):
    alert, clear = changes(*FORMS[form])
    assert (alert.kind, alert.cause, clear.kind) == ("alert", "eyes", "clear")
    assert 42 < alert.t <= 44
    assert 46 < clear.t <= 48
    assert json.loads(alert.to_json())["cause"] == "eyes"


@pytest.mark.parametrize(("held_s", "share"), [(0.6, 1), (1.2, 1), (1, 0.5), (1.5, -0.5)])
def test_glances_and_brief_closures_raise_none(held_s, share):
    position = lid(60, [(40, held_s, share)], still=(38, 52))
    assert alerts(forehead(position)) == []
    assert alerts(muse(position), MUSE) == []


def test_a_long_look_upwards_raises_none_on_a_muse():
    assert alerts(muse(lid(60, [(40, 2.5, -0.6)], still=(38, 52))), MUSE) == []


def test_the_eyes_can_be_off_or_out_of_sight():
    assert alerts(forehead(SHUT), eyes=False) == []
    assert alerts(forehead(SHUT), model=needs.ROOT / "tests/fixtures/0.3.0/frontal.json") == []
    assert not nodoff.Detector(200, channels=["Cz", "Pz"]).watches_eyes
    assert "cannot see the eyes" in nodoff.detect(awake(10), sample_rate=200, channel_names=["Cz"]).setup


def test_neither_chunks_nor_rate_nor_threads_change_the_events():
    rows = muse(SHUT)
    expected = nodoff.Detector(200, channels=MUSE).push(rows)
    detector = nodoff.Detector(200, channels=MUSE)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(rows), 300))
    assert [event for chunk in np.split(rows, cuts) for event in detector.push(chunk)] == expected
    assert nodoff.detect(rows, sample_rate=200, channel_names=MUSE).events == expected
    for rate_hz in (128, 256, 1000):
        assert alerts(resample_poly(rows, rate_hz, 200), MUSE, rate_hz) == alerts(rows, MUSE)


@pytest.mark.parametrize(
    ("labels", "sign"), [(["Fp1", "Fp2"], 1), (["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"], -1)]
)
def test_before_any_blink_the_sign_is_the_makers_or_else_positive(labels, sign):
    position = lid(30, [(15, 6, 1.5)], still=(0, 30))
    rows = np.column_stack([*[sign * forehead(position)] * 2, *[awake(30)] * (len(labels) - 2)])
    assert alerts(rows, labels)[0] == ("eyes", 18)


def test_a_new_closing_needs_no_rest_and_the_answered_one_does_not_return():
    detector = nodoff.Detector(200, channels=["Fp1"])
    times_s = []
    for second in forehead(lid(70, [(40, 8, 1), (53, 6, 1)])).reshape(-1, 200):
        times_s += [event.t for event in detector.push(second) if event.kind == "alert"]
        detector.acknowledge()
    assert times_s == [43, 56]


def test_the_alarm_outlasts_an_opening_once_the_eeg_shows_sleep():
    rows = forehead(lid(150, [(90, 30, 1)], still=(88, 150)), asleep_from_s=90)
    detector = nodoff.Detector(200, channels=["Fp1"])
    assert [(event.kind, event.cause) for event in detector.push(rows) if event.kind != "window"] == [("alert", "eyes")]
    assert detector.status.cause == "eeg"


def test_losing_the_signal_does_not_end_an_alarm_from_the_eyes():
    rows = forehead(SHUT)
    rows[45 * 200 :] = np.nan
    assert [event.kind for event in changes(rows)] == ["alert", "fault"]


def test_frequent_long_blinks_are_drowsy_and_chime():
    detector = nodoff.Detector(200, channels=["Fp1"])
    events = detector.push(forehead(lid(170, [(start_s, 0.9, 1) for start_s in range(60, 160, 12)])))
    assert {event.state for event in events[4:60]} == {"awake"}
    assert events[-1].state == "drowsy"
    assert detector.status.chimes == 1


@needs.shared
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_drivers_real_lids_on_real_muse_wake(monkeypatch):
    """The bundled eyes have met these wearers, so this guards against regressions and measures nothing."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    delays_s = runpy.run_path(needs.SHARED / "cases/dozes.py")["delays"]()
    assert (delays_s.pop("shut for 5 s") <= 4).mean() >= 0.7
    assert all(np.isfinite(seconds).mean() <= 0.03 for seconds in delays_s.values())
