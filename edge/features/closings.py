"""Finds the lobes that may be the lids closing, and describes each to the classifier.

Every input is a ratio, so gain cancels. Places and lengths are in samples of the lids' trace.
"""

import math

from edge.base.arrays import Floats, Struct
from edge.compiling.kernels import kernel
from edge.features.lids import LID_RATE_HZ, TRACE_SAMPLES, TRAVEL_PER_SAMPLE, furthest, moved

SECOND = LID_RATE_HZ
NOW = TRACE_SAMPLES
# A closing is judged each second while its age lies between these.
YOUNGEST = 2 * SECOND + 5
OLDEST = 8 * SECOND
HALF_LOBE = 3
HALF_CLOSING = 8
MOST_CLOSINGS_AT_ONCE = OLDEST // 2
BEFORE = 3 * SECOND + 15
UNDERSHOOT = 12  # A blink has come back within this.

LEAST_OF_BLINK = 0.3
LEAST_OF_BACKGROUND = 6.0
PLAIN_RETURN = 0.8  # Of the closing. After this the lids are open, and no classifier need be asked.
LARGEST_INPUT = 7.9

# A long blink closes the lids nearly as far as a blink does, and opens them 0.5 to 2 s later.
LONG_BLINK_SIZE = 0.8
LONG_BLINK_RETURN = 0.5

INPUT_NAMES = (
    "age_s",
    "high_passed",
    "prominence",
    "height_of_blink",
    "speed",
    "sharpness",
    "early_share",
    "disagreement",
    "net_soon",
    "net_at_2_s",
    "net_now",
    "undershoot",
    "sharp_undershoot",
    "quick_return",
    "sharp_return",
    "slow_return",
    "return_of_blink",
    "later_lobe",
    "sharp_later_lobe",
    "later_unrest",
    "earlier_opening",
    "sharp_earlier_opening",
    "earlier_net",
    "earlier_lobe",
)
INPUT_COUNT = len(INPUT_NAMES)


@kernel
def _lobe(lids: Struct, middle: int) -> float:
    return moved(lids, middle - HALF_LOBE, middle + HALF_LOBE + 1)


@kernel
def first_peak(lids: Struct) -> int:
    """The oldest place at which a closing can be judged, with all that followed it seen."""
    return int(NOW - min(OLDEST, SECOND * lids.seen_s - UNDERSHOOT))


@kernel
def closing_step(lids: Struct, blinks: Struct, peak: int) -> float:
    """How far the lids closed in a lobe that peaks here, or 0 if none does that could have shut them."""
    lobe = _lobe(lids, peak)
    if lobe <= _lobe(lids, peak - 1) or lobe < _lobe(lids, peak + 1):
        return 0.0
    step = max(lobe, moved(lids, peak - HALF_CLOSING, peak + HALF_CLOSING))
    if step < max(LEAST_OF_BLINK * blinks.size, LEAST_OF_BACKGROUND * lids.background):
        return 0.0
    for middle in range(peak - HALF_CLOSING, peak + HALF_CLOSING):
        if _lobe(lids, middle) > lobe:
            return 0.0
    return step


@kernel
def has_reopened(lids: Struct, peak: int, step: float) -> bool:
    return furthest(lids, peak, NOW, 5, -1.0) > PLAIN_RETURN * step


@kernel
def is_long_blink(lids: Struct, blinks: Struct, peak: int, step: float) -> bool:
    if not blinks.size or step < LONG_BLINK_SIZE * blinks.size:
        return False
    if furthest(lids, peak, peak + UNDERSHOOT, 6, -1.0) > LONG_BLINK_RETURN / 2 * step:
        return False
    return furthest(lids, peak + UNDERSHOOT, peak + YOUNGEST, 8, -1.0) > LONG_BLINK_RETURN * step


@kernel
def _rms(values: Floats, start: int, end: int) -> float:
    total = 0.0
    for index in range(start, end):
        total += values[index] ** 2
    return math.sqrt(total / (end - start))


@kernel
def _sharpest(lids: Struct, start: int, end: int, direction: float) -> float:
    """The most that a fifth of a second stands out from the time on either side. Drift is too slow to count."""
    most = 0.0
    for middle in range(start, min(end, NOW - 5)):
        lobe = 2 * moved(lids, middle - 2, middle + 3) - moved(lids, middle - 5, middle + 5)
        most = max(most, direction * lobe)
    return most


@kernel
def describe_closing(lids: Struct, blinks: Struct, peak: int, step: float, inputs: Floats) -> None:
    """Write the inputs in the order of INPUT_NAMES."""
    start = peak - HALF_CLOSING
    end = peak + HALF_CLOSING
    later = peak + UNDERSHOOT
    height = furthest(lids, start, end, 1, 1.0) / TRAVEL_PER_SAMPLE
    inputs[0] = (NOW - peak) / SECOND
    inputs[1] = lids.sides[0].is_high_passed
    # The lobe itself
    inputs[2] = math.log(step / lids.background)
    inputs[3] = height / blinks.height if blinks.size else 0.0
    inputs[4] = height / step
    inputs[5] = _sharpest(lids, start, end, 1.0) / step
    inputs[6] = moved(lids, start, peak) / step
    inputs[7] = _rms(lids.difference, start, end) / height
    # Whether the lids stayed down
    inputs[8] = moved(lids, start, peak + 15) / step
    inputs[9] = moved(lids, start, peak + 2 * SECOND) / step
    inputs[10] = moved(lids, start, NOW) / step
    inputs[11] = furthest(lids, peak, later + 6, 4, -1.0) / step
    inputs[12] = _sharpest(lids, peak, later, -1.0) / step
    inputs[13] = furthest(lids, later, NOW, 5, -1.0) / step
    inputs[14] = _sharpest(lids, later, NOW, -1.0) / step
    inputs[15] = furthest(lids, peak, NOW, 16, -1.0) / step
    inputs[16] = furthest(lids, peak, NOW, 6, -1.0) / blinks.size if blinks.size else 0.0
    # Shut eyes neither blink nor glance.
    inputs[17] = furthest(lids, end, NOW, 4, 1.0) / step
    inputs[18] = _sharpest(lids, later, NOW, 1.0) / step
    inputs[19] = _rms(lids.lobes, later + 6, NOW) / lids.background
    # A glance that comes back is a closing too.
    inputs[20] = furthest(lids, peak - BEFORE, peak, 6, -1.0) / step
    inputs[21] = _sharpest(lids, peak - BEFORE, start, -1.0) / step
    inputs[22] = moved(lids, start - 2 * SECOND, start) / step
    inputs[23] = furthest(lids, start - 20, start + 2, 4, 1.0) / step
    for index in range(INPUT_COUNT):
        inputs[index] = min(max(inputs[index], -LARGEST_INPUT), LARGEST_INPUT)
