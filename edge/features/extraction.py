"""Samples to features, one second at a time. The detector and the trainer both run this code."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats, Integers, Struct
from edge.base.timing import FEATURE_RATE_HZ, WINDOW_S, WINDOW_SAMPLES
from edge.compiling.kernels import entry_point, kernel
from edge.features import epoch
from edge.features.bands import bands
from edge.features.context import CONTEXT, age_context, start_context, update_context
from edge.features.fft import FFT, mean_of
from edge.features.lines import LINE, MAX_LINES
from edge.features.sets import BANDS, EPOCH, MAX_FEATURES, SPECTRUM, FeatureSet
from edge.features.spectrum import spectrum
from edge.signal.amplitude import STEADY
from edge.signal.band_power import RHYTHMS, WHOLE, measure_rhythms
from edge.signal.conditioning import CONDITIONING, condition, start_conditioning
from edge.signal.faults import FLAT, GOOD, MISSING
from edge.signal.hum import steer_hum
from edge.signal.quality import QUALITY, judge
from edge.signal.resampling import RESAMPLING, TAP_MULTIPLE, design_resampler, resample, samples_in_second

EXTRACTION = np.dtype(
    [
        ("feature_set", "i8"),
        ("power_columns", "i8", 2),
        ("filled", "i8"),  # Samples of the unfinished second.
        ("t", "i8"),
        ("conditioning", CONDITIONING),
        ("resampling", RESAMPLING),
        # Each second is stored twice, 30 s apart, so that the newest 30 s are always in one piece.
        ("ring", "f8", 2 * epoch.EPOCH_SAMPLES),
        ("rhythms", RHYTHMS),
        ("quality", QUALITY),
        ("fft", FFT),
        ("lines", LINE, MAX_LINES),
        ("epoch", epoch.EPOCH),
        ("context", CONTEXT),
        ("features", "f8", MAX_FEATURES),
        ("inputs", "f8", MAX_FEATURES),
    ],
    align=True,
)


def start_extraction(extraction: Struct, features: FeatureSet, rate_hz: float, in_microvolts: bool) -> Floats:
    """Fill in a zeroed EXTRACTION struct, and return the resampler's taps."""
    resampler = design_resampler(rate_hz)
    extraction["feature_set"] = features.number
    extraction["power_columns"] = features.power
    extraction["resampling"]["up"] = resampler.up
    extraction["resampling"]["down"] = resampler.down
    extraction["quality"]["amplitude"]["in_microvolts"] = in_microvolts
    start_conditioning(extraction["conditioning"], rate_hz)
    if features.levels and features.context:
        start_context(extraction["context"], features.levels, features.context, 1.0)
    # Rows that fill whole vector registers are quicker, even with the zeros that they gain.
    return np.pad(resampler.taps, ((0, 0), (-resampler.taps.shape[1] % TAP_MULTIPLE, 0)))


@kernel
def ring_end(extraction: Struct) -> int:
    """Where the newest second ends in the ring's second half."""
    return int(((extraction.t - 1) % epoch.EPOCH_S + 1) * FEATURE_RATE_HZ + epoch.EPOCH_SAMPLES)


@kernel
def mirror_second(extraction: Struct) -> None:
    start = ring_end(extraction) - FEATURE_RATE_HZ
    newest = extraction.ring[start:]
    copy = extraction.ring[start - epoch.EPOCH_SAMPLES :]
    for i in range(FEATURE_RATE_HZ):
        copy[i] = newest[i]


@kernel
def take_second(extraction: Struct, taps: Floats, samples: Floats) -> int:
    """Consume samples up to the end of the current second, and return how many.

    If that completes the second, `t` advances, and it is conditioned, resampled into the ring and judged.
    """
    resampling = extraction.resampling
    second = resampling.history[taps.shape[1] : taps.shape[1] + samples_in_second(resampling)]
    space = second[extraction.filled :]
    count = min(len(samples), len(space))
    for i in range(count):
        space[i] = samples[i]
    if count < len(space):
        extraction.filled += count
        return count

    extraction.filled = 0
    extraction.t += 1
    conditioning = extraction.conditioning
    end = ring_end(extraction)
    newest = extraction.ring[end - FEATURE_RATE_HZ : end]
    condition(conditioning, second)
    resample(resampling, taps, newest)
    mirror_second(extraction)
    measure_rhythms(extraction.rhythms, newest)
    steer_hum(conditioning.hum, extraction.rhythms.powers[WHOLE], conditioning.gap or conditioning.flat)
    judge(extraction.quality, conditioning, extraction.ring[end - WINDOW_SAMPLES : end], extraction.rhythms.powers)
    return count


@kernel
def measure_window(extraction: Struct) -> None:
    """Set `features` for the window that ends with the newest second."""
    quality = extraction.quality
    end = ring_end(extraction)
    window = extraction.ring[end - WINDOW_SAMPLES : end]
    if extraction.t < WINDOW_S or quality.fault == MISSING or quality.fault == FLAT:
        for i in range(MAX_FEATURES):
            extraction.features[i] = math.nan
    elif extraction.feature_set == SPECTRUM:
        spectrum(window, extraction.fft, extraction.features)
    elif extraction.feature_set == BANDS:
        lines = extraction.lines[: MAX_LINES if quality.fault == GOOD else 0]  # A bad window must not move them.
        bands(window, extraction.fft, lines, extraction.features)
    else:
        length = max(quality.calm_s, WINDOW_S) * FEATURE_RATE_HZ
        epoch.epoch(extraction.ring[end - length : end], extraction.fft, extraction.epoch, extraction.features)


