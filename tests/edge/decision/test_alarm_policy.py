"""The alarm policy: on plain probabilities, and through a detector's answers and breaks."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.models.operating_points import HELD, SEQUENTIAL, log_odds
from edge.scoring.simulated_driver import fuse_all, run_policy
from edge.sources.simulation import simulate
from nodoff import Detector, InputError
from tests.support.scenarios import drive
from tests.support.signals import awake, changes, falling_asleep

SLEEPING_ON = simulate([(0, 0), (70, 0), (75, 1), (300, 1)], 200)


def spells(*pairs):
    return np.repeat(*zip(*pairs, strict=True))


def alarm(*pairs):
    return run_policy(SEQUENTIAL, spells(*pairs)).alarms


def kinds(events):
    return [event.kind for event in events if event.kind != "window"]


def alerted():
    """A detector at the moment of its first alert, and the sleep that follows."""
    detector = Detector(200)
    seconds = iter(SLEEPING_ON.reshape(-1, 200))
    while not detector.alarm:
        detector.push(next(seconds))
    return detector, np.concatenate(list(seconds))


def test_strong_evidence_alarms_at_once_and_weak_evidence_adds_up():
    assert alarm((0.1, 10), (0.995, 60)).argmax() == 10
    weak_s = SEQUENTIAL.rise / (log_odds(0.78) - log_odds(SEQUENTIAL.on))
    assert alarm((0.1, 10), (0.78, 60)).argmax() == 10 + int(weak_s)
    assert not alarm((0.74, 3600)).any() and not alarm(*[(0.8, 5), (0.3, 5)] * 100).any()


def test_the_alarm_ends_only_on_evidence_of_waking():
    assert alarm((0.99, 5), (0.4, 3600), (np.nan, 60))[-1]
    assert not alarm((0.99, 5), (0.02, 3))[-1]


def test_waking_that_borders_on_a_fault_ends_no_alarm():
    assert alarm((0.99, 20), (0.01, 4), (np.nan, 8))[-8:].all()
    after_fault = alarm((0.99, 20), (np.nan, 8), (0.01, 20))
    assert after_fault[:38].all() and not after_fault[-1]


def test_evidence_outlasts_a_short_gap_and_not_a_long_one():
    assert alarm(*[(0.8, 6), (np.nan, 6)] * 3).any() and not alarm(*[(0.8, 6), (np.nan, 25)] * 9).any()


@pytest.mark.parametrize("model", ["central", "frontal"])
def test_the_alarm_stands_through_two_hours_of_sleep(model):
    assert kinds(changes(simulate([(0, 0), (90, 0), (100, 1), (7300, 1)], 100), 100, model=model)) == ["alert"]


@pytest.mark.parametrize("rule", [SEQUENTIAL, HELD])
def test_each_answer_raises_the_threshold_within_a_cap_and_for_minutes_only(rule):
    def alerts(p, **changed):
        return np.flatnonzero(run_policy(replace(rule, **changed), np.full(1800, p), np.ones(1800, bool)).alerts)

    assert len(alerts(0.8)) < len(alerts(0.8, backoff=0)) / 1.5 and np.diff(alerts(0.8)).max() < 180
    assert np.diff(alerts(0.99)).max() <= 22


def test_no_model_file_can_make_an_answer_deafen_the_detector():
    for setting in ({"rest_s": 600}, {"max_backoff": 9}, {"backoff_s": 1e5}):
        with pytest.raises(InputError):
            replace(SEQUENTIAL, **setting)


def test_only_lasting_drowsiness_chimes_and_at_most_once_in_five_minutes():
    rule = replace(SEQUENTIAL, smoothing_s=0)
    assert (np.flatnonzero(run_policy(rule, np.full(700, 0.6)).chimes) + 1).tolist() == [30, 330, 630]
    assert not run_policy(rule, spells(*[(0.6, 15), (0.1, 25)] * 90)).chimes.any()


def fault_starts(pattern):
    """The seconds at which the sound starts, where each is good (.) or blind (x)."""
    p = [0.1] * 10 + [np.nan if kind == "x" else 0.1 for kind in pattern]
    return (np.flatnonzero(run_policy(SEQUENTIAL, np.array(p)).audible_faults) - 9).tolist()


def test_brief_bad_contact_is_not_heard_and_lasting_bad_contact_is():
    assert fault_starts(("x" * 9 + "." * 120) * 20) == []
    assert fault_starts("x" * 12 + "." * 4 + "x" + "." * 200 + "x" * 10) == [10, 227]


@pytest.mark.parametrize("pattern", ["x.", "x...", "x" * 6 + "." * 19, "x" * 9 + "." * 25])
def test_being_blind_for_a_quarter_of_the_time_is_heard_within_two_minutes(pattern):
    assert fault_starts(pattern * 200)[0] <= 120


def test_electrodes_are_fused_by_their_mean_log_odds_and_spares_wait():
    nan = np.nan
    restless = np.random.default_rng(0).normal(size=(3, 4))
    rows = np.array([[0.5, 0.8, 0.99], [nan, 0.3, 0.99], [nan, nan, 0.99], [nan, nan, nan]])
    np.testing.assert_allclose(fuse_all(rows.T, restless, 2)[0], [2 / 3, 0.3, 0.99, nan])


def test_a_lifeless_electrode_cannot_outvote_a_sleeper_and_a_lost_one_can_hold_an_alarm():
    restless = np.random.default_rng(0).normal(size=100)
    steady = np.zeros(100)
    asleep = np.full(100, 0.95)
    lost = spells((0.95, 50), (np.nan, 50))
    assert fuse_all([asleep, 1 - asleep], [restless, restless], 2)[0, -1] == pytest.approx(0.5)
    assert fuse_all([asleep, 1 - asleep], [restless, steady], 2)[0, -1] == pytest.approx(0.95)
    assert fuse_all([1 - asleep, lost], [restless, restless], 2)[:, -1] == pytest.approx([0.05, 0.95])


def test_an_answer_ends_the_alarm_at_once_and_a_sleeper_gets_a_new_soft_one():
    detector, sleep = alerted()
    detector.push(sleep[:500])
    (clear,) = detector.acknowledge()
    assert (clear.kind, clear.delay_s, clear.advice, detector.alarm) == ("clear", 2.5, None, False)
    assert '"delay_s": 2.5' in clear.to_json() and detector.acknowledge() == []
    alert = next(e for second in sleep[500:-100].reshape(-1, 200) for e in detector.push(second) if e.kind == "alert")
    assert 15 <= alert.t - clear.t <= 25 and detector.status.urgency == 0


def test_an_alert_grows_until_it_is_answered_and_a_slow_answer_brings_advice():
    detector, sleep = alerted()
    urgencies = [(detector.push(second), detector.status.urgency)[1] for second in sleep[:2000].reshape(-1, 200)]
    assert urgencies == [0] * 3 + [1] * 4 + [2] * 3
    assert "rest" in detector.acknowledge()[0].advice and detector.status.advises_rest


def test_alerts_that_keep_coming_bring_advice():
    events = drive(SLEEPING_ON, range(300)).events
    assert [bool(event.advice) for event in events if event.kind == "clear"][:4] == [False, False, True, True]


@settings(max_examples=15)
@given(st.sets(st.integers(1, 160)))
def test_answers_with_no_alert_standing_change_no_event(answers_s):
    samples = falling_asleep()
    samples[20 * 200 : 35 * 200] = np.nan
    plain = drive(samples)
    assert drive(samples, {t for t in answers_s if not plain.alarms[t - 1]}).events == plain.events


def test_an_answer_quiets_a_lost_signal_for_a_minute_and_none_to_come():
    heard = drive(np.concatenate([awake(20), np.zeros(200 * 100)]), [19, 40])
    assert np.flatnonzero(np.diff(heard.faults & ~heard.quieted)).tolist() == [28, 39, 98]


def test_a_lost_stream_sounds_at_once():
    detector = Detector(200)
    detector.push(awake(10))
    detector.report_lost_stream()
    detector.push(np.full(200, np.nan))
    assert detector.status.fault_sounds


def test_resuming_with_the_headset_off_is_a_fault():
    detector = Detector(200)
    detector.push(awake(10))
    detector.start_break()
    detector.push(np.zeros(200 * 30))
    assert kinds(detector.resume() + detector.push(np.zeros(200 * 10))) == ["resume", "fault"]
    assert detector.status.fault_sounds and detector.resume() == []


def test_another_sensitivity_decides_as_a_detector_that_began_with_it():
    detector = Detector(200)
    assert detector.set_sensitivity("high")[0].sensitivity == "high"
    assert detector.push(falling_asleep()) == Detector(200, sensitivity="high").push(falling_asleep())
    with pytest.raises(InputError, match="low, normal, high"):
        detector.set_sensitivity("loud")
