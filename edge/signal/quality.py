"""Judges each second of one electrode's signal, and keeps a fault standing until its window is clean."""

import math

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.base.timing import LONGEST_WINDOW_S, WINDOW_S
from edge.compiling.kernels import kernel
from edge.signal.amplitude import AMPLITUDE, ARTEFACT, SETTLED, STEADY, judge_amplitude, remember_amplitude
from edge.signal.band_power import SLOW, THETA, WHOLE
from edge.signal.eeg_plausibility import CONTENT, LASTING_NOISE_S, hums_strongly, judge_content
from edge.signal.faults import CLIPPED, COLLAPSED, FILTERED, FLAT, GOOD, LARGE, MISSING, NOISE, TEST_WAVE
from edge.signal.hum import spoils_eeg

MAX_LOST_SHARE = 0.15
# Hum that clips even a little is folded all over the EEG's bands.
MAX_CLIPPED_SHARE = 0.15
MAX_CLIPPED_HUM_SHARE = 0.05

# Slow waves against theta, in decades of power. Real EEG's running mean stays above -1.15, even on a Muse.
BALANCE_S = 30
FILTERED_DECADES = -1.35
UNFILTERED_DECADES = -1.0

QUALITY = np.dtype(
    [
        ("count", "i8"),  # Seconds since the last gap or flat line.
        ("clean_s", "i8"),  # Seconds since the last fault that stands for a window.
        ("calm_s", "i8"),  # Seconds since that, or since an artefact.
        ("fault", "i8"),  # The latest fault in the window, or GOOD.
        ("steadiness", "i8"),  # What the window may be used for.
        ("balance_s", "i8"),
        ("balance", "f8"),
        ("filtered", "?"),
        ("lost_shares", "f8", WINDOW_S),
        ("clipped_shares", "f8", WINDOW_S),
        ("amplitude", AMPLITUDE),
        ("content", CONTENT),
    ],
    align=True,
)


@kernel
def _exceeds(shares: Floats, count: int, share: float, limit: float) -> bool:
    """Add a second's share to the window's. That second must share the blame, or a fault would outlast its cause."""
    shares[count % WINDOW_S] = share
    total = 0.0
    for age in range(min(count, WINDOW_S)):
        total += shares[(count - age) % WINDOW_S] / WINDOW_S
    return total > limit + 1e-4 and share > limit / 2


@kernel
def _weigh_slow_waves(quality: Struct, powers: Floats) -> None:
    quality.balance_s = min(quality.balance_s + 1, BALANCE_S)
    quality.balance += (math.log10(powers[SLOW] / powers[THETA]) - quality.balance) / quality.balance_s
    limit = UNFILTERED_DECADES if quality.filtered else FILTERED_DECADES
    quality.filtered = quality.balance_s >= WINDOW_S - 1 and quality.balance < limit


@kernel
def _verdict(quality: Struct, conditioning: Struct, window: Floats, powers: Floats) -> int:
    amplitude = quality.amplitude
    quality.count = 0 if conditioning.gap or conditioning.flat else quality.count + 1
    if not quality.count:
        return MISSING if conditioning.gap else FLAT
    size = judge_amplitude(amplitude, powers) if quality.count > 1 else GOOD  # The first holds the filters' start.
    verdict = judge_content(quality.content, conditioning, amplitude, quality.count, window, powers)
    limit = MAX_CLIPPED_HUM_SHARE if hums_strongly(conditioning.hum, powers) else MAX_CLIPPED_SHARE
    if _exceeds(quality.clipped_shares, quality.count, conditioning.clipped_share, limit):
        verdict = CLIPPED
    if _exceeds(quality.lost_shares, quality.count, conditioning.lost_share, MAX_LOST_SHARE):
        verdict = MISSING
    if quality.count > 1:
        remember_amplitude(amplitude, verdict == GOOD)
        if verdict == GOOD and size == GOOD and amplitude.steadiness == STEADY:
            _weigh_slow_waves(quality, powers)
    if size != GOOD and (verdict == GOOD or (size != COLLAPSED and verdict in (NOISE, TEST_WAVE))):
        return size
    return FILTERED if verdict == GOOD and quality.filtered else verdict


@kernel
def judge(quality: Struct, conditioning: Struct, window: Floats, powers: Floats) -> None:
    """Judge the second that ends the window. A fault stands until a window passes without one.

    Two are over as soon as their second is: brief noise, and a jolt.
    """
    amplitude = quality.amplitude
    amplitude.steadiness = STEADY
    amplitude.jolt = False
    verdict = _verdict(quality, conditioning, window, powers)
    stands = verdict != GOOD and not (verdict == NOISE and quality.content.noise_run < LASTING_NOISE_S)
    quality.clean_s = 0 if stands else min(quality.clean_s + 1, LONGEST_WINDOW_S)
    longest_s = WINDOW_S if amplitude.steadiness == SETTLED else LONGEST_WINDOW_S
    disturbed = stands or amplitude.steadiness == ARTEFACT or spoils_eeg(conditioning.hum, powers[WHOLE])
    quality.calm_s = 0 if disturbed else min(quality.calm_s + 1, longest_s)
    quality.steadiness = (
        ARTEFACT if quality.calm_s < WINDOW_S and amplitude.steadiness == STEADY else amplitude.steadiness
    )
    if verdict != GOOD or quality.clean_s >= WINDOW_S:
        quality.fault = LARGE if verdict == GOOD and amplitude.jolt else verdict
