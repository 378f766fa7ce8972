"""The `spectrum` set of Pasieczna and Korczak: 0.2-Hz bins averaged to the whole frequencies 0 to 30 Hz."""

import math

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.timing import FEATURE_RATE_HZ, WINDOW_S, WINDOW_SAMPLES
from edge.compiling.kernels import kernel
from edge.features.fft import WINDOW_ROOTS, WINDOW_TAPER, mean_of, power_spectrum

FREQUENCIES = 31
COLUMNS = tuple(f"hz{hz}" for hz in range(FREQUENCIES))
# Turns |DFT|^2 into a one-sided density in µV²/Hz.
DENSITY = float(2 / (FEATURE_RATE_HZ * (WINDOW_TAPER**2).sum()))


@kernel
def spectrum(window: Floats, fft: Struct, features: Floats) -> None:
    """log10 of the mean power density within 0.5 Hz of each whole frequency."""
    mean = mean_of(window)
    for i in range(WINDOW_SAMPLES):
        fft.frame[i] = (window[i] - mean) * WINDOW_TAPER[i]
    power_spectrum(fft, WINDOW_ROOTS)
    fft.power[0] /= 2  # 0 Hz has no mirror image to fold in.
    for hz in range(FREQUENCIES):
        bins = fft.power[max(0, WINDOW_S * hz - 2) : WINDOW_S * hz + 3]
        features[hz] = math.log10(DENSITY * mean_of(bins) + TINY_POWER)
