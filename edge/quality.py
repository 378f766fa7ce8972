"""Judges each second of signal. Every test compares the signal with itself, so gain does not matter."""

import numpy as np

from edge.arrays import Floats, Struct
from edge.compiling import kernel
from edge.noise import NOISE_SAMPLES, is_noise
from edge.resampling import FEATURE_RATE_HZ

WINDOW_S = 5
LONGEST_WINDOW_S = 30

GOOD, MISSING, FLAT, CLIPPED, MAINS, NOISE = range(6)
REASONS = (
    None,
    "missing: samples are absent or NaN",
    "flat: the signal does not change",
    "clipped: the amplifier is saturated",
    "mains: 50 or 60 Hz hum swamps the EEG",
    "noise: white noise, as from a loose electrode",
)

MAX_LOST_SHARE = 0.2
MAX_CLIPPED_SHARE = 0.15
MAX_MAINS_RATIO = 40.0
MAINS_S = 2

NOISE_S = 4
JUDGED_SAMPLES = NOISE_SAMPLES + 1
LASTING_NOISE_S = 6  # Briefer noise is usually chewing or talking, and decisions resume as soon as it ends.
# White noise is within the first distance in 98 % of seconds. The wider one holds once noise has been seen, and for
# the first decision after a gap, so that chance does not pass noise as EEG.
NOISE_LIMIT, NOISE_HOLD_LIMIT = 30.0, 60.0

QUALITY = np.dtype(
    [
        ("count", "i8"),  # Seconds since the last gap or flat line.
        ("clean_s", "i8"),  # Seconds since the last fault of any kind.
        ("mains_run", "i8"),
        ("noise_run", "i8"),
        ("fault", "i8"),  # The latest fault in the window, or GOOD.
        ("lost_shares", "f8", WINDOW_S),
        ("clipped_shares", "f8", WINDOW_S),
        ("scratch", "f8", NOISE_SAMPLES),
    ],
    align=True,
)


@kernel
def _eeg_power(recent: Floats) -> float:
    """The newest second's power without 50 Hz, or 40 Hz, where 60 Hz lands in a recording made at 100 Hz."""
    samples = recent[len(recent) - FEATURE_RATE_HZ - 3 :]
    total = energy = 0.0
    for i in range(FEATURE_RATE_HZ):
        smooth = 0.1382 * (samples[i] + samples[i + 3]) + 0.3618 * (samples[i + 1] + samples[i + 2])
        total += smooth
        energy += smooth * smooth
    return energy / FEATURE_RATE_HZ - (total / FEATURE_RATE_HZ) ** 2


@kernel
def _verdict(quality: Struct, conditioning: Struct, recent: Floats) -> int:
    if conditioning.gap or conditioning.flat:
        quality.count = quality.mains_run = quality.noise_run = 0
        return MISSING if conditioning.gap else FLAT
    quality.count += 1
    quality.lost_shares[quality.count % WINDOW_S] = conditioning.lost_share
    quality.clipped_shares[quality.count % WINDOW_S] = conditioning.clipped_share
    lost = clipped = 0.0
    for age in range(min(quality.count, WINDOW_S)):
        lost += quality.lost_shares[(quality.count - age) % WINDOW_S] / WINDOW_S
        clipped += quality.clipped_shares[(quality.count - age) % WINDOW_S] / WINDOW_S
    swamped = conditioning.mains_power > MAX_MAINS_RATIO * _eeg_power(recent)
    quality.mains_run = min(quality.mains_run + 1, MAINS_S) if swamped else 0
    limit = NOISE_HOLD_LIMIT if quality.noise_run or quality.count == WINDOW_S else NOISE_LIMIT
    noisy = quality.count >= NOISE_S and is_noise(recent, quality.scratch, limit)
    quality.noise_run = min(quality.noise_run + 1, LASTING_NOISE_S) if noisy else 0
    # The newest second must share the blame, or a fault would outlast its cause by two windows.
    if lost > MAX_LOST_SHARE + 1e-4 and conditioning.lost_share > MAX_LOST_SHARE / 2:
        return MISSING
    if clipped > MAX_CLIPPED_SHARE + 1e-4 and conditioning.clipped_share > MAX_CLIPPED_SHARE / 2:
        return CLIPPED
    if quality.mains_run >= MAINS_S:
        return MAINS
    return NOISE if noisy else GOOD


@kernel
def judge(quality: Struct, conditioning: Struct, recent: Floats) -> None:
    """Judge the second that ends the JUDGED_SAMPLES of `recent`. A fault stands until a window passes without one."""
    verdict = _verdict(quality, conditioning, recent)
    if verdict != GOOD:
        quality.fault = verdict
    if verdict == GOOD or (verdict == NOISE and quality.noise_run < LASTING_NOISE_S):
        quality.clean_s = min(quality.clean_s + 1, LONGEST_WINDOW_S)
    else:
        quality.clean_s = 0
    if verdict == GOOD and quality.clean_s >= WINDOW_S:
        quality.fault = GOOD
