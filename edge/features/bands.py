"""The `bands` set: ten band powers of a window in which blinks and jolts have been turned down."""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.timing import WINDOW_S, WINDOW_SAMPLES
from edge.compiling.kernels import kernel
from edge.features.fft import WINDOW_ROOTS, WINDOW_TAPER, mean_of, power_spectrum
from edge.features.lines import remove_lines

# 21 to 23 Hz is left out because mains aliases there in 128-Hz recordings, and 40 Hz because it does at 100 Hz.
BANDS_HZ = ((0.6, 2), (2, 4), (4, 6), (6, 8), (8, 10), (10, 12), (12, 15), (15, 21), (23, 30), (30, 39))
BAND_BINS = np.rint(np.array(BANDS_HZ) * WINDOW_S).astype(np.int64)
BAND_COUNT = len(BANDS_HZ)
COLUMNS = (*(f"hz{low:g}_{high:g}" for low, high in BANDS_HZ), "burst")

BLOCKS = 20
BLOCK_SAMPLES = WINDOW_SAMPLES // BLOCKS
LOUDNESS_LIMIT = 1.5  # No quarter second may be louder than this many times the median one.
_RAMP = np.arange(BLOCK_SAMPLES) / BLOCK_SAMPLES


@kernel
def _median(values: Floats) -> float:
    """The median of BLOCKS values, found by ranking: no branch depends on the data."""
    lower = -math.inf
    upper = -math.inf
    for i in range(BLOCKS):
        below = 0
        for j in range(BLOCKS):
            below += values[j] < values[i]
        lower = max(lower, values[i] if below < BLOCKS // 2 else -math.inf)
        upper = max(upper, values[i] if below <= BLOCKS // 2 else -math.inf)
    return (lower + upper) / 2


@kernel
def bands(window: Floats, fft: Struct, lines: Struct, features: Floats) -> None:
    """log10 of each band's power, then `burst`: log10 of the loudest block's amplitude over the median's."""
    frame = fft.frame
    loudness = fft.power[:BLOCKS]
    mean = mean_of(window)
    for i in range(WINDOW_SAMPLES):
        frame[i] = window[i] - mean
    loudest = 0.0
    for block in range(BLOCKS):
        part = frame[block * BLOCK_SAMPLES : (block + 1) * BLOCK_SAMPLES]
        energy = TINY_POWER
        for i in range(BLOCK_SAMPLES - 1):
            energy += (part[i] + part[i + 1]) ** 2  # The sum of neighbours cancels 50 Hz.
        loudness[block] = math.sqrt(energy)
        loudest = max(loudest, loudness[block])
    typical = _median(loudness)
    features[BAND_COUNT] = math.log10(loudest / typical)

    # The gain runs in straight lines from the middle of one block to the middle of the next.
    gains = loudness
    for block in range(BLOCKS):
        gains[block] = min(1.0, LOUDNESS_LIMIT * typical / loudness[block])
    for block in range(BLOCKS - 1):
        part = frame[block * BLOCK_SAMPLES + BLOCK_SAMPLES // 2 :]
        gain = gains[block]
        slope = gains[block + 1] - gain
        if slope or gain < 1:
            for i in range(BLOCK_SAMPLES):  # Most blocks need none.
                part[i] *= gain + slope * _RAMP[i]
    first = gains[0]
    last = gains[BLOCKS - 1]
    for i in range(BLOCK_SAMPLES // 2):
        frame[i] *= first
    for i in range(WINDOW_SAMPLES - BLOCK_SAMPLES // 2 - 1, WINDOW_SAMPLES):
        frame[np.uint64(i)] *= last
    for i in range(WINDOW_SAMPLES):
        frame[i] *= WINDOW_TAPER[i]

    power_spectrum(fft, WINDOW_ROOTS)
    remove_lines(lines, fft.power)
    for band in range(BAND_COUNT):
        features[band] = math.log10(mean_of(fft.power[BAND_BINS[band, 0] : BAND_BINS[band, 1]]) + TINY_POWER)
