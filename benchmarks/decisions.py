"""The cost of a decision in one process."""

import warnings
from collections.abc import Iterator

import lightgbm
import mne
import numpy as np
import yasa
from scipy.signal import welch
from sklearn.ensemble import RandomForestClassifier

import nodoff
from benchmarks.measuring import NIGHT_HZ, Bench, Row, race
from edge.base.arrays import Floats
from nodoff import Detector

RATE_HZ = 200
SECONDS = 600
STARTS = np.maximum(5 * np.arange(31) - 2, 0)


def _log_bins(window: Floats) -> Floats:
    return np.log(np.add.reduceat(np.abs(np.fft.rfft(window)[:153]), STARTS))


def _welch_bins(window: Floats) -> Floats:
    return np.log(welch(window, RATE_HZ, nperseg=RATE_HZ)[1][:31])


def push(bench: Bench) -> Iterator[Row]:
    samples = bench.stretch(SECONDS + 4, RATE_HZ)
    seconds = list(samples.reshape(-1, RATE_HZ)[:SECONDS])
    windows = [samples[start * RATE_HZ : (start + 5) * RATE_HZ] for start in range(SECONDS)]
    asleep = np.arange(SECONDS) > 220
    options = {"objective": "binary", "num_threads": 1, "verbose": -1}
    booster = lightgbm.train(options, lightgbm.Dataset(np.array([*map(_log_bins, windows)]), asleep), 40)
    forest = RandomForestClassifier(40, random_state=0).fit([*map(_welch_bins, windows)], asleep)
    detector = Detector(RATE_HZ)
    ours, boosted, bare, scikit = race(
        lambda: [detector.push(second) for second in seconds],
        lambda: [booster.predict(_log_bins(window)[None], num_threads=1) for window in windows],
        lambda: [np.fft.rfft(window) for window in windows],
        lambda: [forest.predict_proba(_welch_bins(window)[None]) for window in windows[::20]],
        rounds=25,
    )
    ours, boosted, bare, scikit = (1e6 * seconds / SECONDS for seconds in (ours, boosted, bare, 20 * scikit))
    work = "`Detector.push`, 1 s at 200 Hz"
    cost = f"{ours:.1f} µs"
    yield Row(work, cost, f"`rfft`, 31 bins and LightGBM: {boosted:.1f} µs", f"{boosted / ours:.1f}× faster")
    yield Row("The same", cost, f"`welch` and a scikit-learn forest: {scikit:.0f} µs", f"{scikit / ours:.0f}× faster")
    yield Row("The same", cost, f"One bare `rfft`: {bare:.1f} µs", f"{ours / bare:.2f}× its time")


def night(bench: Bench) -> Iterator[Row]:
    raw = mne.io.RawArray(1e-6 * bench.night[None], mne.create_info(["Cz"], NIGHT_HZ, "eeg"), verbose="error")

    with warnings.catch_warnings(action="ignore"):
        ours, theirs = race(
            lambda: nodoff.detect(bench.night_path), lambda: yasa.SleepStaging(raw, eeg_name="Cz").predict(), rounds=7
        )
    peer = f"YASA from memory, one in 30 s: {theirs:.2f} s"
    yield Row(
        "`nodoff.detect` on a 6.9-h file, one decision a second", f"{ours:.3f} s", peer, f"{theirs / ours:.1f}× faster"
    )
