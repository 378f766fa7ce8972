"""Brings any sampling rate to the one rate that the features use."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.base.timing import FEATURE_RATE_HZ, MAX_RATE_HZ, check_rate
from edge.compiling.kernels import kernel

# A Kaiser-windowed sinc of this length is flat to 43 Hz and 70 dB down from 57 Hz, so 60-Hz mains cannot alias.
FILTER_S = 0.32
KAISER_BETA = 6.76
DELAY_S = FILTER_S / 2 - 1 / FEATURE_RATE_HZ  # The window at t holds the signal up to t - DELAY_S.
# The filter is tabulated at least this finely; a blend of two rows then errs by less than the stop band.
TABLE_RATE_HZ = 6400
TAP_MULTIPLE = 16
MAX_TAPS = math.ceil(FILTER_S * MAX_RATE_HZ) + TAP_MULTIPLE


@dataclass(frozen=True)
class Resampler:
    """A causal polyphase filter that makes `up` samples from every `down`.

    Row r of `taps` serves an output that fell due r / (len(taps) - 1) input samples before the newest one.
    """

    up: int
    down: int
    taps: Floats


def design_resampler(rate_hz: float) -> Resampler:
    """The filter for one input rate. At 100 Hz it only delays, so that every rate gives the same windows."""
    check_rate(rate_hz)
    ratio = FEATURE_RATE_HZ / Fraction(float(rate_hz)).limit_denominator(1000)
    phases = min(ratio.numerator, math.ceil(TABLE_RATE_HZ / rate_hz))
    count = math.ceil(FILTER_S * rate_hz - 1e-3)
    age_s = (np.arange(count)[::-1] + 1 - np.arange(phases + 1)[:, None] / phases) / rate_hz
    offset_s = age_s - FILTER_S / 2
    window = np.i0(KAISER_BETA * np.sqrt(np.maximum(0, 1 - (2 * offset_s / FILTER_S) ** 2)))
    taps = np.sinc(FEATURE_RATE_HZ * offset_s) * window
    return Resampler(ratio.numerator, ratio.denominator, taps / taps.sum(axis=1, keepdims=True))


RESAMPLING = np.dtype(
    [
        ("up", "i8"),
        ("down", "i8"),
        ("lateness", "i8"),  # How long before the newest input the last output fell due, in 1/up samples.
        ("history", "f8", MAX_TAPS + MAX_RATE_HZ + 1),  # The filter's memory, then this second's input.
    ],
    align=True,
)


@kernel
def samples_in_second(resampling: Struct) -> int:
    """How many input samples make up the second now being read. It varies at a fractional rate."""
    return int((FEATURE_RATE_HZ * resampling.down - resampling.lateness + resampling.up - 1) // resampling.up)


@kernel
def dot(left: Floats, right: Floats) -> float:
    """The sum of products over the length of `left`."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def resample(resampling: Struct, taps: Floats, output: Floats) -> None:
    """Filter the second that stands in `history` after the filter's memory into 100 samples."""
    phases = taps.shape[0] - 1
    count = taps.shape[1]
    history = resampling.history
    up = resampling.up
    lateness = resampling.lateness
    whole = resampling.down // up
    part = resampling.down % up
    start = 0
    for i in range(FEATURE_RATE_HZ):
        start += whole
        lateness -= part
        if lateness < 0:
            lateness += up
            start += 1
        recent = history[start : start + count]
        if phases == up:
            output[i] = dot(taps[lateness], recent)
        else:
            position = lateness * phases / up
            row = int(position)
            early = dot(taps[row], recent)
            output[i] = early + (position - row) * (dot(taps[row + 1], recent) - early)
    resampling.lateness = lateness
    newest = history[start:]
    for i in range(count):
        history[i] = newest[i]
