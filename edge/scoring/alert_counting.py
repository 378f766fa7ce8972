"""Counts the sleep onsets that an alarm caught, and its false alerts. docs/evaluation.md gives the definitions.

Everything here has one entry for each second. Entry i is the decision made at i + 1 s.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.decision.alarm_policy import NO_SIGNAL
from edge.scoring.simulated_driver import ANSWER_S, PolicyTrace

UNSCORED = -1
WAKE = 0
SLEEP = 1
ONSET_S = 60  # The wake before an onset, the sleep after it, and the time allowed to catch it.
CLEAR_OF_SLEEP_S = 600
GRACE_S = 30
AFTER_DOZE_S = 2
LEAST_SIGNAL_SHARE = 2 / 3
LONG_WAKE_S = 300
AHEAD_S = 60


def within(marked: Flags, before_s: int, after_s: int) -> Flags:
    """The seconds t for which some second from t - before_s up to, but not including, t + after_s is marked."""
    so_far = np.concatenate([[0], np.cumsum(marked)])
    padded = np.pad(so_far, (before_s, after_s), "edge")
    return np.asarray(padded[before_s + after_s :][: len(marked)] > padded[: len(marked)])


@dataclass(frozen=True, eq=False)
class ScoredSeconds:
    """A scorer's stage for each second: negative where unscored, 0 for wake, and positive for any sleep."""

    stages: Integers

    @cached_property
    def wake(self) -> Flags:
        return np.asarray(self.stages == WAKE)

    @cached_property
    def clear_wake(self) -> Flags:
        """Wake at least ten minutes from any second that is not scored as wake."""
        other = ~self.wake
        scored = np.flatnonzero(self.stages[-GRACE_S:] != UNSCORED)
        if len(scored):  # A signal often outlasts its last whole epoch.
            other[len(other) - len(other[-GRACE_S:]) + scored[-1] + 1 :] = False
        return self.wake & ~within(other, CLEAR_OF_SLEEP_S, CLEAR_OF_SLEEP_S)

    @cached_property
    def settled_wake(self) -> Flags:
        """Wake more than half a minute from any sleep."""
        return self.wake & ~within(self.stages > WAKE, GRACE_S, GRACE_S + 2)

    @cached_property
    def onsets(self) -> Integers:
        """The seconds at which a minute of sleep starts, straight after a minute of wake."""
        kinds = np.sign(self.stages)
        starts = np.flatnonzero(np.diff(kinds, prepend=2))
        long = np.diff(starts, append=len(kinds)) >= ONSET_S
        after_wake = (kinds[starts[:-1]] == WAKE) & long[:-1]
        return np.asarray(starts[1:][after_wake & (kinds[starts[1:]] == SLEEP) & long[1:]])

    @cached_property
    def onsets_after_long_wake(self) -> Integers:
        return np.array([t for t in self.onsets if t >= LONG_WAKE_S and self.wake[t - LONG_WAKE_S : t].all()], np.int64)

    def catching_s(self, onset: int) -> int:
        """How long after an onset an alert still catches it."""
        return ONSET_S

    def can_be_missed(self, onset: int, with_signal: Flags) -> bool:
        """Whether having no alert for this onset says anything of the detector."""
        return True

    def warned_ahead(self, warnings: Flags) -> Integers:
        """The onsets after five minutes of wake that had a warning in the first four of those."""
        onsets = self.onsets_after_long_wake
        return np.array([t for t in onsets if warnings[t - LONG_WAKE_S : t - AHEAD_S].any()], np.int64)


class BehaviouralSeconds(ScoredSeconds):
    """Labels from a trial or from a wearer's marks, in which unscored lapses lead up to nearly every doze.

    So every start of sleep is an onset, and only sleep keeps the wake around it from being clear.
    """

    @cached_property
    def clear_wake(self) -> Flags:
        return self.wake & ~within(self.stages > WAKE, CLEAR_OF_SLEEP_S, CLEAR_OF_SLEEP_S)

    @cached_property
    def onsets(self) -> Integers:
        return np.flatnonzero(np.diff((self.stages > WAKE).astype(np.int8), prepend=0) > 0)

    def _doze_s(self, onset: int) -> int:
        """Up to ONSET_S."""
        return int(np.append(self.stages[onset : onset + ONSET_S] > WAKE, False).argmin())

    def catching_s(self, onset: int) -> int:
        return min(self._doze_s(onset) + AFTER_DOZE_S, ONSET_S)

    def can_be_missed(self, onset: int, with_signal: Flags) -> bool:
        """Not if the labels end before the doze or its first minute does, nor if the headset was off."""
        end = onset + self._doze_s(onset)
        woke = self.wake[end : end + 1].any()
        return bool((woke or end == onset + ONSET_S) and with_signal[onset:end].mean() >= LEAST_SIGNAL_SHARE)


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


def _delay_s(scored: ScoredSeconds, alarms: Flags, onset: int) -> float:
    standing = np.flatnonzero(alarms[onset : onset + scored.catching_s(onset)])
    if not len(standing):
        return np.nan
    return 0.0 if onset and alarms[onset - 1] and standing[0] == 0 else float(standing[0] + 1)


def _count(scored: ScoredSeconds, alarms: Flags, alerts: Flags, with_signal: Flags, false_in: Flags) -> AlertCounts:
    delays_s = np.array([_delay_s(scored, alarms, onset) for onset in scored.onsets])
    can_be_missed = np.array([scored.can_be_missed(onset, with_signal) for onset in scored.onsets], bool)
    told = can_be_missed | ~np.isnan(delays_s)
    began = np.flatnonzero(alerts)
    return AlertCounts(
        onsets=scored.onsets[told],
        delays_s=delays_s[told],
        false_alerts=began[false_in[began]],
        other_alerts=began[scored.wake[began] & ~false_in[began]],
        untold=scored.onsets[~told],
    )


def count_answered(scored: ScoredSeconds, trace: PolicyTrace, false_in: Flags | None = None) -> AlertCounts:
    """The answered protocol, of a run whose driver answered in `scored.wake`. Alerts are false in clear wake."""
    false_in = scored.clear_wake if false_in is None else false_in
    return _count(scored, trace.alarms, trace.alerts, trace.states != NO_SIGNAL, false_in)


def count_unanswered(scored: ScoredSeconds, alarms: Flags, with_signal: Flags) -> AlertCounts:
    """The count of a run as it was. Only an alarm with a signal catches, and one within 30 s of sleep is not false."""
    alerts = np.diff(alarms.astype(np.int8), prepend=0) > 0
    return _count(scored, alarms & with_signal, alerts, with_signal, scored.settled_wake)


def timer_caught_share(false_alerts_per_hour: Floats) -> Floats:
    """The share of onsets that a timer would catch, which knows no EEG and sounds this often."""
    return np.minimum(false_alerts_per_hour * (ONSET_S + ANSWER_S - 1) / 3600, 1.0)
