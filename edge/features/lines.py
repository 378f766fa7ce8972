"""Takes narrow, steady lines out of a window's spectrum, such as a vibration puts there.

A waking rhythm can be as narrow for a moment, but it wanders in pitch and waxes and wanes. A line does neither.
"""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.timing import WINDOW_S
from edge.compiling.kernels import kernel

MAX_LINES = 2  # A line and its strongest harmonic.
FIRST_BIN = 4 * WINDOW_S
END_BIN = 39 * WINDOW_S
LOBE_BINS = 2  # The taper spreads a line over this many bins on each side.
# A line stands this many times above the higher of its two flanks: to be taken up, and to be kept.
LEAST_PROMINENCE = 8.0
KEPT_PROMINENCE = 3.0
# It is steady while it stays this near to where it has been, in bins and in the natural logarithm of its power.
MAX_PITCH_CHANGE = 0.25
MAX_SIZE_CHANGE = 0.5
FOLLOWING = 0.25
STEADY_S = 9
KEEPING_S = 5  # A line that has been steady is removed for this long through windows that blur it.

LINE = np.dtype([("pitch", "f8"), ("size", "f8"), ("steady_s", "i8"), ("kept_s", "i8")], align=True)


@kernel
def _flank(power: Floats, peak: int) -> float:
    """The higher of the mean powers on the two sides of a peak's lobe."""
    below = power[peak - LOBE_BINS - 1] + power[peak - LOBE_BINS - 2] + power[peak - LOBE_BINS - 3]
    above = power[peak + LOBE_BINS + 1] + power[peak + LOBE_BINS + 2] + power[peak + LOBE_BINS + 3]
    return float(max(below, above) / 3 + TINY_POWER)


@kernel
def _most_prominent(power: Floats, first: int, end: int, least: float) -> int:
    """The bin of the peak that stands highest above its flanks, or 0 if none stands `least` times above them."""
    best = 0
    for peak in range(first, end):
        flank = _flank(power, peak)
        if power[peak] > least * flank and power[peak] >= max(power[peak - 1], power[peak + 1]):
            best = peak
            least = power[peak] / flank
    return best


@kernel
def _follow(line: Struct, power: Floats, peak: int) -> None:
    lobe = power[peak - 1] + power[peak] + power[peak + 1]
    pitch = peak + (power[peak + 1] - power[peak - 1]) / lobe
    size = math.log(lobe)
    if abs(pitch - line.pitch) < MAX_PITCH_CHANGE and abs(size - line.size) < MAX_SIZE_CHANGE:
        line.steady_s = min(line.steady_s + 1, STEADY_S)
        line.pitch += FOLLOWING * (pitch - line.pitch)
        line.size += FOLLOWING * (size - line.size)
    else:
        line.steady_s = 1
        line.pitch = pitch
        line.size = size


@kernel
def _flatten(power: Floats, peak: int) -> None:
    floor = _flank(power, peak)
    for index in range(peak - LOBE_BINS, peak + LOBE_BINS + 1):
        power[index] = min(power[index], floor)


@kernel
def _remove_line(line: Struct, power: Floats) -> bool:
    """Follow one line, and say whether it was removed."""
    first = FIRST_BIN
    end = END_BIN
    least = LEAST_PROMINENCE
    if line.kept_s:  # A known line may drift, and may be half hidden by the EEG.
        first = max(int(line.pitch + 0.5) - 1, FIRST_BIN)
        end = min(first + 3, END_BIN)
        least = KEPT_PROMINENCE
    peak = _most_prominent(power, first, end, least)
    if not peak:
        line.steady_s = 0
        line.kept_s = max(line.kept_s - 1, 0)
    else:
        _follow(line, power, peak)
        if line.kept_s or line.steady_s == STEADY_S:
            line.kept_s = KEEPING_S
    if line.kept_s:
        _flatten(power, int(line.pitch + 0.5))
    return bool(line.kept_s > 0)


@kernel
def remove_lines(lines: Struct, power: Floats) -> None:
    """Change a window's power spectrum in place. `lines` is an array of LINE structs."""
    for index in range(len(lines)):
        if not _remove_line(lines[index], power):
            return
