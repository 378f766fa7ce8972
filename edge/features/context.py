"""Turns log powers into gain-free inputs: the spectrum's recent shape, and how it differs from before.

Every input is a difference of logarithms, so gain cancels. A baseline is a running mean in which each
window counts by how awake it looks, so it remembers the wearer's wake through minutes of sleep.
"""

import math
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats, Struct
from edge.base.errors import require
from edge.compiling.kernels import kernel
from edge.signal.amplitude import ARTEFACT, SETTLED
from edge.signal.faults import CLIPPED, GOOD, LARGE

MAX_LEVELS = 12
MAX_BASELINES = 4
FAST, SLOW, FIRST_BASELINE = range(3)
MAX_MEANS = FIRST_BASELINE + MAX_BASELINES
AGEING_GAP_S = 3  # Guarded means age only for this much of a gap, so the first windows after it cannot replace them.
REFIT_STEPS = 11  # Longer than a jolt or a burst of muscle can keep a fault standing.
FITTING_S = 60  # From the first good window. The wearer has just put the headset on, and so is known to be awake.
RESIZE_DECADES = 0.7  # After a refit, a larger change of power is the electrode's doing. Sleep moves it by less.
AROUSAL_RANGE = (-2.0, 1.0)
ARTEFACT_WEIGHT = 1e-20  # Only so that a mean which has nothing else is defined.


@dataclass(frozen=True)
class Baseline:
    """A running mean over `time_s`, whose windows weigh (fast waves' power / slow waves') ** `wake_power`."""

    time_s: float
    wake_power: float


@dataclass(frozen=True)
class Context:
    """The time constants of the two recent means, and the baselines.

    `guarded` baselines outlast a gap in the signal, and are restored after a doze.
    """

    fast_s: float
    slow_s: float
    baselines: tuple[Baseline, ...]
    guarded: bool = False

    def __post_init__(self) -> None:
        require(len(self.baselines) <= MAX_BASELINES, f"at most {MAX_BASELINES} baselines are allowed")
        require(all(0 <= time_s <= 1e6 for time_s in self.times_s), "a context time must be 0 to 1,000,000 s")
        require(all(abs(b.wake_power) <= 8 for b in self.baselines), "wake_power must be -8 to 8")
        require(self.baselines or not self.guarded, "a guarded context needs a baseline")

    @property
    def times_s(self) -> tuple[float, ...]:
        return (self.fast_s, self.slow_s, *(baseline.time_s for baseline in self.baselines))

    def forgetting(self, step_s: float) -> list[float]:
        """The share of its weight that each running mean loses in one step."""
        return [-math.expm1(-step_s / time_s) if time_s else 1.0 for time_s in self.times_s]


@dataclass(frozen=True)
class Levels:
    """A feature set's log powers, then its `extras`, which are gain-free already.

    The three ranges of levels give the spectrum's middle, its fast waves and its slow waves.
    """

    names: tuple[str, ...]
    extras: tuple[str, ...]
    middle: tuple[int, int]
    fast_waves: tuple[int, int]
    slow_waves: tuple[int, int]

    def input_names(self, context: Context) -> tuple[str, ...]:
        names = [f"{mean}_{name}" for mean in ("fast", "slow") for name in self.names]
        for index in range(len(context.baselines)):
            names += [f"change{index + 1}_{name}" for name in (*self.names, "middle")]
        return (*names, *self.extras)


COPY = np.dtype([("weights", "f8", MAX_MEANS), ("means", "f8", (MAX_MEANS, MAX_LEVELS))], align=True)
CONTEXT = np.dtype(
    [
        # Settings
        ("level_count", "i8"),
        ("extra_count", "i8"),
        ("mean_count", "i8"),
        ("fitting_steps", "i8"),
        ("guarded", "i8"),
        ("middle", "i8", 2),
        ("fast_waves", "i8", 2),
        ("slow_waves", "i8", 2),
        ("forgetting", "f8", MAX_MEANS),
        ("wake_powers", "f8", MAX_MEANS),
        # The fit
        ("contact_run", "i8"),
        ("gap_steps", "i8"),
        ("steps_since_fitted", "i8"),  # Counted from the first good window, up to `fitting_steps`.
        ("refitted", "i8"),  # Whether the electrode may have moved since the last good window.
        # The means
        ("levels", "f8", MAX_LEVELS),
        ("weights", "f8", MAX_MEANS),
        ("means", "f8", (MAX_MEANS, MAX_LEVELS)),
        # What doze_guard.py keeps
        ("sleepy_s", "i8"),
        ("awake_s", "i8"),
        ("patience_s", "i8"),  # Above 0 from a doze until it has been undone.
        ("has_copies", "i8"),
        ("doze_s", "i8"),
        ("doze", "f8", MAX_LEVELS),  # The mean of the latest doze.
        ("newest", COPY),
        ("trusted", COPY),
    ],
    align=True,
)


