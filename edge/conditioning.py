"""Removes the offset from raw samples, bridges lost ones, and notes what was wrong with them."""

import math

import numpy as np

from edge.arrays import Floats, Struct
from edge.compiling import kernel

HIGH_PASS_HZ = 0.1
BRIDGE_S = 0.15  # Three lost Bluetooth packets in a row.
FLAT_S = 1.0
# A step this many times the last second's mean step is an electrode pop or a zeroed packet, not EEG.
JUMP_RATIO = 50.0
# Steps that come near that limit, or many jumps in a second, show that the signal itself has grown. The limit then
# rises, and a filter that has left steps out starts again.
JUMP_HEADROOM = 5.0
MAX_JUMPS = 8
# Larger values would overflow the single-precision runtime when squared; they count as missing.
LARGEST_SAMPLE = 1e12
MAINS_HZ = (50.0, 60.0)

CONDITIONING = np.dtype(
    [
        ("pole", "f8"),
        ("bridge_samples", "i8"),
        ("flat_samples", "i8"),
        ("mains_coefficients", "f8", 2),
        ("previous", "f8"),
        ("level", "f8"),
        ("jump_limit", "f8"),
        ("settling", "i8"),  # Samples since the filter restarted, until it has settled.
        ("missing_run", "i8"),
        ("flat_run", "i8"),
        # What the last second held:
        ("gap", "?"),
        ("flat", "?"),
        ("lost_share", "f8"),
        ("clipped_share", "f8"),
        ("mains_power", "f8"),
    ],
    align=True,
)


def start_conditioning(conditioning: Struct, rate_hz: float) -> None:
    """Set the constants that depend on the sampling rate."""
    conditioning["pole"] = math.exp(-2 * math.pi * HIGH_PASS_HZ / rate_hz)
    conditioning["bridge_samples"] = int(BRIDGE_S * rate_hz)
    conditioning["flat_samples"] = int(FLAT_S * rate_hz) - 1
    conditioning["mains_coefficients"] = [2 * math.cos(2 * math.pi * hz / rate_hz) for hz in MAINS_HZ]
    conditioning["previous"] = math.nan
    conditioning["jump_limit"] = math.inf


@kernel
def condition(conditioning: Struct, samples: Floats) -> None:
    """High-pass one second of raw samples in place.

    The filter integrates the steps between samples, so a step that is left out leaves no transient.
    """
    pole, jump_limit = conditioning.pole, conditioning.jump_limit
    gain = (1 + pole) / 2
    previous, level = conditioning.previous, conditioning.level
    missing_run, flat_run = conditioning.missing_run, conditioning.flat_run
    settling, settled = conditioning.settling, int(1 / (1 - pole))
    gap = flat = False
    lost = jumps = moves = at_top = at_bottom = 0
    top, bottom, activity = -math.inf, math.inf, 0.0
    for i in range(len(samples)):
        sample = samples[i]
        step = sample - previous
        if not abs(sample) < LARGEST_SAMPLE:
            step = 0.0
            lost += 1
            missing_run += 1
            if missing_run > conditioning.bridge_samples:
                gap, previous, settling, flat_run = True, math.nan, 0, 0
        elif step == 0:
            missing_run = 0
            flat_run += 1
            at_top += sample >= top
            at_bottom += sample <= bottom
            if flat_run >= conditioning.flat_samples:
                flat, settling = True, 0
        else:
            if math.isnan(step) or flat_run >= conditioning.flat_samples:
                step, settling = 0.0, 0
            activity += min(abs(step), jump_limit)
            moves += 1
            if abs(step) > jump_limit:
                step = 0.0
                jumps += 1
                if jumps > MAX_JUMPS:
                    jump_limit, settling = math.inf, 0
            elif JUMP_HEADROOM * abs(step) > jump_limit:
                jump_limit, settling = JUMP_HEADROOM * abs(step), 0 if jumps else settling
            if sample > top:
                top, at_top = sample, 0
            if sample < bottom:
                bottom, at_bottom = sample, 0
            previous, missing_run, flat_run = sample, 0, 0
        if settling < settled:  # Subtract the mean so far: the first sample alone is a poor guess at the offset.
            level = (level + step) * settling / (settling + 1)
            settling += 1
        else:
            level = pole * level + gain * step
        samples[i] = level
    conditioning.previous, conditioning.level, conditioning.settling = previous, level, settling
    conditioning.missing_run, conditioning.flat_run = missing_run, flat_run
    conditioning.jump_limit = math.inf if gap or flat or activity == 0 else JUMP_RATIO * activity / moves
    conditioning.gap, conditioning.flat = gap, flat
    conditioning.lost_share = lost / len(samples)
    conditioning.clipped_share = (at_top + at_bottom) / len(samples)
    conditioning.mains_power = _mains_power(samples, conditioning.mains_coefficients)


@kernel
def _mains_power(samples: Floats, coefficients: Floats) -> float:
    """The larger of the powers at 50 and 60 Hz, by Goertzel's recurrence."""
    c50, c60 = coefficients[0], coefficients[1]
    a50 = b50 = a60 = b60 = 0.0
    for i in range(len(samples)):
        a50, b50 = c50 * a50 + (samples[i] - b50), a50
        a60, b60 = c60 * a60 + (samples[i] - b60), a60
    larger = max(a50 * a50 + b50 * b50 - c50 * a50 * b50, a60 * a60 + b60 * b60 - c60 * a60 * b60)
    return float(2 * larger / (len(samples) * len(samples)))
