"""Runs each electrode through the one-channel pipeline, and hands their probabilities to the alarm policy."""

import inspect
import math

import numpy as np

from edge.base.arrays import Floats, Integers, Struct
from edge.base.compiling import entry_point, kernel
from edge.decision.alarm_policy import (
    NO_SIGNAL,
    POLICY,
    WARMING_UP,
    fuse_electrodes,
    steer_baselines,
    update,
    watch_electrode,
)
from edge.features.extraction import EXTRACTION, make_inputs, take_second
from edge.models.evaluator import EVALUATION, classify
from edge.signal.faults import GOOD
from edge.sources.selection import MAX_ELECTRODES

# A window's state, fault and flags are packed into one number, so that "nothing changed" is one comparison.
FAULT_UNIT, ALARM_FLAG, BREAK_FLAG, ADVICE_FLAG = 8, 128, 256, 512

ELECTRODE = np.dtype([("extraction", EXTRACTION), ("column", "i8"), ("good_s", "i8")], align=True)
PIPELINE = np.dtype(
    [("evaluation", EVALUATION), ("policy", POLICY), ("monitored", "i8"), ("p", "f8", MAX_ELECTRODES)], align=True
)


@kernel
def pack_status(policy: Struct, fault: int) -> int:
    flags = ALARM_FLAG * policy.alarm + BREAK_FLAG * (policy.break_phase > 0) + ADVICE_FLAG * policy.advises_rest
    return int(policy.state + FAULT_UNIT * fault * (policy.state == NO_SIGNAL) + flags)


def current_status(policy: Struct, electrode: Struct) -> int:
    """The status between two windows. It runs the kernel as plain Python, which spares compiling it again."""
    fault = int(electrode["extraction"]["quality"]["fault"])
    return int(inspect.unwrap(pack_status)(policy.view((np.record, policy.dtype)), fault))


@kernel
def _decide(electrodes: Struct, policy: Struct, p: float) -> int:
    """The window's status. With no probability, the fault is the best electrode's."""
    for i in range(len(electrodes) if math.isnan(p) and not policy.break_phase else 0):
        extraction = electrodes[i].extraction
        if extraction.quality.fault == GOOD and math.isnan(extraction.features[0]):
            policy.state = WARMING_UP
            return pack_status(policy, GOOD)
    update(policy, p)
    return pack_status(policy, electrodes[0].extraction.quality.fault)


@entry_point
def advance(
    state: Struct, electrodes: Struct, taps: Floats, code: Integers, data: Floats, rows: Floats, results: Floats
) -> int:
    """Write (status, p) pairs until the rows or the room run out, and return how many numbers that made."""
    pipeline = state[0]
    policy = pipeline.policy
    consumed = count = 0
    while consumed < len(rows) and count < len(results):
        taken = 0
        for i in range(len(electrodes)):
            own = electrodes[i].extraction
            taken = take_second(own, taps, rows[consumed:, electrodes[i].column])
            if own.filled:
                continue
            pipeline.p[i] = math.nan
            steer_baselines(policy, own.context)
            if make_inputs(own.feature_set, own.context, own.features, own.quality.fault, own.quality.mark, own.inputs):
                classify(pipeline.evaluation, code, data, own.inputs, pipeline.p[i : i + 1])
                watch_electrode(policy, i, own.features)
                electrodes[i].good_s += not policy.break_phase
        consumed += taken
        if electrodes[0].extraction.filled:
            break
        p = fuse_electrodes(policy, pipeline.p[: len(electrodes)], pipeline.monitored)
        results[count] = _decide(electrodes, policy, p)
        results[count + 1] = policy.p
        count += 2
    return count
