"""Follows mains hum and its harmonics, wherever sampling has folded them, so that they can be subtracted.

A rotating phasor tracks the fundamental's size, phase and frequency. Each harmonic is a slowly learned multiple of
it, so one that lands among the EEG's own rhythms costs only a tenth of a hertz of them. Until hum outweighs the
EEG nothing is subtracted, and clean EEG passes unchanged.
"""

import math

import numpy as np

from edge.base.arrays import TINY_POWER, Struct
from edge.compiling.kernels import kernel

MAINS_HZ = (50.0, 60.0)
HARMONICS = 4  # The second to the fifth.
NOTCH_HZ = 2.0
MAX_DRIFT_HZ = 2.0
LISTEN_S = 0.25  # Short enough to hear hum that has drifted that far.
HARMONIC_S = 12.0  # The learning slows until this age, when it averages over half of it.
BATCH_S = 0.032  # The harmonics are corrected this often. At twice this, the error can make noise look like EEG.
LOWEST_HZ = 1.5  # A harmonic that is folded nearer to 0 Hz hardly shows in the steps, and is learned more slowly.
HIGHEST_EEG_HZ = 40.0
SPOILING_RATIO = 0.3
# Following starts when hum has twice the EEG's power, and ends when it has stayed under a tenth of it.
FOLLOW_RATIO = 2.0
RELEASE_RATIO = 0.1
RELEASE_S = 10

HUM = np.dtype(
    [
        ("turns", "c16", 2),  # One sample's rotation at each mains frequency.
        ("distinct", "i1", (2, 1 + HARMONICS)),  # Harmonics that are folded into the fundamental's notch are not.
        ("in_band", "i1", (2, HARMONICS)),
        *((name, "f8") for name in ("pull", "max_drift", "least_turn")),
        *((name, "i8") for name in ("listen_samples", "harmonic_samples", "batch_samples")),
        ("heard", "f8", (2, 2)),
        ("heard_samples", "i8"),
        ("following", "?"),
        *((name, "i8") for name in ("mains", "age", "quiet_run", "owed_samples")),
        *((name, "f8") for name in ("drift", "power")),
        ("wave", "c16"),
        ("gains", "c16", 1 + HARMONICS),  # From a step between samples back to the wave that made it.
        ("harmonics", "c16", HARMONICS),
        ("multiples", "c16", HARMONICS),
        ("owed", "c16", HARMONICS),  # What the errors since the last batch say of each harmonic.
    ],
    align=True,
)


def start_hum(hum: Struct, rate_hz: float) -> None:
    """Set the constants that depend on the sampling rate."""
    hz = np.outer(MAINS_HZ, np.arange(1, HARMONICS + 2))
    folded_hz = np.abs(hz - rate_hz * np.rint(hz / rate_hz))
    hum["distinct"] = np.abs(folded_hz - folded_hz[:, :1]) > NOTCH_HZ
    hum["distinct"][:, 0] = True
    hum["in_band"] = folded_hz[:, 1:] < HIGHEST_EEG_HZ
    radians = 2 * math.pi / rate_hz
    hum["turns"] = np.exp(1j * radians * hz[:, 0])
    hum["pull"] = radians * NOTCH_HZ
    hum["max_drift"] = radians * MAX_DRIFT_HZ
    hum["least_turn"] = radians * LOWEST_HZ
    hum["listen_samples"] = round(LISTEN_S * rate_hz)
    hum["harmonic_samples"] = round(HARMONIC_S * rate_hz)
    hum["batch_samples"] = round(BATCH_S * rate_hz)


