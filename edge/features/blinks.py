"""Learns the sign and the size of a wearer's lid movements from their blinks."""

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.compiling.kernels import kernel
from edge.features.lids import LID_RATE_HZ, TRACE_SAMPLES, furthest, turn_over

REMEMBERED = 12
LEAST_BLINKS = 2  # To know a size.
LEAST_TO_TURN = 3  # Blinks of the other sign, which must also be twice as large in all.
LEAST_PROMINENCE = 6.0  # Over the background.
# In samples of the trace.
QUICK = 3  # The fastest part of a blink's closing.
RISE = 4
FALL = 13  # In which a blink has come back.
CALM = 12  # Before it.
LEAST_RETURN = 0.35
FIRST_PEAK = TRACE_SAMPLES - FALL - LID_RATE_HZ

BLINKS = np.dtype(
    [
        # The newest first. Those of the other sign are below 0.
        ("sizes", "f8", REMEMBERED),  # How far each closed the lids.
        ("heights", "f8", REMEMBERED),
        # Those of a typical one, or 0 while that is unknown.
        ("size", "f8"),
        ("height", "f8"),
        ("found", "i8"),  # In all.
    ],
    align=True,
)


@kernel
def _typical(values: Floats) -> float:
    """A median of the positive values, in which each weighs its size. So small, doubtful ones count for little."""
    total = 0.0
    for value in values:
        total += max(value, 0.0)
    typical = 0.0
    for value in values:
        below = 0.0
        for other in values:
            if 0 < other <= value:
                below += other
        if value > 0 and below >= 0.45 * total and (value < typical or not typical):
            typical = value
    return typical


@kernel
def sum_up(lids: Struct, blinks: Struct) -> None:
    """Set the sign and the typical blink from those that are remembered."""
    opposed_count = 0
    lead = 0.0
    for size in blinks.sizes:
        opposed_count += size < 0
        lead += size if size < 0 else 2 * size
    if opposed_count >= LEAST_TO_TURN and lead < 0:
        turn_over(lids)
        for index in range(REMEMBERED):
            blinks.sizes[index] = -blinks.sizes[index]
            blinks.heights[index] = -blinks.heights[index]
    count = 0
    for size in blinks.sizes:
        count += size > 0
    if count >= LEAST_BLINKS:
        blinks.size = _typical(blinks.sizes)
        blinks.height = _typical(blinks.heights)


@kernel
def _blink_size(lids: Struct, peak: int) -> float:
    """How far a blink that peaks here closed the lids, with its sign; or 0 if this is no blink."""
    height = lids.lobes[peak]
    if abs(height) < LEAST_PROMINENCE * lids.background:
        return 0.0
    direction = 1.0 if height > 0 else -1.0
    for index in range(peak - CALM, peak + RISE):
        share = lids.lobes[index] / height
        if share > 1 or (index < peak and share < -0.5):  # This is no peak, or is an earlier lobe's return.
            return 0.0
    size = furthest(lids, peak - RISE, peak + RISE, 2 * RISE - 2, direction)
    size = max(size, furthest(lids, peak - RISE, peak + RISE, QUICK + 1, direction))
    back = furthest(lids, peak, peak + FALL, 2 * RISE - 1, -direction)
    return direction * size if back > LEAST_RETURN * size and abs(lids.difference[peak]) < abs(height) else 0.0


@kernel
def learn_blinks(lids: Struct, blinks: Struct) -> bool:
    """Look at the newest second whose blinks are over, and say whether it held a full one."""
    blinked = False
    for peak in range(FIRST_PEAK, FIRST_PEAK + LID_RATE_HZ):
        size = _blink_size(lids, peak)
        if not size:
            continue
        for index in range(REMEMBERED - 1, 0, -1):
            blinks.sizes[index] = blinks.sizes[index - 1]
            blinks.heights[index] = blinks.heights[index - 1]
        blinks.sizes[0] = size
        blinks.heights[0] = lids.lobes[peak]
        blinks.found += 1
        sum_up(lids, blinks)
        blinked |= 2 * blinks.sizes[0] > blinks.size
    return blinked
