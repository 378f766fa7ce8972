"""Judges an electrode's amplitude: against its own past in any unit, and against what EEG can be in µV."""

import math

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.compiling.kernels import kernel
from edge.signal.band_power import FAST, WHOLE
from edge.signal.faults import COLLAPSED, GOOD, LARGE, SMALL

# In µV rms. One second over the limit is a jolt, and over at once. Most of five are a fault that stands.
LARGEST_UV = 110.0
SMALLEST_UV = 0.3
SMALLEST_IN_ANY_UNIT = 3e-9  # Rounding error, even if the unit is volts.
RECENT_S = 5

# The rest are in decades of power from the past: the running mean of the good seconds' logarithms.
PAST_S = 60
ARTEFACT_DECADES = 2.5
SURGE_DECADES = 4.0
COLLAPSE_DECADES = 3.0
TAIL_DECADES = 0.7  # An artefact's tail counts with it while it is above this, for a few seconds.
# A change that outlasts the past itself is a refitted electrode or another gain, unless it is this deep.
DEAD_DECADES = 5.5
# A past that is still short and was this much louder than now was the headset being put on.
SETTLING_DECADES = 1.3

# What a window may be used for. One that holds an artefact enters no baseline; one after settling follows a refit.
STEADY, ARTEFACT, SETTLED = range(3)

AMPLITUDE = np.dtype(
    [
        ("in_microvolts", "?"),
        ("possible", "?"),  # Whether EEG could have the last second's amplitude.
        ("jolt", "?"),  # Whether that second alone is too large to judge.
        *((name, "i8") for name in ("seen_s", "changed_run", "settling_run", "large_seconds", "tail_s", "steadiness")),
        *((name, "f8") for name in ("whole", "fast", "past_whole", "past_fast")),
    ],
    align=True,
)


@kernel
def _against_limits(amplitude: Struct, power: float) -> int:
    amplitude.large_seconds = (2 * amplitude.large_seconds + amplitude.jolt) % (1 << RECENT_S)  # A bit for each.
    count = 0
    for age in range(RECENT_S):
        count += (amplitude.large_seconds >> age) & 1
    if amplitude.jolt and 2 * count > RECENT_S:
        return LARGE
    smallest = SMALLEST_UV if amplitude.in_microvolts else SMALLEST_IN_ANY_UNIT
    return SMALL if power < smallest * smallest else GOOD


@kernel
def _rise(amplitude: Struct) -> float:
    return float(amplitude.whole - amplitude.past_whole) if amplitude.seen_s else 0.0


@kernel
def judge_amplitude(amplitude: Struct, powers: Floats) -> int:
    """The verdict on one second."""
    amplitude.whole = math.log10(powers[WHOLE])
    amplitude.fast = math.log10(powers[FAST])
    amplitude.jolt = amplitude.in_microvolts and powers[WHOLE] > LARGEST_UV * LARGEST_UV
    amplitude.tail_s = amplitude.tail_s - 1 if amplitude.tail_s and _rise(amplitude) > TAIL_DECADES else 0
    if amplitude.jolt or _rise(amplitude) > ARTEFACT_DECADES:
        amplitude.tail_s = RECENT_S
    amplitude.steadiness = ARTEFACT if amplitude.tail_s else STEADY
    verdict = _against_limits(amplitude, powers[WHOLE])
    amplitude.possible = verdict == GOOD and not amplitude.jolt
    if verdict != GOOD:
        return verdict
    if _rise(amplitude) > SURGE_DECADES:
        return LARGE
    return COLLAPSED if _rise(amplitude) < -COLLAPSE_DECADES else GOOD


@kernel
def remember_amplitude(amplitude: Struct, looks_like_eeg: bool) -> None:
    """Add the judged second to the past, or drop the past if that was what misled."""
    rise = _rise(amplitude)
    plausible = looks_like_eeg and amplitude.possible
    changed = rise > ARTEFACT_DECADES or -DEAD_DECADES < rise < -COLLAPSE_DECADES
    amplitude.changed_run = amplitude.changed_run + 1 if plausible and changed else 0
    quieter = -DEAD_DECADES < rise < -SETTLING_DECADES
    amplitude.settling_run = amplitude.settling_run + 1 if plausible and quieter and amplitude.seen_s < PAST_S else 0
    if amplitude.changed_run > max(amplitude.seen_s, RECENT_S) or amplitude.settling_run >= RECENT_S:
        amplitude.seen_s = 0
        amplitude.changed_run = 0
        amplitude.settling_run = 0
        amplitude.steadiness = SETTLED
    elif plausible and amplitude.steadiness == STEADY and rise > -COLLAPSE_DECADES and not amplitude.settling_run:
        amplitude.seen_s = min(amplitude.seen_s + 1, PAST_S)
        amplitude.past_whole += (amplitude.whole - amplitude.past_whole) / amplitude.seen_s
        amplitude.past_fast += (amplitude.fast - amplitude.past_fast) / amplitude.seen_s