@kernel
def log_power(extraction: Struct) -> float:
    """The latest window's, or NaN if the feature set names none."""
    return mean_of(extraction.features[extraction.power_columns[0] : extraction.power_columns[1]])


@kernel
def make_inputs(
    feature_set: int, context: Struct, features: Floats, fault: int, steadiness: int, inputs: Floats
) -> bool:
    """Add context to one window's features. Returns False, and writes nothing, if the window is unusable."""
    age_context(context, fault, steadiness)
    if fault != GOOD or math.isnan(features[0]):
        return False
    if feature_set == SPECTRUM:
        for i in range(min(len(features), len(inputs))):
            inputs[i] = features[i]
        return True
    if feature_set == EPOCH:
        epoch.epoch_levels(features, context.levels)
    else:
        for i in range(context.level_count + context.extra_count):
            context.levels[i] = features[i]
    update_context(context, steadiness, inputs)
    return True


@entry_point
def extract_windows(state: Struct, taps: Floats, samples: Floats, features: Floats, verdicts: Integers) -> int:
    extraction = state[0]
    first = extraction.t
    while len(samples):
        samples = samples[take_second(extraction, taps, samples) :]
        if extraction.filled == 0:
            measure_window(extraction)
            row = extraction.t - first - 1
            verdicts[row, 0] = extraction.quality.fault
            verdicts[row, 1] = extraction.quality.steadiness
            for i in range(features.shape[1]):
                features[row, i] = extraction.features[i]
    return int(extraction.t - first)


@entry_point
def make_all_inputs(feature_set: int, context: Struct, features: Floats, verdicts: Integers, inputs: Floats) -> None:
    for row in range(len(features)):
        make_inputs(feature_set, context[0], features[row], verdicts[row, 0], verdicts[row, 1], inputs[row])


@dataclass(frozen=True)
class Windows:
    """A recording's features, faults and steadiness. Row i is the window that ends at (i + 1) * step_s."""

    features: Floats
    faults: Integers
    step_s: float = 1.0
    steadiness: Integers | None = None

    def kernel_arguments(self, feature_set: FeatureSet) -> tuple[int, Struct, Floats, Integers]:
        """The set's number, a fresh context, the features, and a row of fault and steadiness for each window."""
        if self.features.shape != (len(self.faults), len(feature_set.columns)):
            raise ValueError(f"these are not windows of the set {feature_set.name}")
        context = np.zeros(1, CONTEXT)
        if feature_set.levels and feature_set.context:
            start_context(context[0], feature_set.levels, feature_set.context, self.step_s)
        features = np.require(self.features, np.float64, ["C", "W"])
        steadiness = np.full(len(self.faults), STEADY) if self.steadiness is None else self.steadiness
        verdicts = np.column_stack([self.faults, steadiness]).astype(np.int8)
        return feature_set.number, context, features, verdicts

    def log_powers(self, feature_set: FeatureSet) -> Floats:
        first, end = feature_set.power
        if first == end:
            return np.full(len(self.features), np.nan)
        return np.asarray(self.features[:, first:end].mean(axis=1, dtype=np.float64))

    def inputs(self, feature_set: FeatureSet) -> Floats:
        """What the classifier would get live until a first doze, with NaN in the rows where it would get nothing."""
        inputs = np.full((len(self.faults), len(feature_set.input_names)), np.nan)
        make_all_inputs(*self.kernel_arguments(feature_set), inputs)
        return inputs


def extract(blocks: Iterable[Floats], rate_hz: float, feature_set: FeatureSet, in_microvolts: bool = False) -> Windows:
    """Run consecutive blocks of samples through the live code."""
    state = np.zeros(1, EXTRACTION)
    taps = start_extraction(state[0], feature_set, rate_hz, in_microvolts)
    features = [np.empty((0, len(feature_set.columns)))]
    judged = [np.empty((0, 2), np.int8)]
    for block in blocks:
        room = int(len(block) / rate_hz * 1.001) + 2
        rows = np.empty((room, len(feature_set.columns)))
        verdicts = np.empty((room, 2), np.int8)
        count = extract_windows(state, taps, np.require(block, np.float64, ["C", "W"]), rows, verdicts)
        features.append(rows[:count])
        judged.append(verdicts[:count])
    faults, steadiness = np.concatenate(judged).T
    return Windows(np.concatenate(features), faults, 1.0, steadiness)


@entry_point
def condition_seconds(state: Struct, taps: Floats, samples: Floats, seconds: Floats, faults: Integers) -> int:
    """Write each whole second at 100 Hz with its fault, and return how many there were."""
    extraction = state[0]
    while len(samples):
        samples = samples[take_second(extraction, taps, samples) :]
        if extraction.filled == 0:
            newest = extraction.ring[ring_end(extraction) - FEATURE_RATE_HZ :]
            for i in range(FEATURE_RATE_HZ):
                seconds[extraction.t - 1, i] = newest[i]
            faults[extraction.t - 1] = extraction.quality.fault
    return int(extraction.t)
