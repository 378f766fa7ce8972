"""Counts the sleep onsets that an alarm caught, and its false alerts. docs/evaluation.md gives the definitions.

Everything here has one entry for each second. Entry i is the decision made at i + 1 s.
"""

from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.decision.alarm_policy import NO_SIGNAL
from edge.scoring.labels import ONSET_S, Labels
from edge.scoring.simulated_driver import ANSWER_S, PolicyTrace


@dataclass(frozen=True, eq=False)
class AlertCounts:
    """`delays_s` has an entry for each onset: 0 if the alarm stood already, and NaN if it was missed.

    `false_alerts` are the seconds at which those began, and `other_alerts` those of the other alerts in wake.
    `untold` are dozes that had no alert, but were not watched for long enough to be called missed. They are not among
    the `onsets`.
    """

    onsets: Integers
    delays_s: Floats
    false_alerts: Integers
    other_alerts: Integers
    untold: Integers

    @property
    def caught(self) -> Integers:
        return self.onsets[self.delays_s >= 0]


def _delay_s(scored: Labels, alarms: Flags, onset: int) -> float:
    standing = np.flatnonzero(alarms[onset : onset + scored.catching_s(onset)])
    if not len(standing):
        return np.nan
    return 0.0 if onset and alarms[onset - 1] and standing[0] == 0 else float(standing[0] + 1)


def _count(scored: Labels, alarms: Flags, alerts: Flags, with_signal: Flags, false_in: Flags) -> AlertCounts:
    delays_s = np.array([_delay_s(scored, alarms, onset) for onset in scored.sleep_onsets])
    can_be_missed = np.array([scored.can_be_missed(onset, with_signal) for onset in scored.sleep_onsets], bool)
    told = can_be_missed | ~np.isnan(delays_s)
    began = np.flatnonzero(alerts)
    return AlertCounts(
        onsets=scored.sleep_onsets[told],
        delays_s=delays_s[told],
        false_alerts=began[false_in[began]],
        other_alerts=began[scored.wake[began] & ~false_in[began]],
        untold=scored.sleep_onsets[~told],
    )


def count_answered(scored: Labels, trace: PolicyTrace, false_in: Flags | None = None) -> AlertCounts:
    """The answered protocol, of a run whose driver answered in `scored.wake`. Alerts are false in clear wake."""
    false_in = scored.clear_wake if false_in is None else false_in
    return _count(scored, trace.alarms, trace.alerts, trace.states != NO_SIGNAL, false_in)


def count_unanswered(scored: Labels, alarms: Flags, with_signal: Flags) -> AlertCounts:
    """The count of a run as it was. Only an alarm with a signal catches, and one within 30 s of sleep is not false."""
    alerts = np.diff(alarms.astype(np.int8), prepend=0) > 0
    return _count(scored, alarms & with_signal, alerts, with_signal, scored.settled_wake)


def timer_caught_share(false_alerts_per_hour: Floats) -> Floats:
    """The share of onsets that a timer would catch, which knows no EEG and sounds this often."""
    return np.minimum(false_alerts_per_hour * (ONSET_S + ANSWER_S - 1) / 3600, 1.0)
