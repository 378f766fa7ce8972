"""Turns the lids' trace into a second's evidence: that the eyes are shut, have opened, or blinked slowly."""

from typing import NamedTuple

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, Struct
from edge.base.timing import FEATURE_RATE_HZ
from edge.compiling.kernels import entry_point, kernel
from edge.decision.odds import to_log_odds, to_probability
from edge.features.blinks import BLINKS, REMEMBERED, learn_blinks, sum_up
from edge.features.closings import (
    INPUT_COUNT,
    NOW,
    SECOND,
    YOUNGEST,
    closing_step,
    describe_closing,
    first_peak,
    has_reopened,
    is_long_blink,
)
from edge.features.lids import LIDS, NEWEST_SECOND, add_second, filter_side, furthest
from edge.models.evaluator import classify

# A closing that nothing has undone gains this much in log-odds each second, from GROWING_FROM_S on.
GROWTH = 0.2
GROWING_FROM_S = 3.5
# With no high-pass, an amplifier's drift makes every closing less certain. At a Muse's threshold most would be missed.
DRIFT_ALLOWANCE = 0.6
FOLLOWED_P = 0.1  # A closing as likely as this is the one whose opening is awaited.
OPENING_SHARE = 0.45  # Of that closing.
OPENING_SAMPLES = 9

EYES = np.dtype(
    [
        ("lids", LIDS),
        ("blinks", BLINKS),
        ("code_at", "i8"),  # Where the classifier starts in the model's program.
        ("data_at", "i8"),
        ("shut_step", "f8"),
        ("inputs", "f8", INPUT_COUNT),
        ("p", "f8", 1),
    ],
    align=True,
)


class BlinkSize(NamedTuple):
    """A wearer's typical blink, in the signal's unit. It is below 0 if its sign is the opposite of the maker's."""

    size: float
    height: float


@kernel
def shut_odds(p: float, age_s: float, is_high_passed: bool) -> float:
    """The log-odds that the eyes are shut, from the classifier's probability."""
    odds = to_log_odds(p) + GROWTH * max(age_s - GROWING_FROM_S, 0.0)
    return odds if is_high_passed else odds + DRIFT_ALLOWANCE


@kernel
def _weigh_closing(
    eyes: Struct, evaluation: Struct, code: Integers, data: Floats, peak: int, step: float, evidence: Struct
) -> None:
    describe_closing(eyes.lids, eyes.blinks, peak, step, eyes.inputs)
    # As slices these have the type of the EEG's, so that the evaluator is compiled once.
    classify(evaluation, code[eyes.code_at :], data[eyes.data_at :], eyes.inputs[:], eyes.p[:])
    age_s = (NOW - peak) / SECOND
    p = to_probability(shut_odds(eyes.p[0], age_s, eyes.lids.sides[0].is_high_passed))
    if p <= evidence.shut_p:
        return
    evidence.shut_p = p
    evidence.shut_s = age_s
    if p >= FOLLOWED_P:
        eyes.shut_step = step


@kernel
def judge_eyes(eyes: Struct, evaluation: Struct, code: Integers, data: Floats, evidence: Struct) -> None:
    """Call it when the lids' trace has gained a second."""
    lids = eyes.lids
    blinked = learn_blinks(lids, eyes.blinks)
    opening = furthest(lids, NEWEST_SECOND - OPENING_SAMPLES, NOW, OPENING_SAMPLES, -1.0)
    evidence.opened = blinked or opening > OPENING_SHARE * eyes.shut_step
    evidence.long_blink = False
    evidence.shut_p = 0.0
    for peak in range(first_peak(lids), NOW - YOUNGEST):
        step = closing_step(lids, eyes.blinks, peak)
        if not step:
            continue
        if peak >= NOW - YOUNGEST - SECOND and is_long_blink(lids, eyes.blinks, peak, step):
            evidence.long_blink = True
        if not has_reopened(lids, peak, step):
            _weigh_closing(eyes, evaluation, code, data, peak, step, evidence)


@entry_point
def set_blinks(state: Struct, size: float, height: float) -> None:
    """Take a BlinkSize, as if each blink that is remembered had been so."""
    eyes = state[0]
    sign = -1.0 if eyes.lids.turned else 1.0
    for index in range(REMEMBERED):
        eyes.blinks.sizes[index] = sign * size
        eyes.blinks.heights[index] = sign * height
    sum_up(eyes.lids, eyes.blinks)


@entry_point
def list_closings(state: Struct, samples: Floats, usable: Flags, rows: Floats) -> int:
    """For fitting: write the time and the inputs of each closing that `judge_eyes` would weigh, and count them."""
    lids = state[0].lids
    blinks = state[0].blinks
    count = 0
    for second in range(usable.shape[1]):
        for side in range(len(samples)):
            filter_side(lids.sides[side], samples[side, second * FEATURE_RATE_HZ :])
        add_second(lids, usable[0, second], len(samples) > 1 and usable[1, second])
        learn_blinks(lids, blinks)
        for peak in range(first_peak(lids), NOW - YOUNGEST):
            step = closing_step(lids, blinks, peak)
            if step and not has_reopened(lids, peak, step):
                rows[count, 0] = second + 1
                describe_closing(lids, blinks, peak, step, rows[count, 1:])
                count += 1
    return count
