"""Runs each electrode through the one-channel pipeline, and hands their probabilities to the alarm policy."""

import inspect
import math

import numpy as np

from edge.base.arrays import Floats, Integers, Struct
from edge.base.timing import FEATURE_RATE_HZ, WINDOW_S
from edge.compiling.kernels import entry_point, kernel
from edge.decision.alarm_policy import NO_SIGNAL, POLICY, WARMING_UP, update
from edge.decision.evidence import EVIDENCE
from edge.decision.eyes import EYES, judge_eyes
from edge.decision.fusion import FUSION, fuse_electrodes, watch_electrode
from edge.features.doze_guard import guard_baselines
from edge.features.extraction import (
    EXTRACTION,
    log_power,
    make_inputs,
    measure_window,
    mirror_second,
    ring_end,
    take_second,
)
from edge.features.lids import add_second, filter_side, shows_lids
from edge.models.evaluator import EVALUATION, classify
from edge.signal.faults import GOOD
from edge.sources.selection import MAX_ELECTRODES

# A window's state, fault and flags are packed into one number, so that "nothing changed" is one comparison.
FAULT_UNIT = 8
ALARM_FLAG = 128
BREAK_FLAG = 256
ADVICE_FLAG = 512
EYES_FLAG = 1024

# The work of a second has two stages, which a file's run gives to different threads. The first conditions and judges
# the signal, and hands over its 100 samples, fault, steadiness and calm seconds. The second measures and decides.
BOTH_STAGES, FIRST_STAGE, SECOND_STAGE = range(3)
HANDOVER = FEATURE_RATE_HZ + 3

ELECTRODE = np.dtype([("extraction", EXTRACTION), ("column", "i8"), ("good_s", "i8")], align=True)
PIPELINE = np.dtype(
    [
        ("evaluation", EVALUATION),
        ("fusion", FUSION),
        ("eyes", EYES),
        ("evidence", EVIDENCE),
        ("policy", POLICY),
        ("monitored", "i8"),
        ("classified", "i8"),  # The electrodes after these serve only the eyes.
        ("stages", "i8"),
        ("p", "f8", MAX_ELECTRODES),
        ("dozing", "i1", MAX_ELECTRODES),
    ],
    align=True,
)


@kernel
def pack_status(policy: Struct, fault: int) -> int:
    status = int(policy.state)
    if policy.state == NO_SIGNAL:
        status += FAULT_UNIT * fault
    if policy.alarm:
        status += ALARM_FLAG
    if policy.break_phase:
        status += BREAK_FLAG
    if policy.advises_rest:
        status += ADVICE_FLAG
    if policy.by_eyes:
        status += EYES_FLAG
    return status


def current_status(policy: Struct, electrode: Struct) -> int:
    """The status between two windows. It runs the kernel as plain Python, which spares compiling it again."""
    fault = int(electrode["extraction"]["quality"]["fault"])
    return int(inspect.unwrap(pack_status)(policy.view((np.record, policy.dtype)), fault))


@kernel
def _decide(electrodes: Struct, policy: Struct, evidence: Struct) -> int:
    """The window's status. With no probability, the fault is the best electrode's."""
    evidence.worn = False
    for i in range(len(electrodes)):
        extraction = electrodes[i].extraction
        quality = extraction.quality
        if math.isnan(evidence.p) and quality.fault == GOOD and math.isnan(extraction.features[0]):
            policy.state = WARMING_UP
            return pack_status(policy, GOOD)
        evidence.worn |= quality.clean_s > 0 and not quality.content.noise_run
    update(policy, evidence)
    return pack_status(policy, electrodes[0].extraction.quality.fault)


@kernel
def _hand_over(extraction: Struct, record: Floats) -> None:
    newest = extraction.ring[ring_end(extraction) - FEATURE_RATE_HZ :]
    quality = extraction.quality
    for i in range(FEATURE_RATE_HZ):
        record[i] = newest[i]
    record[HANDOVER - 3] = quality.fault
    record[HANDOVER - 2] = quality.steadiness
    record[HANDOVER - 1] = quality.calm_s


