"""The cost of a decision in one process."""

import warnings
from collections.abc import Callable, Iterator, Sequence

import lightgbm
import mne
import numpy as np
import yasa
from scipy.signal import welch
from sklearn.ensemble import RandomForestClassifier

import nodoff
from benchmarks.measuring import MUSE, NIGHT_HZ, NIGHT_S, Bench, Row, race
from benchmarks.writers import WRITERS
from edge.base.arrays import Floats
from edge.sources.simulation import simulate_lids
from nodoff import Detector

RATE_HZ = 200
SECONDS = 600
STARTS = np.maximum(5 * np.arange(31) - 2, 0)


def _log_bins(window: Floats) -> Floats:
    return np.log(np.add.reduceat(np.abs(np.fft.rfft(window)[:153]), STARTS))


def _welch_bins(window: Floats) -> Floats:
    return np.log(welch(window, RATE_HZ, nperseg=RATE_HZ)[1][:31])


def _cost_us(seconds: float) -> float:
    return 1e6 * seconds / SECONDS


def _pushing(rows: Floats, channels: Sequence[str]) -> Callable[[], object]:
    detector = Detector(RATE_HZ, channels=channels)
    seconds = np.split(np.ascontiguousarray(rows[: SECONDS * RATE_HZ]), SECONDS)
    return lambda: [detector.push(second) for second in seconds]


def push(bench: Bench) -> Iterator[Row]:
    samples = bench.stretch(SECONDS + 4, RATE_HZ)
    windows = [samples[start * RATE_HZ : (start + 5) * RATE_HZ] for start in range(SECONDS)]
    asleep = np.arange(SECONDS) > 220
    options = {"objective": "binary", "num_threads": 1, "verbose": -1}
    booster = lightgbm.train(options, lightgbm.Dataset(np.array([*map(_log_bins, windows)]), asleep), 40)
    forest = RandomForestClassifier(40, random_state=0).fit([*map(_welch_bins, windows)], asleep)
    blinks = simulate_lids([(0, 0), (SECONDS + 4, 0)], RATE_HZ)
    times = race(
        _pushing(samples, ["Cz"]),
        _pushing(0.5 * samples + blinks, ["Fp1"]),
        _pushing(bench.muse(SECONDS, RATE_HZ), MUSE),
        lambda: [booster.predict(_log_bins(window)[None], num_threads=1) for window in windows],
        lambda: [np.fft.rfft(window) for window in windows],
        lambda: [forest.predict_proba(_welch_bins(window)[None]) for window in windows[::20]],
        rounds=25,
    )
    crown, forehead, muse, boosted, bare, scikit = map(_cost_us, times)
    lightgbm_name = "`rfft`, 31 bins and LightGBM"
    pairs = (
        ("`Detector.push`, 1 s at 200 Hz from Cz", crown, lightgbm_name, boosted),
        ("The same", crown, "`welch` and a scikit-learn forest", 20 * scikit),
        ("The same", crown, "One bare `rfft`", bare),
        ("From Fp1, with the eyes", forehead, lightgbm_name, boosted),
        ("From a Muse's four, with the eyes", muse, "That, four times", 4 * boosted),
    )
    for work, ours, peer, theirs in pairs:
        yield Row(work, f"{ours:.1f} µs", f"{peer}: {theirs:.1f} µs", f"{theirs / ours:.1f}× faster")


def night(bench: Bench) -> Iterator[Row]:
    raw = mne.io.RawArray(1e-6 * bench.night[None], mne.create_info(["Cz"], NIGHT_HZ, "eeg"), verbose="error")
    muse = bench.folder / "muse-night.edf"
    WRITERS["edf"](muse, bench.muse(NIGHT_S))
    with warnings.catch_warnings(action="ignore"):
        one, four, theirs = race(
            lambda: nodoff.detect(bench.night_path),
            lambda: nodoff.detect(muse),
            lambda: yasa.SleepStaging(raw, eeg_name="Cz").predict(),
            rounds=11,
        )
    peer = f"YASA on one electrode: {theirs:.2f} s"
    yield Row("`detect` on a 6.9-h EDF of one electrode", f"{one:.3f} s", peer, f"{theirs / one:.1f}× faster")
    yield Row("On four at 256 Hz, with the eyes", f"{four:.2f} s", peer, f"{theirs / four:.1f}× faster")