@kernel
def _squared(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@kernel
def _turn(hum: Struct) -> complex:
    return complex(hum.turns[hum.mains] * complex(1 - hum.drift * hum.drift / 2, hum.drift))


@kernel
def next_hum(hum: Struct) -> float:
    """Advance by one sample, and return the hum that is expected in it."""
    wave = hum.wave * _turn(hum)
    hum.wave = wave
    scale = 1 / math.sqrt(_squared(wave) + TINY_POWER)
    phase = complex(wave.real * scale, wave.imag * scale)
    expected = wave.real
    for k in range(HARMONICS):
        wave *= phase
        hum.harmonics[k] = wave
        expected += (hum.multiples[k] * wave).real
    return float(expected)


@kernel
def _learn_harmonics(hum: Struct) -> None:
    hum.owed_samples = 0
    for k in range(HARMONICS):
        multiple = hum.multiples[k] + hum.gains[1 + k] * hum.owed[k] * (4 / hum.age)
        hum.multiples[k] = multiple if _squared(multiple) < 1 else 0j  # No harmonic outgrows its fundamental.
        hum.owed[k] = 0j


@kernel
def learn_hum(hum: Struct, step: float) -> None:
    """Correct the estimate by a step between two samples from which it was subtracted. Steps ignore slow waves."""
    gains = hum.gains
    error = step / (max(_squared(hum.wave), hum.power) + TINY_POWER)
    slip = (gains[0] * hum.wave.conjugate()).imag * error
    hum.drift = min(max(hum.drift + hum.pull * hum.pull / 8 * slip, -hum.max_drift), hum.max_drift)
    hum.wave += gains[0] * (hum.pull * step)
    hum.age = min(hum.age + 1, hum.harmonic_samples)
    if hum.age > 3 * hum.listen_samples:  # By now the fundamental has settled.
        for k in range(HARMONICS):
            hum.owed[k] += hum.harmonics[k].conjugate() * error
        hum.owed_samples += 1
        if hum.owed_samples == hum.batch_samples:
            _learn_harmonics(hum)


@kernel
def listen(hum: Struct, step: float) -> None:
    """Goertzel's recurrence at both frequencies, over the first steps of each second."""
    if hum.heard_samples < hum.listen_samples:
        hum.heard_samples += 1
        for mains in range(2):
            heard = hum.heard[mains]
            newest = 2 * hum.turns[mains].real * heard[0] + (step - heard[1])
            heard[1] = heard[0]
            heard[0] = newest


@kernel
def _take_heard_power(hum: Struct, mains: int) -> float:
    newer = hum.heard[mains, 0]
    older = hum.heard[mains, 1]
    hum.heard[mains, 0] = 0.0
    hum.heard[mains, 1] = 0.0
    size = _squared(newer - hum.turns[mains].conjugate() * older) / _squared(1 - hum.turns[mains])
    return float(2 * size / (hum.listen_samples * hum.listen_samples))


@kernel
def _follow(hum: Struct, mains: int, power: float) -> None:
    hum.following = True
    hum.mains = mains
    hum.power = power
    hum.wave = 0j
    hum.drift = 0.0
    hum.age = 0
    hum.quiet_run = 0
    hum.owed_samples = 0
    for k in range(HARMONICS):
        hum.multiples[k] = 0j
        hum.owed[k] = 0j


@kernel
def _set_gains(hum: Struct) -> None:
    turn = _turn(hum)
    harmonic = turn
    for k in range(1 + HARMONICS):
        hum.gains[k] = (1 - harmonic) * (hum.distinct[hum.mains, k] / (_squared(1 - harmonic) + hum.least_turn**2))
        harmonic *= turn


@kernel
def steer_hum(hum: Struct, eeg_power: float, broken: bool) -> None:
    """At the end of a second, decide which hum to follow, if any. A `broken` second ends the following."""
    hum.heard_samples = 0
    hum.power = _squared(hum.wave) / 2 if hum.following else 0.0
    hum.quiet_run = hum.quiet_run + 1 if hum.following and hum.power < RELEASE_RATIO * eeg_power else 0
    for mains in range(2):
        power = _take_heard_power(hum, mains)
        if power > max(FOLLOW_RATIO * eeg_power, hum.power):
            _follow(hum, mains, power)
    if broken or hum.quiet_run >= RELEASE_S:
        hum.following = False
        hum.power = 0.0
    _set_gains(hum)


@kernel
def is_learning(hum: Struct) -> bool:
    return bool(3 * hum.age <= 2 * hum.harmonic_samples)


@kernel
def spoils_eeg(hum: Struct, eeg_power: float) -> bool:
    """Whether harmonics that rival the EEG lie among its rhythms, and are not yet learned."""
    share = 0.0
    for k in range(HARMONICS):
        share += hum.in_band[hum.mains, k] * _squared(hum.multiples[k])
    return bool(3 * hum.age <= hum.harmonic_samples and share * hum.power > SPOILING_RATIO * eeg_power)
