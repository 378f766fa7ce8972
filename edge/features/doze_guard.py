"""Keeps dozes and their run-up from wearing the waking baselines down.

While the wearer is believed awake, copies of the baselines are set aside. When a doze is over and the EEG is again as
it was before, the copy from before its run-up is put back. The baselines do go on learning in between: a lasting change
that only looked like sleep would otherwise raise false alerts for good.
"""

from edge.base.arrays import Floats, Struct
from edge.compiling.kernels import kernel
from edge.features.context import FAST, FIRST_BASELINE

AWAKE_P = 0.3
SLEEPY_P = 0.5
DOZE_S = 5  # Sleepy seconds in a row that may be a doze.
DOZE_MEMORY_S = 30  # The EEG of a doze is its mean over this long.
COPY_S = 15  # A copy is trusted once the wearer has been awake for this long after it.
PATIENCE_S = 600  # With no sign of sleep for this long and no return to the copy, the change is taken for wake.


@kernel
def _copy(source: Struct, target: Struct, context: Struct) -> None:
    """From anything that has `weights` and `means` to another."""
    for index in range(FIRST_BASELINE, context.mean_count):
        target.weights[index] = source.weights[index]
        for level in range(context.level_count):
            target.means[index, level] = source.means[index, level]


@kernel
def _note_doze(context: Struct) -> None:
    context.doze_s = min(context.doze_s + 1, DOZE_MEMORY_S) if context.patience_s else 1
    context.patience_s = PATIENCE_S
    for level in range(context.level_count):
        context.doze[level] += (context.means[FAST, level] - context.doze[level]) / context.doze_s


@kernel
def _distance(context: Struct, levels: Floats, others: Floats) -> float:
    total = 0.0
    for level in range(context.level_count):
        total += (levels[level] - others[level]) ** 2
    return total


@kernel
def _is_as_before(context: Struct) -> bool:
    """Whether the recent EEG is nearer to the wake before the doze than to the doze."""
    recent = context.means[FAST]
    return _distance(context, recent, context.trusted.means[FIRST_BASELINE]) < _distance(context, recent, context.doze)


@kernel
def _set_aside(context: Struct) -> None:
    if not context.has_copies:
        _copy(context, context.newest, context)
    _copy(context.newest, context.trusted, context)
    _copy(context, context.newest, context)
    context.has_copies = 1
    context.awake_s = 0


@kernel
def _put_back(context: Struct) -> None:
    """The shortest baseline stays if it is further from the doze than its copy: it has learned this waking."""
    distance = _distance(context, context.means[FIRST_BASELINE], context.doze)
    if distance > _distance(context, context.trusted.means[FIRST_BASELINE], context.doze):
        context.trusted.weights[FIRST_BASELINE] = context.weights[FIRST_BASELINE]
        for level in range(context.level_count):
            context.trusted.means[FIRST_BASELINE, level] = context.means[FIRST_BASELINE, level]
    _copy(context.trusted, context, context)
    _copy(context.trusted, context.newest, context)


@kernel
def guard_baselines(context: Struct, p: float, alarm: bool) -> bool:
    """Take the classifier's probability of sleep for the latest inputs, and say whether a doze is not yet over."""
    if not context.guarded:
        return False
    context.sleepy_s = min(context.sleepy_s + 1, DOZE_S) if p >= SLEEPY_P else 0
    if context.sleepy_s == DOZE_S and context.has_copies:
        _note_doze(context)
    elif context.patience_s and not context.sleepy_s and _is_as_before(context):
        _put_back(context)
        context.patience_s = 0
    elif context.patience_s:
        if context.patience_s > 1 or not alarm:  # Time alone must not end an alarm.
            context.patience_s -= 1
    elif p < AWAKE_P:
        context.awake_s += 1
        if context.awake_s >= COPY_S:
            _set_aside(context)
    return bool(context.patience_s > 0)