def start_context(struct: Struct, levels: Levels, context: Context, step_s: float) -> None:
    """Fill in a zeroed CONTEXT struct."""
    count = len(context.times_s)
    struct["level_count"] = len(levels.names)
    struct["extra_count"] = len(levels.extras)
    struct["mean_count"] = count
    struct["fitting_steps"] = round(FITTING_S / step_s)
    struct["guarded"] = context.guarded
    struct["middle"] = levels.middle
    struct["fast_waves"] = levels.fast_waves
    struct["slow_waves"] = levels.slow_waves
    struct["forgetting"][:count] = context.forgetting(step_s)
    struct["wake_powers"][FIRST_BASELINE:count] = [baseline.wake_power for baseline in context.baselines]


@kernel
def _range_mean(values: Floats, bounds: Struct) -> float:
    total = 0.0
    for i in range(bounds[0], bounds[1]):
        total += values[i]
    return float(total / (bounds[1] - bounds[0]))


@kernel
def restart_baselines(context: Struct) -> None:
    """Forget the past. What follows is taken for wake, so this is only for a wearer who is known to be awake."""
    context.steps_since_fitted = 0
    context.refitted = 0
    context.has_copies = 0
    context.patience_s = 0
    for mean in range(context.mean_count):
        context.weights[mean] = 0.0


@kernel
def age_context(context: Struct, fault: int, steadiness: int) -> None:
    """Let one step of time pass. A refitted electrode restarts the baselines only while the headset is being put on."""
    if fault != LARGE:  # Movement alone says nothing about the fit.
        context.contact_run = min(context.contact_run + 1, REFIT_STEPS) if fault >= CLIPPED else 0
    if context.contact_run == REFIT_STEPS or steadiness == SETTLED:
        context.refitted = 1
        if context.steps_since_fitted < context.fitting_steps:
            restart_baselines(context)
    if context.steps_since_fitted or fault == GOOD:
        context.steps_since_fitted = min(context.steps_since_fitted + 1, context.fitting_steps)
    context.gap_steps = 0 if fault == GOOD else min(context.gap_steps + 1, REFIT_STEPS)
    if context.guarded and context.gap_steps == REFIT_STEPS:
        context.refitted = 1
    ageing_count = context.mean_count
    if context.guarded and context.gap_steps > AGEING_GAP_S:
        ageing_count = FIRST_BASELINE if context.patience_s else 0  # A doze in the recent means must not outlast a gap.
    for mean in range(ageing_count):
        context.weights[mean] *= 1 - context.forgetting[mean]


@kernel
def _resize_means(context: Struct) -> None:
    """Move every mean to the size of a refitted electrode's signal. Their shapes, which tell of sleep, are kept."""
    change = _range_mean(context.levels, context.middle) - _range_mean(context.means[SLOW], context.middle)
    context.refitted = 0
    if abs(change) <= RESIZE_DECADES:
        return
    for index in range(context.mean_count):
        for level in range(context.level_count):
            context.means[index, level] += change
            context.newest.means[index, level] += change
            context.trusted.means[index, level] += change
    for level in range(context.level_count):
        context.doze[level] += change


@kernel
def update_context(context: Struct, steadiness: int, inputs: Floats) -> None:
    """Add `context.levels` to the running means, or an artefact's to the fast one alone, and write the inputs."""
    count = context.level_count
    fast = context.means[FAST]
    arousal = 0.0
    at = 0
    if context.refitted and steadiness != ARTEFACT:
        _resize_means(context)
    for index in range(context.mean_count):
        mean = context.means[index]
        weight = math.exp(math.log(10) * context.wake_powers[index] * arousal)
        if steadiness == ARTEFACT and index != FAST:
            weight = ARTEFACT_WEIGHT
        context.weights[index] += weight
        share = weight / context.weights[index]
        for i in range(count + context.extra_count):
            mean[i] += share * (context.levels[i] - mean[i])
        if index == FAST:
            arousal = _range_mean(fast, context.fast_waves) - _range_mean(fast, context.slow_waves)
            arousal = min(max(arousal, AROUSAL_RANGE[0]), AROUSAL_RANGE[1])
        part = inputs[at:]
        for i in range(count):
            part[i] = mean[i] if index < FIRST_BASELINE else fast[i] - mean[i]
        middle = _range_mean(part, context.middle)
        for i in range(count):
            part[i] -= middle
        at += count
        if index >= FIRST_BASELINE:
            inputs[at] = middle
            at += 1
    for i in range(context.extra_count):
        inputs[at + i] = fast[count + i]
