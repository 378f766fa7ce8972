"""Makes more examples of falling asleep from real wake, in the `bands` set's log powers.

Scored stage 1 is scarce and comes from few laboratories, so a model fitted to it alone learns the laboratory.
Here every subject's own wake is followed by a changed copy: the alpha peak fades, and the bands move as they
do at the clearer onsets of Sleep-EDF's tables; or by textbook amounts, or part of the way to that subject's own deep
sleep. Half of the changes are gradual. It is for training only.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.features.bands import BAND_COUNT, BANDS_HZ
from edge.signal.amplitude import STEADY
from edge.signal.faults import GOOD
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.detection.rows import electrode_counts, windows_of
from training.detection.sampling.row_groups import TRANSITION_S

LOG_HZ = np.log10(np.mean(BANDS_HZ, axis=1) / 7)
# How each band, from 0.6 Hz up, takes part in a change.
THETA = np.array([0, 1, 1, 0.6, 0.1, 0, 0, 0, 0, 0])
BETA = np.array([0, 0, 0, 0, 0.2, 0.5, 0, 1, 0.7, 0.5])
MUSCLE = np.array([0, 0, 0, 0, 0, 0, 0, 0.1, 0.6, 1])
DELTA_BAND = 0
THETA_BAND = 2
SIGMA_BAND = 6
BETA_BAND = 7
GAMMA_BAND = 9
ALPHA_BANDS = slice(3, 7)
MUSCLE_BANDS = slice(8, 10)

# The mean change at the third of the tables' onsets where fast waves fall most against slow ones, then its four
# largest principal axes at one standard deviation. `python -m benchmarks.derive` prints them.
CLEAR_CHANGES = np.array(
    [
        [-0.004, 0.160, 0.037, -0.116, -0.246, -0.224, -0.207, -0.364, -0.461, -0.524, 0.026],
        [0.171, 0.186, 0.170, 0.141, 0.134, 0.156, 0.193, 0.242, 0.297, 0.321, 0.003],
        [0.250, 0.119, 0.040, -0.004, -0.005, 0.011, -0.022, -0.080, -0.096, -0.063, 0.028],
        [0.072, -0.024, -0.067, -0.123, -0.133, -0.082, -0.049, -0.001, 0.068, 0.127, 0.021],
        [0.051, -0.082, -0.074, -0.023, 0.054, 0.070, 0.015, 0.009, -0.008, 0.005, -0.002],
    ]
)
REAL_SHARE = 0.7
REAL_AMOUNT = (1.0, 1.6)  # A driver starts from more alert wake than a sleeper in bed.

LONG_WAKE_S = 600
SEGMENTS_PER_LONG_SUBJECT = 60
SEGMENTS_PER_SHORT_SUBJECT = 12
GRADUAL_SHARE = 0.5
DRIFT_S = (10, 90)  # How long a gradual change takes.
STEADY_S = 20  # The wake that always comes before it.
TENSE_SHARE = 0.3
KEEP_EVERY = 10  # Neighbouring rows are alike, so many segments with few rows each teach more.


def _stretch(rows: Floats, length: int, rng: np.random.Generator) -> Floats:
    return np.take(rows, np.arange(length) + rng.integers(len(rows)), axis=0, mode="wrap")


def _stage_one(wake: Floats, deep: Floats, rng: np.random.Generator) -> Floats:
    restlessness = np.convolve(wake[:, GAMMA_BAND] + wake[:, DELTA_BAND] / 2, np.ones(9))[4:-4]
    real = rng.random() < REAL_SHARE
    quiet = wake[restlessness <= np.quantile(restlessness, rng.uniform(0.3, 1) if real else rng.uniform(0.2, 0.6))]
    rows = _stretch(quiet, int(rng.uniform(60, 200)), rng)
    mean = rows.mean(axis=0)
    ends = [THETA_BAND, BETA_BAND]
    peak = np.maximum(0, mean[ALPHA_BANDS] - np.interp(LOG_HZ[ALPHA_BANDS], LOG_HZ[ends], mean[ends]))
    rows[:, ALPHA_BANDS] -= rng.uniform(0.3 if real else 0.5, 1) * peak
    if real:
        weights = np.append(1, rng.normal(size=len(CLEAR_CHANGES) - 1).clip(-2, 2))
        return np.asarray(rows + rng.uniform(*REAL_AMOUNT) * weights @ CLEAR_CHANGES)
    if len(deep) > 200 and rng.random() < 0.5:
        share = rng.uniform(0.2, 0.7)
        shares = np.full(rows.shape[1], share)
        shares[DELTA_BAND] *= rng.random()
        shares[MUSCLE_BANDS] = rng.uniform(share, 1)
        return np.asarray(rows + shares * (_stretch(deep, len(rows), rng).mean(axis=0) - rows.mean(axis=0)))
    theta = THETA.copy()
    beta = BETA.copy()
    theta[DELTA_BAND] = rng.uniform(-0.3, 1)
    beta[SIGMA_BAND] = rng.uniform(-0.5, 1)
    # Theta need not grow: at half of the onsets in Sleep-EDF's home study, it does not.
    rows[:, :BAND_COUNT] += (
        rng.uniform(-0.1, 0.4) * theta - rng.uniform(0.05, 0.35) * beta - rng.uniform(0, 0.4) * MUSCLE
    )
    return rows


def _tensed(wake: Floats, rng: np.random.Generator) -> Floats:
    """The same wake under bursts of muscle activity, whose power is nearly white."""
    if not len(wake):
        return wake
    bursts = np.repeat(rng.normal(0, 0.3, len(wake) // 5 + 1), 5)[: len(wake), None]
    muscle = (
        np.median(wake[:, BETA_BAND])
        + rng.uniform(-0.3, 0.8)
        + bursts
        + rng.uniform(0, 0.8) * (LOG_HZ - LOG_HZ[BETA_BAND])
    )
    return np.column_stack([np.log10(10 ** wake[:, :BAND_COUNT] + 10**muscle), wake[:, BAND_COUNT:]])


def _rows(recording: LabelledRecording, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """One electrode's features in wake, without and with artefacts, and in deep sleep."""
    electrode = rng.integers(electrode_counts(recording)[1])
    windows = windows_of(recording, int(electrode))
    good = (windows.faults == GOOD) & (windows.steadiness == STEADY) & ~np.isnan(windows.features[:, 0])
    wake, deep = (good & (recording.stages == stage) for stage in (Stage.W, Stage.S3))
    clean = windows.features[wake]
    disturbed = recording.arrays["disturbed"][wake] if electrode == 0 else clean
    return clean, np.where(np.isnan(disturbed), clean, disturbed), windows.features[deep]


