import numpy as np
import pytest
import pywt
from scipy import signal

from edge.features.bands import BANDS_HZ
from edge.features.extraction import Windows, extract
from edge.features.sets import live_set
from edge.signal.resampling import DELAY_S, design_resampler
from nodoff import Detector
from tests.support import needs
from tests.support.signals import awake, read_signal


def high_passed(samples, rate_hz):
    pole = np.exp(-2 * np.pi * 0.1 / rate_hz)
    return signal.lfilter(np.array([1, -1]) * (1 + pole) / 2, [1, -pole], samples)[: -round(DELAY_S * rate_hz)]


def features(samples, rate_hz, name):
    return extract([samples], rate_hz, live_set(name)).features


def spectrum_oracle(window, rate_hz):
    hz, density = signal.periodogram(window, rate_hz, "hann")
    return np.log10([density[np.abs(hz - whole) < 0.5].mean() for whole in range(31)])


def test_spectrum_matches_scipy():
    samples = awake(90, 100)
    expected = [spectrum_oracle(high_passed(samples, 100)[100 * t - 515 : 100 * t - 15], 100) for t in range(60, 91)]
    np.testing.assert_allclose(features(samples, 100, "spectrum")[59:], expected, atol=1e-9)


@pytest.mark.parametrize("rate_hz", [200, 250, 500, 1000])
def test_spectrum_matches_scipy_at_the_signals_own_rate(rate_hz):
    samples = awake(60, rate_hz)
    expected = spectrum_oracle(high_passed(samples, rate_hz)[-5 * rate_hz :], rate_hz)
    np.testing.assert_allclose(features(samples, rate_hz, "spectrum")[-1], expected, atol=0.03)


@pytest.mark.parametrize("rate_hz", [100, 101, 128, 256, 487.5, 499.5, 999, 2048])
def test_resampling_keeps_eeg_and_rejects_mains(rate_hz):
    def wave(time_s):
        return np.sin(2 * np.pi * 11 * time_s) + np.sin(2 * np.pi * 38 * time_s)

    time_s = (np.arange(int(np.ceil(40 * rate_hz))) + 1) / rate_hz
    detector = Detector(rate_hz)
    detector.push(wave(time_s) + (rate_hz > 125) * np.sin(2 * np.pi * 60 * time_s))
    expected = wave(35 + (np.arange(500) + 1) / 100 - 0.16 + 1 / rate_hz)
    np.testing.assert_allclose(detector.window(), expected, atol=0.02)
    assert design_resampler(rate_hz).taps.size < 3500


def test_bands_match_numpy():
    samples = awake(70, 100)
    samples[6700:6740] += 200 * np.hanning(40)
    window = high_passed(samples, 100)[-500:]
    window -= window.mean()
    blocks = window.reshape(20, 25)
    loudness = np.linalg.norm(blocks[:, 1:] + blocks[:, :-1], axis=1)
    gain = np.interp(np.arange(500), 25 * np.arange(20) + 12, np.minimum(1, 1.5 * np.median(loudness) / loudness))
    power = np.abs(np.fft.rfft(window * gain * signal.get_window("hann", 500))) ** 2
    expected = [power[round(5 * low) : round(5 * high)].mean() for low, high in BANDS_HZ]
    assert gain.min() < 0.5
    np.testing.assert_allclose(
        features(samples, 100, "bands")[-1], np.log10([*expected, loudness.max() / np.median(loudness)]), atol=1e-9
    )


def test_context_matches_weighted_means():
    bands = live_set("bands")
    rows = np.random.default_rng(0).normal(0, 0.3, (200, 11))

    def mean(time_s, weights):
        decay = [1, -np.exp(-1 / time_s)]
        return (
            signal.lfilter([1], decay, rows * weights[:, None], axis=0) / signal.lfilter([1], decay, weights)[:, None]
        )

    def centred(levels):
        return levels[:, :10] - levels[:, 2:8].mean(axis=1, keepdims=True)

    fast, slow = (mean(time_s, np.ones(200)) for time_s in (bands.context.fast_s, bands.context.slow_s))
    arousal = fast[:, 4:8].mean(axis=1) - fast[:, 1:3].mean(axis=1)
    expected = [centred(fast), centred(slow)]
    for baseline in bands.context.baselines:
        change = fast - mean(baseline.time_s, 10 ** (baseline.wake_power * arousal))
        expected += [centred(change), change[:, 2:8].mean(axis=1, keepdims=True)]
    np.testing.assert_allclose(
        Windows(rows, np.zeros(200, np.int8)).inputs(bands), np.hstack([*expected, fast[:, 10:]]), atol=1e-9
    )


def test_epoch_matches_pywavelets_and_scipy():
    samples = awake(100, 100)
    epoch = high_passed(samples, 100)[-3000:]
    hz, _, frames = signal.stft(epoch, 100, nperseg=200)
    shares = (np.abs(frames) ** 2).mean(axis=1)
    shares /= shares.sum()
    expected = [(part**2).sum() for part in pywt.wavedec(epoch, "db4", level=5)]
    expected += [
        shares[(hz >= low) & (hz <= high)].sum() for low, high in ((0.5, 4), (4, 8), (8, 13), (13, 30), (30, 45))
    ]
    expected += [-(shares * np.log(shares)).sum(), hz[np.argmax(shares.cumsum() >= 0.95)]]
    np.testing.assert_allclose(features(samples, 100, "epoch")[-1], expected, rtol=1e-8)


@pytest.mark.parametrize("name", ["bands", "epoch"])
def test_inputs_are_free_of_gain(name):
    first, second = (extract([gain * awake(40)], 200, live_set(name)).inputs(live_set(name)) for gain in (1, 1e-6))
    assert np.isfinite(first[4:]).all()
    np.testing.assert_allclose(first, second, atol=1e-6)


@needs.shared
def test_epoch_reproduces_the_sleep_edf_table():
    table = np.loadtxt(needs.DATA / "sleep-edf-features/SC4001.csv", delimiter=",", skiprows=1, usecols=range(1, 14))[
        :120
    ]
    samples, rate_hz = read_signal(needs.DATA / "sleep-edf/SC4001-onset.edf")
    ours = features(samples[round(DELAY_S * rate_hz) :], rate_hz, "epoch")[3029::30][:120]
    errors = np.median(np.abs(ours / table - 1), axis=0)
    assert errors.max() < 0.04  # The tables had no high-pass, which takes a little from the slowest waves.
    assert errors[2:6].max() < 0.005


@needs.shared
@pytest.mark.parametrize(("label", "hz"), [("sine 1 Hz", 1), ("sine 8 Hz", 8), ("sine 15 Hz", 15), ("sine 17 Hz", 17)])
def test_labelled_sines_peak_at_their_frequency(label, hz):
    rows = features(*read_signal(needs.FORMATS / "test_legacy.edf", label), "spectrum")[4:]
    assert set(rows.argmax(axis=1)) == {hz}
