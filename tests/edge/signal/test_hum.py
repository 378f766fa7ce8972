import numpy as np
import pytest
from scipy import signal

from nodoff import Detector
from tests.support import needs
from tests.support.signals import agreement, awake, changes, drifting_hum, falling_asleep, real_onset, reasons, windows


def conditioned(samples, rate_hz):
    detector = Detector(rate_hz)
    return np.concatenate([(detector.push(part), detector.window())[1] for part in samples.reshape(-1, 5 * rate_hz)])


def rms_in_band(samples):
    hz, density = signal.welch(samples, 100, nperseg=500)
    return np.sqrt(density[(hz > 0.6) & (hz < 39)].sum() * hz[1])


@pytest.mark.parametrize("rate_hz", [125, 128, 160, 220, 250, 256, 500])
@pytest.mark.parametrize("mains_hz", [49.2, 49.9, 60.1, 60.8])
def test_drifting_hum_and_its_folded_harmonics_are_removed(mains_hz, rate_hz):
    """Left in, the harmonics would add up to 35 µV. Where one lands on the alpha peak, a little of that goes too."""
    eeg = awake(60, rate_hz)
    error = conditioned(eeg + drifting_hum(60, rate_hz, mains_hz, 300), rate_hz) - conditioned(eeg, rate_hz)
    assert rms_in_band(error[1000:]) < 4


@pytest.mark.parametrize("model", ["central", "frontal"])
@pytest.mark.parametrize(("rate_hz", "mains_hz", "size"), [(128, 60, 500), (250, 50, 3000), (256, 59.9, 700)])
def test_eeg_under_hum_gives_the_states_that_it_gives_without(rate_hz, mains_hz, size, model):
    eeg = falling_asleep(rate_hz)
    humming = windows(eeg + drifting_hum(160, rate_hz, mains_hz, size), rate_hz, model=model, unit="uV")
    assert reasons(humming) == {""}
    assert agreement(humming, windows(eeg, rate_hz, model=model)) >= 0.95


@needs.shared
def test_a_real_onset_under_hum_is_caught_at_the_same_second():
    eeg = real_onset()
    time_s = np.arange(600 * 250) / 250
    humming = eeg + 300 * np.sin(2 * np.pi * 49.9 * time_s) + 40 * np.sin(2 * np.pi * 99.8 * time_s)
    (alert,), (clean,) = changes(humming, 250), changes(eeg, 250)
    assert 340 < alert.t == clean.t < 400
    assert agreement(windows(humming, 250), windows(eeg, 250)) >= 0.99


def test_hum_that_comes_and_goes_or_changes_country_is_no_fault():
    hum = np.concatenate([np.zeros(20 * 256), *(drifting_hum(20, 256, hz, 400) for hz in (50, 60)), np.zeros(30 * 256)])
    assert changes(awake(90, 256) + hum, 256, unit="uV") == []


def test_lost_packets_under_hum_are_still_bridged():
    packets = (awake(120, 256) + drifting_hum(120, 256, 50, 800)).reshape(-1, 12)
    packets[50::100] = np.nan
    assert changes(packets.ravel(), 256, unit="uV") == []


@pytest.mark.parametrize("noise", [0, 0.2, 3])
@pytest.mark.parametrize("mains_hz", [49.7, 60.1])
def test_hum_with_no_eeg_under_it_is_a_fault(mains_hz, noise):
    samples = 1000 * np.sin(2 * np.pi * mains_hz * np.arange(120 * 250) / 250)
    assert reasons(windows(samples + np.random.default_rng(0).normal(0, noise, len(samples)), 250)[4:]) == {"mains"}


def test_hum_that_clips_is_a_fault():
    samples = np.clip(awake(60, 256) + 1100 * np.sin(2 * np.pi * 60 * np.arange(60 * 256) / 256), -1000, 1000)
    assert reasons(windows(samples, 256)[4:]) == {"clipped"}
