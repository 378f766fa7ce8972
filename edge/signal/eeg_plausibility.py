"""Judges whether what is left without the hum is EEG, and not white noise or a wave that a machine made."""

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.base.timing import FEATURE_RATE_HZ, WINDOW_S, WINDOW_SAMPLES
from edge.compiling.kernels import kernel
from edge.signal.artificial import is_smooth, is_tone, repeats, sharpen
from edge.signal.band_power import FAST, THETA, WHOLE
from edge.signal.faults import GOOD, MAINS, NOISE, TEST_WAVE
from edge.signal.hum import is_learning
from edge.signal.noise import NOISE_SAMPLES, noise_distance

# Hum's power over the rest's: where it is strong, and where its start hides noise from the usual test.
STRONG_HUM_RATIO = 30.0
HUGE_HUM_RATIO = 1e4
# Over theta's power: where the rest is only the error of the subtraction, while that is learning and after.
STARTING_HUM_RATIO = 1e7
MAX_HUM_RATIO = 2e8
WHITE_FAST_SHARE = 0.19  # White noise has 0.3 of its power in the fast band.

NOISE_S = 4
LASTING_NOISE_S = 6  # Briefer noise is usually chewing or talking, and decisions resume as soon as it ends.
# White noise is within the first distance in 98 % of seconds. The wider one holds once noise has been seen, under
# strong hum, and for the first decision after a gap, so that chance does not pass noise as EEG.
NOISE_LIMIT = 30.0
NOISE_HOLD_LIMIT = 60.0
# Between blinks, a forehead's muscle can be quite white. Seconds that are rich in fast waves and yet clearly not white
# earn credit, and all others spend it. With enough, white passes while its power is within these decades of the past.
MUSCLE_EARNS = 3
MUSCLE_NEEDS = 12
MAX_MUSCLE_CREDIT = 40
MUSCLE_DECADES = 0.4

MAX_ONE_WAY_SHARE = 0.9
MAX_EDGE_RATIO = 20.0
EDGES_S = 4  # A square wave or a sawtooth has such an edge in every second.
TONE_S = 3

CONTENT = np.dtype(
    [
        *((name, "i8") for name in ("noise_run", "credit", "tone_run", "edge_run")),
        ("scratch", "f8", 2 * WINDOW_SAMPLES),
    ],
    align=True,
)


@kernel
def hums_strongly(hum: Struct, powers: Floats) -> bool:
    return bool(hum.power > STRONG_HUM_RATIO * powers[WHOLE])


@kernel
def _is_only_hum(hum: Struct, powers: Floats) -> bool:
    if not is_learning(hum):
        return bool(hum.power > MAX_HUM_RATIO * powers[THETA])
    white = powers[FAST] > WHITE_FAST_SHARE * powers[WHOLE] and hum.power > HUGE_HUM_RATIO * powers[WHOLE]
    return bool(white or hum.power > STARTING_HUM_RATIO * powers[THETA])


@kernel
def _is_noisy(content: Struct, amplitude: Struct, count: int, window: Floats, powers: Floats, humming: bool) -> bool:
    if count < NOISE_S:
        content.noise_run = 0
        content.credit = 0
        return False
    recent = window[WINDOW_SAMPLES - NOISE_SAMPLES - 1 :]
    distance = noise_distance(recent, content.scratch[:NOISE_SAMPLES], NOISE_HOLD_LIMIT)
    white = distance < (NOISE_HOLD_LIMIT if humming or content.noise_run or count == WINDOW_S else NOISE_LIMIT)
    muscle = content.credit > MUSCLE_NEEDS and abs(amplitude.fast - amplitude.past_fast) < MUSCLE_DECADES
    content.noise_run = min(content.noise_run + 1, LASTING_NOISE_S) if white and not muscle else 0
    if distance >= NOISE_HOLD_LIMIT and powers[FAST] > WHITE_FAST_SHARE * powers[WHOLE]:
        content.credit = min(content.credit + MUSCLE_EARNS, MAX_MUSCLE_CREDIT)
    elif white or distance >= NOISE_HOLD_LIMIT:
        content.credit = max(content.credit - 1, 0)
    return bool(content.noise_run > 0)


@kernel
def _is_artificial(content: Struct, conditioning: Struct, count: int, window: Floats, powers: Floats) -> bool:
    sharp = content.scratch[: WINDOW_SAMPLES - 2]
    sharpen(window, sharp)
    content.tone_run = min(content.tone_run + 1, TONE_S) if is_tone(sharp[len(sharp) - FEATURE_RATE_HZ :]) else 0
    content.edge_run = min(content.edge_run + 1, EDGES_S) if conditioning.edge_ratio > MAX_EDGE_RATIO else 0
    if content.tone_run == TONE_S or content.edge_run == EDGES_S:
        return True
    if conditioning.one_way_share > MAX_ONE_WAY_SHARE or is_smooth(powers):
        return True
    # The first second after a gap holds the filters' start.
    return count >= WINDOW_S and repeats(
        sharp[FEATURE_RATE_HZ * (count == WINDOW_S) :], content.scratch[WINDOW_SAMPLES:]
    )


@kernel
def judge_content(
    content: Struct, conditioning: Struct, amplitude: Struct, count: int, window: Floats, powers: Floats
) -> int:
    """The verdict on the second that ends the window, which is the `count`th since a gap."""
    humming = hums_strongly(conditioning.hum, powers)
    noisy = _is_noisy(content, amplitude, count, window, powers, humming)
    artificial = _is_artificial(content, conditioning, count, window, powers)
    if _is_only_hum(conditioning.hum, powers) or (humming and (noisy or artificial)):
        return MAINS
    if artificial:
        return TEST_WAVE
    return NOISE if noisy else GOOD
