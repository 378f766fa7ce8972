"""Runs the alarm policy over stored probabilities, with a driver who answers or does not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, Struct
from edge.base.timing import WINDOW_S
from edge.compiling.kernels import entry_point
from edge.decision.alarm_policy import POLICY, acknowledge, set_rule, update
from edge.decision.evidence import EVIDENCE
from edge.decision.fusion import FUSION, fuse_electrodes, watch_electrode
from edge.models.operating_points import AlertRule

ANSWER_S = 3  # How long an alert sounds before a driver who is awake answers it.
STATE, ALARM, ALERT, CHIME, AUDIBLE_FAULT = range(5)


@dataclass(frozen=True)
class PolicyTrace:
    """For each second: the state, whether an alert stood, and whether an alert, a chime or a fault's sound began."""

    states: Integers
    alarms: Flags
    alerts: Flags
    chimes: Flags
    audible_faults: Flags


@entry_point
def _drive(state: Struct, evidence: Struct, answers: Flags, trace: Integers) -> None:
    policy = state[0]
    sounded_s = 0
    for t in range(len(evidence)):
        if t < WINDOW_S - 1 and math.isnan(evidence[t].p):  # The detector is warming up.
            continue
        had_alarm = policy.alarm
        chimes = policy.chimes
        audible_faults = policy.audible_faults
        update(policy, evidence[t])
        trace[STATE, t] = policy.state
        trace[ALARM, t] = policy.alarm
        trace[ALERT, t] = policy.alarm > had_alarm
        trace[CHIME, t] = policy.chimes - chimes
        trace[AUDIBLE_FAULT, t] = policy.audible_faults - audible_faults
        sounded_s = sounded_s + 1 if policy.alarm else 0
        if answers[t] and sounded_s >= ANSWER_S:
            acknowledge(policy)


def run_policy(
    rule: AlertRule, probabilities: Floats, answers: Flags | None = None, sleepiest: Floats | None = None
) -> PolicyTrace:
    """`probabilities` has one for each second, or NaN. The driver answers in the seconds that `answers` marks.

    `sleepiest` is the second result of `fuse_all`, where there are several electrodes.
    """
    count = len(probabilities)
    evidence = np.zeros(count, EVIDENCE)
    evidence["p"] = probabilities
    evidence["sleepiest"] = np.fmax(probabilities if sleepiest is None else sleepiest, 0.0)
    policy = np.zeros(1, POLICY)
    set_rule(policy[0], rule)
    answers = np.zeros(count, bool) if answers is None else np.require(answers, bool, ["C", "W"])
    trace = np.zeros((5, count), np.int8)
    _drive(policy, evidence, answers, trace)
    return PolicyTrace(trace[STATE], *trace[ALARM:].view(bool))


@entry_point
def _fuse_rows(
    state: Struct, probabilities: Floats, dozing: Flags, powers: Floats, monitored: int, evidence: Struct
) -> None:
    for row in range(len(probabilities)):
        for electrode in range(len(powers)):
            if not math.isnan(probabilities[row, electrode]):
                watch_electrode(state[0], electrode, powers[electrode, row])
        fuse_electrodes(state[0], probabilities[row], dozing[row], monitored, evidence[row])


def fuse_all(
    probabilities: Sequence[Floats], powers: Sequence[Floats], monitored: int, dozing: Sequence[Flags] | None = None
) -> Floats:
    """Two rows: the evidence's `p` and `sleepiest` in each second. A lone electrode needs no log `powers`.

    `dozing` is given where the model's baselines are guarded.
    """
    columns = np.column_stack(probabilities)
    flags = np.zeros(columns.shape, bool) if dozing is None else np.column_stack(dozing)
    stacked = np.stack(powers) if len(powers) else np.empty((0, 0))
    evidence = np.zeros(len(columns), EVIDENCE)
    fusion = np.zeros(1, FUSION)
    fusion["guarded"] = dozing is not None
    _fuse_rows(fusion, columns, flags, stacked, monitored, evidence)
    return np.stack([evidence["p"], evidence["sleepiest"]])
