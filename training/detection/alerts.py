"""Finds sleep onsets and false alerts. docs/evaluation.md gives the definitions."""

import math
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.decision.simulated_driver import run_policy
from edge.models.operating_points import AlertRule
from training.data.scored import Scored
from training.data.stages import Stage

ONSET_S = 60  # The wake before an onset, the sleep after it, and the time allowed to catch it.
GRACE_S = 30
LONG_WAKE_S, AHEAD_S = 300, 60


@dataclass(frozen=True)
class AlertMarks:
    """`onsets` are the first rows of sleep, and `delays_s` NaN for those missed. `false_alerts` marks rows."""

    onsets: Integers
    delays_s: Floats
    false_alerts: Flags


def is_out_of_bed(recording: Scored) -> bool:
    """Whether a recording is scored as wake from start to end, and so stands for a day's ordinary wake."""
    return bool((recording.timeline == Stage.W).all())


def find_onsets(timeline: Integers, step_s: float) -> Integers:
    """The rows at which a minute of sleep starts, straight after a minute of wake."""
    kinds = np.sign(timeline)
    starts = np.flatnonzero(np.diff(kinds, prepend=2))
    long = np.diff(starts, append=len(kinds)) * step_s >= ONSET_S
    after_wake = (kinds[starts[:-1]] == 0) & long[:-1]
    return np.asarray(starts[1:][after_wake & (kinds[starts[1:]] == 1) & long[1:]])


def mark_alerts(timeline: Integers, alarm: Flags, step_s: float, asleep: Flags | None = None) -> AlertMarks:
    """Row i holds the decision made at (i + 1) * step_s. `asleep` differs from `alarm` while the signal is lost."""
    asleep = alarm if asleep is None else asleep
    onsets = find_onsets(timeline, step_s)
    delays_s = np.full(len(onsets), np.nan)
    for index, onset in enumerate(onsets):
        caught = np.flatnonzero(asleep[onset - 1 : onset + int(ONSET_S / step_s)])
        # The decision made at the very moment of the onset counts only if it still stands a step later.
        if len(caught) and caught[-1] > 0:
            delays_s[index] = caught[0] * step_s
    false_alerts = alarm & ~np.concatenate([[False], alarm[:-1]]) & (timeline == Stage.W)
    reach = math.floor(GRACE_S / step_s)
    for row in np.flatnonzero(false_alerts):
        false_alerts[row] = not (timeline[max(0, row - reach) : row + reach + 2] > Stage.W).any()
    return AlertMarks(onsets, delays_s, false_alerts)


def sounds(rule: AlertRule, p: Floats, step_s: float) -> tuple[Integers, Integers]:
    """The rows at which the chime, and a fault's sound, would start."""
    trace = run_policy(rule, np.repeat(p, round(step_s)))
    return np.flatnonzero(trace.chimes) // round(step_s), np.flatnonzero(trace.audible_faults) // round(step_s)


def warned_ahead(timeline: Integers, warnings: Flags, step_s: float) -> tuple[Integers, Flags]:
    """The onsets that follow five minutes of wake, and whether each had a warning in the first four of those."""
    wake_rows, ahead_rows = round(LONG_WAKE_S / step_s), round(AHEAD_S / step_s)
    onsets = [
        o for o in find_onsets(timeline, step_s) if o >= wake_rows and (timeline[o - wake_rows : o] == Stage.W).all()
    ]
    return np.array(onsets, np.int64), np.array([warnings[o - wake_rows : o - ahead_rows].any() for o in onsets], bool)
