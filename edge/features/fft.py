"""The power spectrum of a real signal whose length has no prime factors but 2 and 5."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from edge.base.arrays import Floats, Struct
from edge.base.timing import WINDOW_SAMPLES
from edge.compiling.kernels import kernel

Complexes: TypeAlias = NDArray[np.complex128]

FFT = np.dtype(
    [
        ("frame", "f8", WINDOW_SAMPLES),
        ("power", "f8", WINDOW_SAMPLES // 2 + 1),
        ("front", "c16", WINDOW_SAMPLES // 2),
        ("back", "c16", WINDOW_SAMPLES // 2),
    ],
    align=True,
)

_COS1 = math.cos(2 * math.pi / 5)
_SIN1 = math.sin(2 * math.pi / 5)
_COS2 = math.cos(4 * math.pi / 5)
_SIN2 = math.sin(4 * math.pi / 5)


def unit_roots(length: int) -> Complexes:
    """exp(-2 pi i k / length) for each k below the length."""
    return np.exp(-2j * np.pi * np.arange(length) / length)


def hann(length: int) -> Floats:
    """The periodic Hann taper."""
    return 0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)


WINDOW_ROOTS = unit_roots(WINDOW_SAMPLES)
WINDOW_TAPER = hann(WINDOW_SAMPLES)


@kernel
def _scaled(factor: float, value: complex) -> complex:
    return complex(factor * value.real, factor * value.imag)


@kernel
def _turned(value: complex) -> complex:
    """The value times -i."""
    return complex(value.imag, -value.real)


@kernel
def _radix2(source: Complexes, target: Complexes, roots: Complexes, groups: int, stride: int) -> None:
    """One Stockham pass. Unsigned indices spare Numba its checks for negative ones."""
    span = np.uint64(groups * stride)
    step = np.uint64(stride)
    for group in range(groups):
        root = roots[2 * group * stride]
        for offset in range(stride):
            i = np.uint64(group * stride + offset)
            o = np.uint64(2 * group * stride + offset)
            a = source[i]
            b = source[i + span]
            target[o] = a + b
            target[o + step] = (a - b) * root


@kernel
def _radix5(source: Complexes, target: Complexes, roots: Complexes, groups: int, stride: int) -> None:
    span = np.uint64(groups * stride)
    step = np.uint64(stride)
    span2 = span + span
    step2 = step + step
    for group in range(groups):
        turn = np.uint64(2 * group * stride)
        w1 = roots[turn]
        w2 = roots[turn + turn]
        w3 = roots[turn + turn + turn]
        w4 = roots[turn + turn + turn + turn]
        for offset in range(stride):
            i = np.uint64(group * stride + offset)
            o = np.uint64(5 * group * stride + offset)
            a = source[i]
            b = source[i + span]
            c = source[i + span2]
            d = source[i + span2 + span]
            e = source[i + span2 + span2]
            even1 = a + _scaled(_COS1, b + e) + _scaled(_COS2, c + d)
            even2 = a + _scaled(_COS2, b + e) + _scaled(_COS1, c + d)
            odd1 = _turned(_scaled(_SIN1, b - e) + _scaled(_SIN2, c - d))
            odd2 = _turned(_scaled(_SIN2, b - e) - _scaled(_SIN1, c - d))
            target[o] = a + (b + e) + (c + d)
            target[o + step] = (even1 + odd1) * w1
            target[o + step2] = (even2 + odd2) * w2
            target[o + step2 + step] = (even2 - odd2) * w3
            target[o + step2 + step2] = (even1 - odd1) * w4


@kernel
def power_spectrum(fft: Struct, roots: Complexes) -> None:
    """Set `fft.power` to |DFT|^2 of the first len(roots) samples of `fft.frame`.

    Even and odd samples go through one complex transform of half the length, and are separated after it.
    """
    half = len(roots) // 2
    source = fft.front
    target = fft.back
    frame = fft.frame
    power = fft.power
    for i in range(half):
        source[i] = complex(frame[np.uint64(2 * i)], frame[np.uint64(2 * i + 1)])
    groups = half
    stride = 1
    while groups > 1:
        if groups % 5 == 0:
            groups //= 5
            _radix5(source, target, roots, groups, stride)
            stride *= 5
        else:
            groups //= 2
            _radix2(source, target, roots, groups, stride)
            stride *= 2
        source, target = target, source
    for k in range(half // 2 + 1):
        a = source[k]
        b = source[np.uint64(half - k if k else 0)].conjugate()
        odd = _turned(a - b) * roots[k]
        low = a + b + odd
        high = a + b - odd
        power[k] = 0.25 * (low.real * low.real + low.imag * low.imag)
        power[np.uint64(half - k)] = 0.25 * (high.real * high.real + high.imag * high.imag)


@kernel
def mean_of(values: Floats) -> float:
    """The arithmetic mean."""
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)
