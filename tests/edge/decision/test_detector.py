from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

import nodoff
from edge.models.operating_points import AlertRule
from edge.scoring.simulated_driver import run_policy
from edge.sources import in_memory
from nodoff import Detector, InputError, State
from tests.support import needs
from tests.support.signals import agreement, awake, changes, falling_asleep, read_signal, windows

EVENTFUL = falling_asleep(256)
EVENTFUL[256 * 30 : 256 * 32] = np.nan
EVENTFUL[256 * 140 : 256 * 143] = 7.0


@pytest.mark.parametrize("model", ["central", "frontal"])
def test_the_first_decision_comes_after_five_seconds(model):
    events = Detector(200, model).push(awake(8))
    assert [(event.kind, event.t) for event in events] == [("window", t) for t in range(1, 9)]
    assert [(event.state, event.p) for event in events[:4]] == [("warming_up", None)] * 4
    assert all(0 <= event.p <= 1 for event in events[4:])


def test_falling_asleep_raises_an_alert_and_waking_clears_it():
    alert, clear = changes(np.concatenate([falling_asleep(), awake(100, seed=1)]))
    assert (alert.kind, alert.state, clear.kind) == ("alert", "asleep", "clear")
    assert 60 < alert.t < 90
    # The wearer is awake from 125 s. One touch ends the alarm, so without one it may wait 35 s for clear waking.
    assert 125 < clear.t < 160
    assert {event.state for event in windows(falling_asleep())} == set(State) - {"no_signal"}


@settings(max_examples=30)
@given(
    st.lists(st.integers(0, len(EVENTFUL)), max_size=60),
    st.sampled_from([100, 256, 487.5]),
    st.sampled_from(["central", "frontal"]),
)
def test_any_chunking_gives_identical_events(cuts, rate_hz, model):
    detector = Detector(rate_hz, model)
    events = [event for chunk in np.split(EVENTFUL, sorted(cuts)) for event in detector.push(chunk)]
    assert events == Detector(rate_hz, model).push(EVENTFUL)


def test_single_samples_and_any_array_like_give_the_same_events():
    samples = np.rint(10 * awake(7))
    expected = Detector(200).push(samples)
    detector = Detector(200)
    assert [event for sample in samples for event in detector.push([sample])] == expected
    read_only = samples.copy()
    read_only.flags.writeable = False
    for form in (samples.tolist(), samples.astype(np.int16), samples.astype(">f4"), samples.repeat(2)[::2], read_only):
        assert Detector(200).push(form) == expected


@pytest.mark.parametrize("cut_s", [10, 64.5, 100])
def test_later_samples_never_change_earlier_events(cut_s):
    altered = EVENTFUL.copy()
    altered[int(256 * cut_s) :] = 1e5 * np.random.default_rng(0).normal(size=len(altered) - int(256 * cut_s))
    before, after = ([event for event in Detector(256).push(x) if event.t <= cut_s] for x in (EVENTFUL, altered))
    assert len(before) >= int(cut_s)
    assert before == after


@pytest.mark.parametrize("model", ["central", "frontal"])
@pytest.mark.parametrize("source", ["simulated", pytest.param("real", marks=needs.shared)])
def test_rate_gain_and_offset_do_not_change_the_states(source, model):
    samples = (
        np.tile(falling_asleep(), 3) if source == "simulated" else read_signal(needs.DATA / "dreams/excerpt4.edf")[0]
    )
    expected = windows(samples, model=model)
    for rate_hz in (100, 128, 250, 256, 500, 1000):
        resampled = resample_poly(samples, *Fraction(rate_hz, 200).as_integer_ratio())
        assert agreement(windows(resampled, rate_hz, model=model), expected) >= 0.97, rate_hz
    for changed in (samples * 1e-6, samples + 1e5, (samples + 1e5).astype(np.float32)):
        assert agreement(windows(changed, model=model), expected) >= 0.97


def test_losing_the_signal_does_not_clear_an_alert():
    samples = falling_asleep()
    samples[200 * 95 : 200 * 100] = np.nan
    events = changes(samples)
    assert [event.kind for event in events] == ["alert", "fault", "recover", "clear"]
    assert events[2].state == "asleep"


def test_the_detector_knows_how_many_samples_complete_a_window():
    detector = Detector(487.5)
    for _ in range(4):
        assert detector.push(np.ones(detector.samples_to_decision() - 1)) == []
        assert detector.push([1.0])[0].kind == "window"


def test_higher_sensitivity_has_lower_thresholds():
    for model in ("central", "frontal"):
        low, normal, high = (Detector(200, model, sensitivity=level).rule.on for level in ("low", "normal", "high"))
        assert low > normal > high


def test_the_rule_holds_before_it_alerts_and_has_hysteresis():
    p = np.array([0.1, 0.9, 0.9, 0.5, 0.9, 0.9, 0.9, 0.7, 0.7, 0.55, 0.2])
    trace = run_policy(AlertRule(on=0.8, off=0.6, drowsy=0.4, smoothing_s=0, hold_s=3), p)
    states = trace.states
    alarm = trace.alarms
    assert [list(State)[state][0] for state in states] == list("adddddaaada")
    assert alarm.tolist() == [0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Detector(99), "99 Hz.*100 to 2048"),
        (lambda: Detector(4096), "4096 Hz"),
        (lambda: Detector(float("nan")), "nan Hz"),
        (lambda: Detector(200, sensitivity="max"), "low, normal, high"),
        (lambda: Detector(200, "stager"), "nodoff stage"),
        (lambda: Detector(200).push(np.zeros((2, 200))), "1-D"),
    ],
)
def test_misuse_names_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("model", ["central", "frontal"])
def test_a_files_results_depend_on_neither_its_threads_nor_its_blocks(model, monkeypatch):
    rows = np.column_stack([falling_asleep(256, seed) for seed in range(3)])
    rows[9000:9900, 1] = np.nan
    labels = ["C3", "C4", "Fpz"]
    detector = Detector(256, model, channels=labels)
    pushed = detector.push(rows)
    for threads, block in (("1", 5000), ("2", 77), ("8", 65536)):
        monkeypatch.setenv("NODOFF_THREADS", threads)
        monkeypatch.setattr(in_memory, "BLOCK_SAMPLES", block)
        result = nodoff.detect(rows, model, sample_rate=256, channel_names=labels)
        assert result.events == pushed and result._run.contacts == detector.contacts()
