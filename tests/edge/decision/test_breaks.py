"""Breaks, gaps, repeated dozes and vibration, through the whole detector."""

import runpy
import sys

import numpy as np
import pytest

from edge.features.extraction import extract
from edge.features.sets import live_set
from edge.sources.simulation import simulate
from nodoff import Detector
from tests.support import needs
from tests.support.signals import awake

RATE_HZ = 200
MODELS = pytest.mark.parametrize("model", ["central", "frontal"])


def asleep(seconds, depth=1, seed=1):
    return simulate([(0, depth), (seconds, depth)], RATE_HZ, seed)


def off(seconds):
    return np.zeros(seconds * RATE_HZ)


def kinds(events):
    return [event.kind for event in events if event.kind != "window"]


def after_wake(model=None):
    detector = Detector(RATE_HZ, model)
    detector.push(awake(120))
    return detector


def statuses(detector, samples):
    heard = []
    for second in samples.reshape(-1, RATE_HZ):
        detector.push(second)
        heard.append(detector.status)
    return heard


def delay_s(detector, samples):
    alarms = [status.alarm for status in statuses(detector, samples)]
    return alarms.index(True) if any(alarms) else np.inf


def line(seconds, hz, microvolts):
    return microvolts * np.sin(2 * np.pi * hz * np.arange(seconds * RATE_HZ) / RATE_HZ)


@MODELS
def test_a_break_with_the_headset_on_delays_no_alert_however_often_it_is_asked_for(model):
    expected_s = delay_s(after_wake(model), asleep(60))
    detector = after_wake(model)
    for second in asleep(60).reshape(-1, RATE_HZ)[: expected_s + 1]:
        detector.resume()
        detector.start_break()
        detector.push(second)
    assert detector.alarm


def test_a_break_excuses_a_lost_signal_and_ends_when_the_headset_is_back():
    detector = after_wake()
    assert kinds(detector.start_break()) == ["break"]
    assert detector.start_break() == []
    assert not any(status.fault_sounds for status in statuses(detector, off(300)))
    assert detector.push(off(1))[0].reason.startswith("break")
    assert kinds(detector.push(awake(20, seed=5))) == ["resume"]


def test_a_break_lapses_with_a_word_if_the_headset_never_comes_off():
    detector = after_wake()
    detector.start_break()
    heard = statuses(detector, awake(70, seed=2))
    assert [status.on_break for status in heard].index(False) == 60
    assert heard[-1].lapsed_breaks == 1


@pytest.mark.parametrize("every_s", [3, 4, 6, 9, 14])
def test_patchy_contact_ends_a_break_and_is_heard(every_s):
    detector = after_wake()
    detector.start_break()
    detector.push(off(40))
    samples = awake(120, seed=3)
    samples[np.arange(len(samples)) / RATE_HZ % every_s < 0.6] = np.nan
    heard = statuses(detector, samples)
    assert not heard[-1].on_break
    assert any(status.fault_sounds for status in heard)


def test_a_headset_that_dies_in_a_break_is_announced_every_twenty_minutes():
    detector = after_wake()
    detector.start_break()
    heard = statuses(detector, np.full(2500 * RATE_HZ, np.nan))
    assert np.flatnonzero([status.fault_sounds for status in heard]).tolist() == [1199, 2399]
    assert heard[-1].reminders == 2


@MODELS
@pytest.mark.parametrize("gain", [1, 0.2, 5])
def test_a_doze_straight_after_a_long_break_is_caught_and_wake_is_not(model, gain):
    def after_a_break():
        detector = after_wake(model)
        detector.start_break()
        detector.push(np.concatenate([off(1800), gain * awake(8, seed=6)]))
        return detector

    usual_s = delay_s(after_wake(model), asleep(60, 0.7))
    assert delay_s(after_a_break(), gain * asleep(60, 0.7)) <= usual_s + 3 < 60
    assert delay_s(after_a_break(), gain * awake(60, seed=4)) == np.inf


@MODELS
def test_a_doze_before_a_break_raises_no_alert_after_it(model):
    detector = after_wake(model)
    detector.push(asleep(60))
    detector.start_break()
    detector.push(off(60))
    assert delay_s(detector, awake(60, seed=4)) == np.inf


@MODELS
def test_the_tenth_doze_is_caught_as_the_first_was(model):
    detector = after_wake(model)
    delays_s = []
    for _ in range(10):
        delays_s.append(delay_s(detector, asleep(40, 0.8)))
        detector.acknowledge()
        detector.push(awake(40, seed=7))
    assert delays_s[0] < 30
    assert max(delays_s) <= delays_s[0] + 3


def test_a_second_loss_of_signal_sounds_although_the_first_was_quieted():
    detector = after_wake()
    detector.push(off(12))
    detector.acknowledge()
    last = statuses(detector, np.concatenate([awake(12), off(12)]))[-1]
    assert last.fault_sounds and not last.quieted


@pytest.mark.parametrize("hz", [6.1, 9.3, 11, 17.7])
def test_a_steady_line_and_its_harmonic_are_taken_out_of_the_bands(hz):
    eeg = asleep(60)
    shaken = eeg + line(60, hz, 25) + line(60, 2 * hz, 8)
    clean, kept = (extract([samples], RATE_HZ, live_set("bands")).features[30:, :10] for samples in (eeg, shaken))
    assert np.abs((kept - clean).mean(axis=0)).max() < 0.2


@MODELS
def test_sleep_is_caught_in_a_vibration(model):
    samples = np.concatenate([awake(20, seed=8), asleep(60)]) + line(80, 10.4, 14)
    assert 20 < delay_s(after_wake(model), samples) < 50


@needs.shared
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # The oracle leaves its files open.
def test_real_sleepers_are_called_in_each_case(monkeypatch):
    monkeypatch.syspath_prepend(needs.SHARED / "cases")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    cases = runpy.run_path(needs.SHARED / "cases/drives.py")
    people = list(cases["sleepers"]())
    assert len(people) >= 13
    for name in ("patchy_after_a_break", "dozes_soon_after_a_break", "break_with_the_headset_on", "tenth_doze"):
        assert sum(map(cases[name], people)) >= len(people) - 1, name
    assert sum(map(cases["asleep_in_vibration"], people)) >= len(people) - 1
