"""Judges each second of signal. Every test compares the signal with itself, so gain does not matter."""

import math

import numpy as np

from edge.arrays import Floats, Struct
from edge.compiling import kernel
from edge.conditioning import HIGH_PASS_HZ
from edge.resampling import FEATURE_RATE_HZ, dot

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
TINY_POWER = 1e-30

# Muscle can make EEG almost white, so five statistics over NOISE_S seconds must all say noise: colour, delta,
# unsteadiness, drift and spikiness. White noise stays below NOISE_LIMITS in 97 % of seconds. Once it has been
# seen, the limits widen so that chance does not end the fault.
NOISE_S = 4
LASTING_NOISE_S = 6  # Briefer noise is usually chewing or talking, and decisions resume as soon as it ends.
NOISE_LIMITS = (0.048, 2.08, 0.505, 2.45, 3.63)
NOISE_HOLD_LIMITS = (0.085, 2.7, 0.59, 3.9, 4.2)
WHITE_CORRELATIONS = (0.48, -0.025, -0.02)  # Of a two-sample sum, at lags of 1 to 3 samples.
# These statistics are of the signal with the high-pass undone. An electrode that comes off changes the offset, and
# the filter's slow decay would hide the noise for many seconds.
LEAK = 1 - math.exp(-2 * math.pi * HIGH_PASS_HZ / FEATURE_RATE_HZ)
QUARTER = FEATURE_RATE_HZ // 4

SECOND = np.dtype(
    [
        ("lost_share", "f8"),
        ("clipped_share", "f8"),
        ("energy", "f8"),
        ("kurtosis", "f8"),
        ("correlations", "f8", 3),
        ("quarter_means", "f8", 4),
        ("quarter_log_energies", "f8", 4),
    ],
    align=True,
)

QUALITY = np.dtype(
    [
        ("count", "i8"),  # Seconds since the last gap or flat line.
        ("clean_s", "i8"),  # Seconds since the last fault of any kind.
        ("mains_run", "i8"),
        ("noise_run", "i8"),
        ("fault", "i8"),  # The latest fault in the window, or GOOD.
        ("leaked", "f8"),  # What the high-pass has taken from `sums`.
        ("sums", "f8", FEATURE_RATE_HZ),
    ],
    align=True,
)


@kernel
def _describe(second: Struct, recent: Floats, quality: Struct) -> float:
    """Fill in one second's statistics and return its EEG power. `recent` starts 3 samples before it."""
    sums, leaked = quality.sums, quality.leaked
    total = smooth_total = smooth_energy = step_squares = step_fourths = 0.0
    for i in range(FEATURE_RATE_HZ):
        sums[i] = recent[i + 3] + recent[i + 2]  # Cancels 50 Hz.
        # Cancels 50 Hz, and also 40 Hz, where 60 Hz lands in a recording made at 100 Hz.
        smooth = 0.1382 * (recent[i] + recent[i + 3]) + 0.3618 * (recent[i + 1] + recent[i + 2])
        smooth_total += smooth
        smooth_energy += smooth * smooth
        square = (recent[i + 3] - recent[i + 2]) ** 2
        step_squares += square
        step_fourths += square * square
    second.kurtosis = FEATURE_RATE_HZ * step_fourths / (step_squares * step_squares + TINY_POWER**2)
    for i in range(FEATURE_RATE_HZ):
        sums[i], leaked = sums[i] + leaked, leaked + LEAK * sums[i]
        total += sums[i]
    quality.leaked = leaked
    mean = total / FEATURE_RATE_HZ
    second.energy = 0.0
    for quarter in range(4):
        part = sums[quarter * QUARTER : (quarter + 1) * QUARTER]
        total, energy = 0.0, TINY_POWER
        for i in range(QUARTER):
            total += part[i]
            part[i] -= mean
            energy += part[i] * part[i]
        second.quarter_means[quarter] = total / QUARTER
        second.quarter_log_energies[quarter] = math.log(energy)
        second.energy += energy
    for lag in range(1, 4):
        second.correlations[lag - 1] = dot(sums[lag:], sums) / second.energy
    return smooth_energy / FEATURE_RATE_HZ - (smooth_total / FEATURE_RATE_HZ) ** 2


