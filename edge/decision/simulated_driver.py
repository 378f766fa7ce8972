"""Runs the alarm policy over stored probabilities, with a driver who answers or does not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, Struct
from edge.base.compiling import entry_point
from edge.base.timing import WINDOW_S
from edge.decision.alarm_policy import POLICY, acknowledge, fuse_electrodes, set_rule, update, watch_electrode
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
def _drive(state: Struct, probabilities: Floats, sleepiest: Floats, answers: Flags, trace: Integers) -> None:
    policy, sounded_s = state[0], 0
    for t in range(len(probabilities)):
        if t < WINDOW_S - 1 and math.isnan(probabilities[t]):  # The detector is warming up.
            continue
        alarm, chimes, faults = policy.alarm, policy.chimes, policy.audible_faults
        policy.sleepiest = sleepiest[t] if sleepiest[t] > 0 else 0.0
        update(policy, probabilities[t])
        trace[STATE, t], trace[ALARM, t], trace[ALERT, t] = policy.state, policy.alarm, policy.alarm > alarm
        trace[CHIME, t], trace[AUDIBLE_FAULT, t] = policy.chimes - chimes, policy.audible_faults - faults
        sounded_s = sounded_s + 1 if policy.alarm else 0
        if answers[t] and sounded_s >= ANSWER_S:
            acknowledge(policy)


def run_policy(
    rule: AlertRule, probabilities: Floats, answers: Flags | None = None, sleepiest: Floats | None = None
) -> PolicyTrace:
    """`probabilities` has one for each second, or NaN. The driver answers in the seconds that `answers` marks.

    `sleepiest` is the second result of `fuse_all`, where there are several electrodes.
    """
    policy, trace = np.zeros(1, POLICY), np.zeros((5, len(probabilities)), np.int8)
    set_rule(policy[0], rule)
    answers = np.zeros(len(probabilities), bool) if answers is None else np.require(answers, bool, ["C", "W"])
    fused = np.require(probabilities, np.float64, ["C", "W"])
    _drive(policy, fused, fused if sleepiest is None else np.require(sleepiest, np.float64, ["C", "W"]), answers, trace)
    return PolicyTrace(trace[STATE], *trace[ALARM:].view(bool))


@entry_point
def _fuse_rows(state: Struct, probabilities: Floats, features: Floats, monitored: int, fused: Floats) -> None:
    for row in range(len(probabilities)):
        for i in range(probabilities.shape[1]):
            if not math.isnan(probabilities[row, i]):
                watch_electrode(state[0], i, features[i, row])
        fused[0, row] = fuse_electrodes(state[0], probabilities[row], monitored)
        fused[1, row] = state[0].sleepiest


def fuse_all(probabilities: Sequence[Floats], features: Sequence[Floats], monitored: int) -> Floats:
    """Two rows: the probability that the policy gets in each second, and that of the sleepiest electrode."""
    if len(probabilities) == 1:
        return np.stack([probabilities[0]] * 2)
    fused = np.empty((2, len(probabilities[0])))
    _fuse_rows(np.zeros(1, POLICY), np.column_stack(probabilities), np.stack(features), monitored, fused)
    return fused
