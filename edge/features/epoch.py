"""The `epoch` set: wavelet energies and band shares of the trailing 30 s, as in the Sleep-EDF tables."""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Floats, Struct
from edge.base.timing import FEATURE_RATE_HZ, LONGEST_WINDOW_S
from edge.compiling.kernels import kernel
from edge.features.fft import hann, power_spectrum, unit_roots

EPOCH_S = LONGEST_WINDOW_S
EPOCH_SAMPLES = EPOCH_S * FEATURE_RATE_HZ
COLUMNS = (
    *("energy_A5", "energy_D5", "energy_D4", "energy_D3", "energy_D2", "energy_D1"),
    *("delta", "theta", "alpha", "beta", "gamma", "spectral_entropy", "edge95"),
)

LEVELS = 5
# Daubechies' scaling filter with four vanishing moments, oldest sample first.
DB4_LOW = np.array(
    [
        *(0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854),
        *(-0.18703481171909309, 0.030841381835560764, 0.0328830116668852, -0.010597401785069032),
    ]
)
DB4_HIGH = DB4_LOW[::-1] * (-1.0) ** np.arange(8)

FRAME_SAMPLES = 2 * FEATURE_RATE_HZ
FRAME_BINS = FRAME_SAMPLES // 2 + 1
FRAME_ROOTS = unit_roots(FRAME_SAMPLES)
FRAME_TAPER = hann(FRAME_SAMPLES)
BAND_BINS = np.array([(1, 8), (8, 16), (16, 26), (26, 60), (60, 90)])  # Half-hertz bins, both ends included.

EPOCH = np.dtype([("approximations", "f8", (2, EPOCH_SAMPLES // 2 + 4)), ("spectrum", "f8", FRAME_BINS)], align=True)


@kernel
def _halve(signal: Floats, approximation: Floats) -> float:
    """One level of the wavelet transform, with mirrored edges. Returns the energy of the detail."""
    length = len(signal)
    energy = 0.0
    for k in range(len(approximation)):
        low = 0.0
        high = 0.0
        for j in range(8):
            i = 2 * k - 6 + j
            if i < 0:
                i = -1 - i
            elif i >= length:
                i = 2 * length - 1 - i
            sample = signal[i]
            low += DB4_LOW[j] * sample
            high += DB4_HIGH[j] * sample
        approximation[k] = low
        energy += high * high
    return energy


@kernel
def _wavelet_energies(signal: Floats, scratch: Struct, features: Floats) -> None:
    stretch = EPOCH_SAMPLES / len(signal)
    for level in range(LEVELS):
        approximation = scratch.approximations[level % 2][: (len(signal) + 7) // 2]
        features[LEVELS - level] = stretch * _halve(signal, approximation)
        signal = approximation
    features[0] = 0.0
    for i in range(len(signal)):
        features[0] += stretch * signal[i] * signal[i]


@kernel
def _spectrum_shares(signal: Floats, fft: Struct, spectrum: Floats) -> None:
    """Sum the spectra of 2-s frames centred on each whole second, with zeros beyond the ends."""
    for k in range(FRAME_BINS):
        spectrum[k] = TINY_POWER
    for centre in range(0, len(signal) + 1, FEATURE_RATE_HZ):
        for i in range(FRAME_SAMPLES):
            at = centre - FEATURE_RATE_HZ + i
            fft.frame[i] = signal[at] * FRAME_TAPER[i] if 0 <= at < len(signal) else 0.0
        power_spectrum(fft, FRAME_ROOTS)
        for k in range(FRAME_BINS):
            spectrum[k] += fft.power[k]
    total = 0.0
    for k in range(FRAME_BINS):
        total += spectrum[k]
    for k in range(FRAME_BINS):
        spectrum[k] /= total


@kernel
def epoch(signal: Floats, fft: Struct, scratch: Struct, features: Floats) -> None:
    """The 13 columns, from 5 to 30 whole seconds of signal. Energies are scaled to a full epoch."""
    _wavelet_energies(signal, scratch, features)
    spectrum = scratch.spectrum
    _spectrum_shares(signal, fft, spectrum)
    for band in range(len(BAND_BINS)):
        features[6 + band] = 0.0
        for k in range(BAND_BINS[band, 0], BAND_BINS[band, 1] + 1):
            features[6 + band] += spectrum[k]
    entropy = 0.0
    running = 0.0
    edge = 0
    for k in range(FRAME_BINS):
        entropy -= spectrum[k] * math.log(spectrum[k] + TINY_POWER)
        running += spectrum[k]
        edge += running < 0.95
    features[11] = entropy
    features[12] = edge / 2


LEVEL_NAMES = ("D5", "D4", "D3", "D2", "delta", "theta", "alpha", "beta", "gamma")


@kernel
def epoch_levels(features: Floats, levels: Floats) -> None:
    """Nine log powers on one scale. A5, D1, entropy and edge95 are left out: drift and mains change them."""
    for i in range(4):
        levels[i] = math.log10(features[1 + i] + TINY_POWER)
    # D4 and D3 span about the same frequencies as theta and alpha, which gives the shares a scale.
    scale = math.log10(features[2] + features[3] + TINY_POWER) - math.log10(features[7] + features[8] + TINY_POWER)
    for i in range(5):
        levels[4 + i] = math.log10(features[6 + i] + TINY_POWER) + scale