def _wake_then_sleep(
    recordings: Sequence[LabelledRecording], rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Pairs of wake and the stage 1 that follows it, which may be empty."""
    pool = [(*_rows(recording, rng), recording) for recording in recordings]
    pool = [item for item in pool if len(item[0]) >= 30]
    long = any(len(item[0]) > LONG_WAKE_S for item in pool)
    if pool:
        for _ in range(SEGMENTS_PER_LONG_SUBJECT if long else SEGMENTS_PER_SHORT_SUBJECT):
            wake, disturbed, deep, recording = pool[rng.integers(len(pool))]
            # Hours of wake with no sleep are daytime, with too much muscle for stage 1 to be made from them.
            daytime = len(wake) > 6 * LONG_WAKE_S and (recording.timeline == Stage.W).all()
            if not long:  # Short recordings, such as eyes open and eyes closed, are strung together at random.
                parts = [pool[index] for index in rng.integers(len(pool), size=8)]
                wake, disturbed = (np.concatenate([part[kind] for part in parts]) for kind in (0, 1))
            length = int(rng.uniform(60, 500))
            start = rng.integers(max(1, len(wake) - length))
            before = wake[start : start + length]
            blinking = before.copy()
            change = rng.integers(len(before))
            part = slice(change, None) if rng.random() < 0.7 else slice(change)
            blinking[part] = disturbed[start : start + length][part]
            yield blinking, before[:0]
            if rng.random() < TENSE_SHARE:
                tense = before.copy()
                tense[:change] = _tensed(before[:change], rng)
                yield tense, before[:0]
            if rng.random() < TENSE_SHARE:
                before = _tensed(before, rng)
            if not daytime:
                nearby = wake[max(0, start - 300) : start + length + 300]
                yield blinking if rng.random() < 0.2 else before, _stage_one(nearby, deep, rng)


def _drift(wake: Floats, sleep: Floats, rng: np.random.Generator) -> Floats:
    """The last rows of the wake, moved steadily some of the way to the sleep."""
    rows = wake[-min(int(rng.uniform(*DRIFT_S)), max(len(wake) - STEADY_S, 1)) :]
    shares = np.linspace(0, rng.uniform(0.3, 1), len(rows))[:, None]
    return np.asarray(rows + shares * (sleep.mean(axis=0) - rows.mean(axis=0)))


def made_up_onsets(
    recordings: Sequence[LabelledRecording], rng: np.random.Generator
) -> Iterator[tuple[Floats, Integers]]:
    """Features and stages of made-up stretches of one subject, from their scored rows alone."""
    for wake, sleep in _wake_then_sleep(recordings, rng):
        drift = _drift(wake, sleep, rng) if len(sleep) and rng.random() < GRADUAL_SHARE else wake[:0]
        steady = len(wake) - len(drift)
        stages = np.repeat([Stage.W, Stage.S1], [len(wake), len(sleep)])
        stages[steady : len(wake) + TRANSITION_S] = Stage.UNSCORED
        stages[np.arange(len(stages)) % KEEP_EVERY > 0] = Stage.UNSCORED
        yield np.concatenate([wake[:steady], drift, sleep]), stages
