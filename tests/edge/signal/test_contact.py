"""Signals that move, and yet are not EEG; and what an artefact may not do to the time after it."""

import numpy as np
import pytest
from scipy import signal

from edge.features.extraction import extract
from edge.features.sets import LIVE_SETS
from edge.signal.band_power import EDGES_HZ, SECTIONS, WHOLE
from nodoff import Detector
from tests.support import needs
from tests.support.signals import awake, changes, falling_asleep, read_signal, real_onset, reasons, windows

T = np.arange(90 * 250) / 250
HISS = np.random.default_rng(0).normal(0, 0.5, len(T))
SOURCES = ["simulated", pytest.param("real", marks=needs.shared)]


def onset(source):
    """Samples at 250 Hz, and a time well before sleep."""
    return (real_onset(), 200) if source == "real" else (falling_asleep(250), 30)


def band_pass(samples, low_hz, high_hz, order=4):
    return signal.sosfilt(signal.butter(order, (low_hz, high_hz), "band", fs=250, output="sos"), samples)


def test_the_amplitude_is_that_of_scipys_filter():
    detector = Detector(100)
    seconds = [(detector.push(second), detector.window()[-100:])[1] for second in awake(9, 100).reshape(-1, 100)]
    sections = np.tile(signal.butter(1, EDGES_HZ[WHOLE], "band", fs=100, output="sos"), (SECTIONS, 1))
    last = signal.sosfilt(sections, np.concatenate(seconds))[-100:]
    assert detector.contacts()[0].rms == pytest.approx(np.sqrt(np.mean(last**2)))


WAVES = {
    **{f"sine of {hz} Hz": 50 * np.sin(2 * np.pi * hz * T) for hz in (0.1, 0.7, 2.3, 10, 33)},
    **{f"noisy sine of {hz} Hz": 50 * np.sin(2 * np.pi * hz * T) + 4 * HISS for hz in (1.3, 10.2, 31)},
    **{f"noisy square of {hz} Hz": 50 * signal.square(2 * np.pi * hz * T) + HISS for hz in (0.5, 0.977, 1.95, 11)},
    **{f"noisy sawtooth of {hz} Hz": 50 * signal.sawtooth(2 * np.pi * hz * T) + HISS for hz in (1.1, 3.3, 9)},
    "triangle": 50 * signal.sawtooth(2 * np.pi * 1.1 * T, 0.5),
    "two sines": 50 * np.sin(2 * np.pi * 10 * T) + 30 * np.sin(2 * np.pi * 6.3 * T),
    "sweep": 50 * signal.chirp(T, 1, 90, 30),
    "timestamps": 1.7e9 + T,
    "counter": np.arange(len(T)) % 256.0,
    "short counter": np.arange(len(T)) % 16.0,
    "packet counter": np.arange(len(T)) // 12 % 256.0,
    "a frozen buffer": np.resize(awake(1.7, 250), len(T)),
    "a rail behind a filter": band_pass(np.full(len(T), -187500.0), 0.5, 45).astype("f4"),
}


@pytest.mark.parametrize("gain", [1, 1e-6])
@pytest.mark.parametrize("name", WAVES)
def test_a_wave_that_a_machine_made_is_never_decided_on(name, gain):
    assert {event.state for event in windows(gain * WAVES[name], 250)[4:]} == {"no_signal"}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("unit", [None, "uV"])
def test_an_amplifier_that_rails_behind_a_filter_is_a_fault_and_no_alert(source, unit):
    eeg, at_s = onset(source)
    eeg[at_s * 250 :] = -187500
    (fault,) = changes(band_pass(eeg, 0.5, 45).astype("f4"), 250, unit=unit)
    assert fault.kind == "fault" and at_s < fault.t <= at_s + 3


@pytest.mark.parametrize(("gain", "unit"), [(12, "uV"), (0.005, "uV"), (1, "V"), (1e-6, "uV"), (1, "mV")])
def test_an_impossible_amplitude_is_a_fault_only_where_the_unit_is_known(gain, unit):
    assert reasons(windows(gain * awake(30), unit=unit)[4:]) == {"amplitude"}
    assert changes(gain * awake(30)) == []


def test_the_unit_scales_the_samples():
    in_volts = windows(1e-6 * awake(30), unit="V")
    in_microvolts = windows(awake(30), unit="uV")
    assert [event.p for event in in_volts[4:]] == pytest.approx([event.p for event in in_microvolts[4:]])


