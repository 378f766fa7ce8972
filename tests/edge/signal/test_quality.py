import numpy as np
import pytest
from scipy import signal

from tests.support import needs
from tests.support.signals import FAULTS, awake, changes, read_signal, windows


@pytest.mark.parametrize("rate_hz", [100, 256, 1000])
@pytest.mark.parametrize("name", FAULTS)
def test_bad_input_is_no_signal_with_a_reason_within_five_seconds_and_recovers(name, rate_hz):
    reason, spoil = FAULTS[name]
    samples = awake(90, rate_hz)
    samples[20 * rate_hz : 60 * rate_hz] = spoil(samples[20 * rate_hz : 60 * rate_hz], rate_hz)
    fault, recover = changes(samples, rate_hz)
    assert (fault.kind, recover.kind) == ("fault", "recover")
    assert 20 < fault.t <= 25
    assert 60 < recover.t <= 68
    during = windows(samples, rate_hz)[25:60]
    assert {(event.state, event.p) for event in during} == {("no_signal", None)}
    assert sum(event.reason.startswith(reason) for event in during) >= 30


@pytest.mark.parametrize("name", FAULTS)
def test_input_that_is_bad_from_the_start_is_never_awake(name):
    states = [event.state for event in windows(FAULTS[name][1](awake(120), 200))]
    assert set(states[:4]) <= {"warming_up", "no_signal"}
    assert set(states[4:]) == {"no_signal"}


def with_blinks(samples, rate_hz):
    samples = samples.copy()
    for start in range(20 * rate_hz, len(samples) - rate_hz, 3 * rate_hz):
        samples[start : start + int(0.3 * rate_hz)] += 150 * np.hanning(int(0.3 * rate_hz))
    return samples


def with_jolts(samples, rate_hz):
    samples = samples.copy()
    for start in range(20 * rate_hz, len(samples) - rate_hz, 25 * rate_hz):
        samples[start : start + rate_hz] += (
            400 * np.hanning(rate_hz) * np.sin(2 * np.pi * 2 * np.arange(rate_hz) / rate_hz)
        )
    return samples


@pytest.mark.parametrize("model", ["central", "frontal"])
@pytest.mark.parametrize("add", [with_blinks, with_jolts])
def test_blinks_and_short_movements_cause_neither_alert_nor_fault(add, model):
    assert changes(add(awake(180), 200), model=model) == []


@needs.shared
@pytest.mark.parametrize("add", [with_blinks, with_jolts])
def test_blinks_and_movements_on_an_unseen_persons_alert_wake_cause_nothing(add):
    """Later this person grows drowsy, and then blinks of this size do raise the alarm: the model card says so."""
    samples = read_signal(needs.DATA / "dreams/excerpt4.edf")[0][: 160 * 200]
    assert changes(add(samples, 200)) == []


@pytest.mark.parametrize("lost", [np.nan, 0.0])
def test_ordinary_packet_loss_does_not_blind_the_detector(lost):
    packets = awake(300, 256).reshape(-1, 12) + 800
    packets[np.random.default_rng(0).random(len(packets)) < 0.01] = lost
    assert {event.state for event in windows(packets.ravel(), 256)[4:]} <= {"awake", "drowsy"}


def test_no_window_spans_a_real_gap():
    samples = awake(30)
    samples[200 * 10 + 40 : 200 * 10 + 150] = np.nan
    assert [event.t for event in windows(samples) if event.state == "no_signal"] == [11, 12, 13, 14, 15]


def test_ordinary_mains_and_an_electrode_pop_change_nothing_much():
    clean = awake(60)
    spoiled = clean + 40 * np.sin(2 * np.pi * 50 * np.arange(len(clean)) / 200) + 5e4 * (np.arange(len(clean)) > 6000)
    p = [[event.p for event in windows(x)[4:]] for x in (clean, spoiled)]
    np.testing.assert_allclose(*p, atol=0.05)


HEADSETS = {
    "plain": lambda x: x,
    "notch": lambda x: signal.lfilter(*signal.iirnotch(50, 10, 256), x),
    "band-pass": lambda x: signal.lfilter(*signal.butter(4, (1, 43), "band", fs=256), x),
    "hum": lambda x: x + 3 * np.sin(2 * np.pi * 50 * np.arange(len(x)) / 256),
}


@pytest.mark.parametrize("headset", HEADSETS)
def test_an_hour_of_noise_through_a_headsets_filters_never_passes_as_eeg(headset):
    noise = HEADSETS[headset](np.random.default_rng(0).normal(size=3600 * 256))
    assert {event.state for event in windows(noise, 256)[4:]} == {"no_signal"}


def test_noise_that_starts_at_any_moment_is_nearly_always_noticed_within_five_seconds():
    rng = np.random.default_rng(0)
    eeg = awake(17, 256)
    noticed = 0
    for start in rng.integers(10 * 256, 11 * 256, size=200):
        samples = np.concatenate([eeg[:start], rng.normal(0, 30, 5 * 256)])
        noticed += windows(samples, 256)[-1].state == "no_signal"
    assert noticed >= 190


def test_noise_straight_after_a_flat_line_is_held_to_the_wider_limit():
    """By chance, 0.1 % of such stretches pass as EEG. With the usual limit at the first decision, 0.75 % do."""
    pieces = np.random.default_rng(0).normal(size=(2000, 10 * 100))
    pieces[:, : 2 * 100] = 0
    passed = {(event.t - 1) // 10 for event in windows(pieces.ravel(), 100) if event.state != "no_signal"}
    assert len(passed) <= 6
