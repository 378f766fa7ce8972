"""The rows that the eyes' classifier is fitted to: real wake as it is, and copies with made-up movements."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats
from training.eyes.made_up_lids import Closure, Host, high_passed
from training.eyes.recordings import EyeRecording, find_closings

COPIES = 14
COPIES_WITHOUT_BLINKS = 2
# The share of copies with each of these.
AS_ANOTHER_AMPLIFIER = 0.4
DRIFTING = 0.7
FILTERED_FURTHER = 0.4
ROUGH_ROAD = 0.25
ONE_SIDE = 0.25

REAL_WAKE_WEIGHT = 4.0
LATE_WEIGHT = 0.5  # Of a look that comes too late for a quick alarm.
LATE_S = 4.0
# Drift makes closings less certain on an amplifier with no high-pass. Most are caught only if they weigh more.
DRIFTING_CLOSING_WEIGHT = 6.0
DELAY_S = 0.2  # Of the trace.


@dataclass(frozen=True, eq=False)
class Examples:
    inputs: Floats
    shut: Flags
    weights: Floats

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        inputs = np.concatenate([part.inputs for part in parts])
        shut = np.concatenate([part.shut for part in parts])
        return cls(inputs, shut, np.concatenate([part.weights for part in parts]))


def _labelled(
    lobes: Floats, usable: Flags, is_high_passed: bool, closures: Sequence[Closure], weight: float
) -> Examples:
    """Other lobes within a closure, and looks that fall on its opening, are neither shut nor open."""
    times_s, inputs = find_closings(lobes, usable, is_high_passed)
    ages_s = inputs[:, 0]
    seen_until_s = times_s - DELAY_S
    peaks_s = seen_until_s - ages_s
    shut = np.zeros(len(inputs), bool)
    unsure = np.zeros(len(inputs), bool)
    for closure in closures:
        is_its_closing = np.abs(peaks_s - closure.start_s) < 0.4
        shut |= is_its_closing & (seen_until_s < closure.end_s)
        is_over = is_its_closing & (seen_until_s > closure.end_s + 0.8)
        unsure |= (peaks_s > closure.start_s - 0.7) & (peaks_s < closure.end_s + 0.3) & ~is_over
    weights = np.where(ages_s < LATE_S, weight, LATE_WEIGHT * weight)
    if not is_high_passed:
        weights[shut] *= DRIFTING_CLOSING_WEIGHT
    kept = shut | ~unsure
    return Examples(inputs[kept].astype(np.float32), shut[kept], weights[kept])


def _copy(recording: EyeRecording, host: Host, rng: np.random.Generator) -> Examples:
    lobes, closures = host.with_movements(rng)
    usable = recording.usable
    is_high_passed = recording.is_high_passed and rng.random() >= AS_ANOTHER_AMPLIFIER
    if not is_high_passed and rng.random() < DRIFTING:
        lobes += host.drift(rng)
    if rng.random() < ROUGH_ROAD:
        lobes += host.rough_road(rng)
    if not is_high_passed and rng.random() < FILTERED_FURTHER:
        lobes = high_passed(lobes, rng.uniform(0.3, 1.5))
    if rng.random() < ONE_SIDE:
        side = [rng.integers(len(lobes))]
        lobes = lobes[side]
        usable = usable[side]
    return _labelled(lobes, usable, is_high_passed, closures, 1.0)


def examples_of(recording: EyeRecording, rng: np.random.Generator) -> Examples:
    host = Host(recording.lobes)
    parts = [_labelled(recording.lobes, recording.usable, recording.is_high_passed, (), REAL_WAKE_WEIGHT)]
    if recording.is_high_passed:
        parts.append(_labelled(recording.lobes + host.drift(rng), recording.usable, False, (), 1.0))
    parts += [_copy(recording, host, rng) for _ in range(COPIES if host.blinks else COPIES_WITHOUT_BLINKS)]
    return Examples.joined(parts)
