"""Removes offset and hum from raw samples, bridges lost ones, and notes what was wrong with them."""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.compiling.kernels import kernel, recurrence
from edge.signal.hum import HUM, learn_hum, listen, next_hum, start_hum

HIGH_PASS_HZ = 0.1
BRIDGE_S = 0.5  # A tenth of a window. Holding the level for that long lowers every band alike.
FLAT_S = 1.0
# A step this many times the last second's mean step is an electrode pop or a zeroed packet, not EEG.
JUMP_RATIO = 50.0
# Steps that come near that limit, or many jumps in a second, show that the signal itself has grown. The limit then
# rises, and a filter that has left steps out starts again.
JUMP_HEADROOM = 5.0
MAX_JUMPS = 8
# Larger values would overflow the single-precision runtime when squared; they count as missing.
LARGEST_SAMPLE = 1e12

CONDITIONING = np.dtype(
    [
        ("pole", "f8"),
        ("bridge_samples", "i8"),
        ("flat_samples", "i8"),
        ("hum", HUM),
        ("previous", "f8"),
        ("previous_hum", "f8"),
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
        ("edge_ratio", "f8"),  # The largest step over the mean one. Steps to and from a zeroed packet are left out.
        ("one_way_share", "f8"),  # Of the steps between samples, how many more go one way than the other.
    ],
    align=True,
)


def start_conditioning(conditioning: Struct, rate_hz: float) -> None:
    """Set the constants that depend on the sampling rate."""
    conditioning["pole"] = math.exp(-2 * math.pi * HIGH_PASS_HZ / rate_hz)
    conditioning["bridge_samples"] = int(BRIDGE_S * rate_hz)
    conditioning["flat_samples"] = int(FLAT_S * rate_hz) - 1
    start_hum(conditioning["hum"], rate_hz)
    conditioning["previous"] = math.nan
    conditioning["jump_limit"] = math.inf


@kernel
def _inspect(conditioning: Struct, samples: Floats) -> None:
    """Note how many raw samples are lost or sit at the second's extremes, and how the rest move."""
    top = -math.inf
    bottom = math.inf
    previous = conditioning.previous
    lost = 0
    at_top = 0
    at_bottom = 0
    rises = 0
    falls = 0
    edge = 0.0
    travel = 0.0
    for i in range(len(samples)):
        sample = samples[i]
        if not abs(sample) < LARGEST_SAMPLE:
            lost += 1
            continue
        at_top = 0 if sample > top else at_top + (sample == top)
        at_bottom = 0 if sample < bottom else at_bottom + (sample == bottom)
        rises = rises + (sample > previous)
        falls = falls + (sample < previous)
        size = abs(sample - previous) if abs(sample * previous) > 0 else 0.0
        edge = max(edge, size)
        travel = travel + size
        top = max(top, sample)
        bottom = min(bottom, sample)
        previous = sample
    conditioning.lost_share = lost / len(samples)
    conditioning.clipped_share = (at_top + at_bottom) / len(samples)
    conditioning.edge_ratio = edge * (rises + falls) / (travel + TINY_POWER)
    conditioning.one_way_share = abs(rises - falls) / max(rises + falls, 1)


@recurrence
def condition(conditioning: Struct, samples: Floats) -> None:
    """Subtract the hum from one second of raw samples, and high-pass them, in place.

    The filter integrates the steps between samples, so a step that is left out leaves no transient.
    """
    _inspect(conditioning, samples)
    pole = conditioning.pole
    jump_limit = conditioning.jump_limit
    hum = conditioning.hum
    gain = (1 + pole) / 2
    previous = conditioning.previous
    previous_hum = conditioning.previous_hum
    level = conditioning.level
    missing_run = conditioning.missing_run
    flat_run = conditioning.flat_run
    settling = conditioning.settling
    settled = int(1 / (1 - pole))
    gap = False
    flat = False
    jumps = 0
    moves = 0
    activity = 0.0
    for i in range(len(samples)):
        sample = samples[i]
        step = 0.0
        expected_hum = next_hum(hum) if hum.following else 0.0
        if not abs(sample) < LARGEST_SAMPLE:
            missing_run += 1
            if missing_run > conditioning.bridge_samples:
                gap = True
                previous = math.nan
                settling = 0
                flat_run = 0
        else:
            restarts = math.isnan(previous) or flat_run >= conditioning.flat_samples
            flat_run = flat_run + 1 if sample == previous else 0
            flat |= flat_run >= conditioning.flat_samples
            if restarts or flat_run >= conditioning.flat_samples:
                settling = 0
            else:
                step = (sample - previous) - (expected_hum - previous_hum)
            activity += min(abs(step), jump_limit)
            moves += flat_run == 0
            if abs(step) > jump_limit:
                step = 0.0
                jumps += 1
                if jumps > MAX_JUMPS:
                    jump_limit = math.inf
                    settling = 0
            elif JUMP_HEADROOM * abs(step) > jump_limit:
                jump_limit = JUMP_HEADROOM * abs(step)
                settling = 0 if jumps else settling
            if hum.following and not missing_run:
                learn_hum(hum, step)
            previous = sample
            previous_hum = expected_hum
            missing_run = 0
        listen(hum, step)
        if settling < settled:  # Subtract the mean so far: the first sample alone is a poor guess at the offset.
            level = (level + step) * settling / (settling + 1)
            settling += 1
        else:
            level = pole * level + gain * step
        # Following lifts the fast waves by this much of each step.
        samples[i] = level - hum.pull / 2 * step if hum.following else level
    conditioning.previous = previous
    conditioning.previous_hum = previous_hum
    conditioning.level = level
    conditioning.missing_run = missing_run
    conditioning.flat_run = flat_run
    conditioning.settling = settling
    conditioning.jump_limit = math.inf if gap or flat or activity == 0 else JUMP_RATIO * activity / moves
    conditioning.gap = gap
    conditioning.flat = flat