@kernel
def _take_over(extraction: Struct, record: Floats) -> None:
    extraction.t += 1
    newest = extraction.ring[ring_end(extraction) - FEATURE_RATE_HZ :]
    quality = extraction.quality
    for i in range(FEATURE_RATE_HZ):
        newest[i] = record[i]
    mirror_second(extraction)
    quality.fault = record[HANDOVER - 3]
    quality.steadiness = record[HANDOVER - 2]
    quality.calm_s = record[HANDOVER - 1]


@kernel
def _classify_window(pipeline: Struct, electrode: Struct, index: int, code: Integers, data: Floats) -> None:
    extraction = electrode.extraction
    context = extraction.context
    quality = extraction.quality
    measure_window(extraction)
    pipeline.p[index] = math.nan
    if pipeline.policy.alarm or pipeline.policy.break_phase:  # The headset is no longer being put on.
        context.steps_since_fitted = context.fitting_steps
    if make_inputs(
        extraction.feature_set, context, extraction.features, quality.fault, quality.steadiness, extraction.inputs
    ):
        classify(pipeline.evaluation, code, data, extraction.inputs[:], pipeline.p[index : index + 1])
        pipeline.dozing[index] = guard_baselines(context, pipeline.p[index], pipeline.policy.alarm > 0)
        watch_electrode(pipeline.fusion, index, log_power(extraction))
        electrode.good_s += not pipeline.policy.break_phase


@kernel
def _follow_lids(lids: Struct, electrodes: Struct) -> None:
    first_usable = False
    second_usable = False
    for index in range(lids.side_count):
        side = lids.sides[index]
        extraction = electrodes[side.electrode].extraction
        filter_side(side, extraction.ring[ring_end(extraction) - FEATURE_RATE_HZ :])
        if index == 0:
            first_usable = shows_lids(extraction.quality.fault)
        else:
            second_usable = shows_lids(extraction.quality.fault)
    add_second(lids, first_usable, second_usable)


@kernel
def _finish_second(pipeline: Struct, electrodes: Struct, code: Integers, data: Floats) -> int:
    """The second's status, when each electrode has been classified."""
    evidence = pipeline.evidence
    fuse_electrodes(pipeline.fusion, pipeline.p[: pipeline.classified], pipeline.dozing, pipeline.monitored, evidence)
    if pipeline.eyes.lids.side_count:
        _follow_lids(pipeline.eyes.lids, electrodes)
        judge_eyes(pipeline.eyes, pipeline.evaluation, code, data, evidence)
    return _decide(electrodes[: pipeline.classified], pipeline.policy, evidence)


@entry_point
def advance(
    state: Struct, electrodes: Struct, taps: Floats, code: Integers, data: Floats, rows: Floats, results: Floats
) -> int:
    """Write (status, p) pairs until the rows or the room run out, and return how many numbers that made.

    The first stage alone writes handovers in their place, and the second alone takes a row of them for each second.
    One compiled function serves all three, so that no result depends on how the work was split.
    """
    pipeline = state[0]
    policy = pipeline.policy
    stages = pipeline.stages
    consumed = 0
    count = 0
    while consumed < len(rows) and count < len(results):
        taken = 1
        for i in range(len(electrodes)):
            extraction = electrodes[i].extraction
            if stages == SECOND_STAGE:
                _take_over(extraction, rows[consumed, i * HANDOVER :])
            else:
                taken = take_second(extraction, taps, rows[consumed:, electrodes[i].column])
            if extraction.filled:
                continue
            if stages == FIRST_STAGE:
                _hand_over(extraction, results[count:])
                count += HANDOVER
            elif i < pipeline.classified:
                _classify_window(pipeline, electrodes[i], i, code, data)
            elif extraction.quality.fault == GOOD and extraction.t >= WINDOW_S and not policy.break_phase:
                electrodes[i].good_s += 1
        consumed += taken
        if stages != FIRST_STAGE and not electrodes[0].extraction.filled:
            results[count] = _finish_second(pipeline, electrodes, code, data)
            results[count + 1] = policy.p
            count += 2
    return count