@kernel
def _is_noise(seconds: Struct, count: int, limits: tuple[float, ...]) -> bool:
    """Whether the last seconds are as uncorrelated, as steady and as poor in slow waves as white noise."""
    colour = 0.0
    for lag in range(3):
        error = 0.0
        for age in range(NOISE_S):
            error += seconds[(count - age) % WINDOW_S].correlations[lag] - WHITE_CORRELATIONS[lag]
        colour += (error / NOISE_S) ** 2
    if colour >= limits[0]:
        return False
    delta = energy = logs = log_squares = halves = half_squares = kurtosis = 0.0
    first_log = seconds[count % WINDOW_S].quarter_log_energies[0]
    first_mean = seconds[count % WINDOW_S].quarter_means[0]
    for age in range(NOISE_S):
        second = seconds[(count - age) % WINDOW_S]
        means = second.quarter_means
        early, late = (means[0] + means[1]) / 2 - first_mean, (means[2] + means[3]) / 2 - first_mean
        halves += early + late
        half_squares += early * early + late * late
        energy += second.energy
        kurtosis += second.kurtosis / NOISE_S
        for quarter in range(4):
            delta += (means[quarter] - first_mean - (early + late) / 2) ** 2 / second.energy
            logs += second.quarter_log_energies[quarter] - first_log
            log_squares += (second.quarter_log_energies[quarter] - first_log) ** 2
    # The two variance ratios are scaled to be near 1 for white noise.
    delta *= QUARTER * FEATURE_RATE_HZ / 6 / NOISE_S
    drift = (half_squares / 8 - (halves / 8) ** 2) * 2500 * NOISE_S / energy
    unsteadiness = log_squares / 16 - (logs / 16) ** 2
    return bool(delta < limits[1] and unsteadiness < limits[2] ** 2 and drift < limits[3] and kurtosis < limits[4])


@kernel
def _verdict(quality: Struct, seconds: Struct, conditioning: Struct, recent: Floats) -> int:
    if conditioning.gap or conditioning.flat:
        quality.count = quality.mains_run = quality.noise_run = 0
        quality.leaked = 0.0
        return MISSING if conditioning.gap else FLAT
    quality.count += 1
    second = seconds[quality.count % WINDOW_S]
    second.lost_share, second.clipped_share = conditioning.lost_share, conditioning.clipped_share
    eeg_power = _describe(second, recent, quality)
    lost = clipped = 0.0
    for age in range(min(quality.count, WINDOW_S)):
        lost += seconds[(quality.count - age) % WINDOW_S].lost_share / WINDOW_S
        clipped += seconds[(quality.count - age) % WINDOW_S].clipped_share / WINDOW_S
    swamped = conditioning.mains_power > MAX_MAINS_RATIO * eeg_power
    quality.mains_run = min(quality.mains_run + 1, MAINS_S) if swamped else 0
    limits = NOISE_HOLD_LIMITS if quality.noise_run else NOISE_LIMITS
    noisy = quality.count >= NOISE_S and _is_noise(seconds, quality.count, limits)
    quality.noise_run = min(quality.noise_run + 1, LASTING_NOISE_S) if noisy else 0
    # The newest second must share the blame, or a fault would outlast its cause by two windows.
    if lost > MAX_LOST_SHARE + 1e-4 and second.lost_share > MAX_LOST_SHARE / 2:
        return MISSING
    if clipped > MAX_CLIPPED_SHARE + 1e-4 and second.clipped_share > MAX_CLIPPED_SHARE / 2:
        return CLIPPED
    if quality.mains_run >= MAINS_S:
        return MAINS
    return NOISE if noisy else GOOD


@kernel
def judge(quality: Struct, seconds: Struct, conditioning: Struct, recent: Floats) -> None:
    """Judge the newest second. A fault stands until a whole window has passed without one."""
    verdict = _verdict(quality, seconds, conditioning, recent)
    if verdict != GOOD:
        quality.fault = verdict
    if verdict == GOOD or (verdict == NOISE and quality.noise_run < LASTING_NOISE_S):
        quality.clean_s = min(quality.clean_s + 1, LONGEST_WINDOW_S)
    else:
        quality.clean_s = 0
    if verdict == GOOD and quality.clean_s >= WINDOW_S:
        quality.fault = GOOD