def test_a_jolt_blinds_only_its_own_second():
    samples = awake(40)
    samples[20 * 200 : 20 * 200 + 140] += 600 * np.hanning(140) * np.sin(np.arange(140) / 8)
    assert [(event.kind, event.t) for event in changes(samples, unit="uV")] == [("fault", 21), ("recover", 22)]


@pytest.mark.parametrize("gain", [1, 1e-4])
def test_a_signal_that_collapses_against_its_past_is_a_fault_in_any_unit(gain):
    samples = gain * awake(300) * np.where(np.arange(300 * 200) < 70 * 200, 1, 1e-3)
    assert reasons(windows(samples)[72:]) == {"collapsed"}


def test_a_lasting_change_of_gain_is_accepted_in_the_end():
    samples = awake(200) * np.where(np.arange(200 * 200) < 30 * 200, 1, 1000)
    assert [event.kind for event in changes(samples)] == ["fault", "recover"]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(("low_hz", "order"), [(5, 4), (5, 2), (3, 4), (7, 4), (15, 4)])
def test_eeg_without_its_slow_waves_gets_a_fault_that_says_what_to_send(low_hz, order, source):
    events = windows(band_pass(onset(source)[0], low_hz, 50, order), 250)[4:]
    assert all("send unfiltered EEG" in event.reason for event in events)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("low_hz", [0.5, 1])
def test_an_ordinary_high_pass_is_no_fault_and_the_onset_is_caught(low_hz, source):
    kinds = [event.kind for event in changes(band_pass(onset(source)[0], low_hz, 50), 250)]
    assert kinds[0] == "alert" and "fault" not in kinds


def swaying(seconds, size):
    sway = signal.lfilter(*signal.butter(1, 3, fs=200), np.random.default_rng(1).normal(size=round(200 * seconds)))
    return size * sway / sway.std() * signal.windows.tukey(len(sway), 0.2)


@pytest.mark.parametrize(
    ("features", "in_microvolts", "tolerance"), [("bands", True, 0.08), ("epoch", True, 0.4), ("epoch", False, 0.4)]
)
@pytest.mark.parametrize(("start_s", "length_s", "size"), [(0, 20, 150), (0, 12, 900), (3, 2, 900), (70, 3, 900)])
def test_an_artefact_leaves_the_baselines_as_a_gap_would(start_s, length_s, size, features, in_microvolts, tolerance):
    """Taken in, these move a change from a baseline by up to 0.2 decades in `bands`, and 0.65 to 1.8 in `epoch`."""
    spoiled = awake(150)
    absent = awake(150)
    features = LIVE_SETS[features]
    spoiled[200 * start_s : 200 * (start_s + length_s)] += swaying(length_s, size)
    absent[200 * start_s : 200 * (start_s + length_s + 1)] = np.nan
    columns = [index for index, name in enumerate(features.input_names) if name.startswith("change")]
    left, right = (
        extract([x], 200, features, in_microvolts).inputs(features)[-20:, columns] for x in (absent, spoiled)
    )
    assert np.abs(left - right).max() < tolerance


@needs.shared
@pytest.mark.parametrize("name", ["subject1206_01", "subject1210_01"])
@pytest.mark.parametrize("site", ["AF7", "AF8"])
def test_a_small_and_nearly_white_forehead_is_muscle_and_no_fault(name, site):
    events = windows(*read_signal(needs.DATA / f"headsets/muse-eegnotebooks/{name}.edf", site), unit="uV")
    assert sum(event.state == "no_signal" for event in events) <= 2


@needs.shared
@pytest.mark.parametrize(("size", "within_s"), [(1, 6), (10, 35), (40, 6)])
def test_white_noise_after_such_a_forehead_is_still_a_fault(size, within_s):
    """At 10 µV it has the muscle's own size, and takes longer to tell."""
    samples = read_signal(needs.DATA / "headsets/muse-eegnotebooks/subject1206_01.edf", "AF7")[0][: 256 * 100]
    noise = np.random.default_rng(0).normal(samples.mean(), size, 256 * 200)
    assert reasons(windows(np.concatenate([samples, noise]), 256, unit="uV")[100 + within_s :]) == {"noise"}
