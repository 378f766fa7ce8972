"""What a scorer, a trial or a wearer said of each stretch of a recording."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, spans
from edge.base.errors import InputError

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
MAX_SECONDS = 1e9


def within(marked: Flags, before_s: int, after_s: int) -> Flags:
    """The seconds t for which some second from t - before_s up to, but not including, t + after_s is marked."""
    so_far = np.concatenate([[0], np.cumsum(marked)])
    padded = np.pad(so_far, (before_s, after_s), "edge")
    return np.asarray(padded[before_s + after_s :][: len(marked)] > padded[: len(marked)])


@dataclass(frozen=True, eq=False)
class Labels:
    """Stretches of one stage each, in order of time: 0 for wake, and above 0 for any sleep. Other time is unscored.

    What is counted by the second covers the first `duration_s`. `behavioural` labels come from a trial or a wearer's
    marks. Unscored lapses lead up to nearly every doze in those, so every start of sleep is an onset.
    """

    onsets_s: Floats
    ends_s: Floats
    stages: Integers
    duration_s: int
    behavioural: bool = False
    clear_of_sleep_s: int = CLEAR_OF_SLEEP_S

    @classmethod
    def from_runs(cls, runs: Iterable[tuple[float, float, int]]) -> "Labels":
        """From (onset, duration, stage), in any order."""
        table = np.array(sorted(set(runs)), np.float64).reshape(-1, 3)
        if not (np.abs(table) < MAX_SECONDS).all() or (table[:, 1] < 0).any():
            raise InputError("a duration is negative, or a time is impossibly large")
        onsets_s, lengths_s, stages = table[(table[:, 1] > 0) & (table[:, 2] != UNSCORED)].T
        if not len(stages):
            raise InputError("it holds no scored sleep stages")
        ends_s = onsets_s + lengths_s
        overlaps = np.flatnonzero(onsets_s[1:] < ends_s[:-1] - 0.5)
        if len(overlaps):
            raise InputError(f"two stages overlap at {onsets_s[overlaps[0] + 1]:g} s")
        return cls(onsets_s, ends_s, stages.astype(np.int8), math.ceil(ends_s[-1]))

    @classmethod
    def from_seconds(cls, stages: Integers, *, behavioural: bool = False) -> "Labels":
        starts = np.flatnonzero(np.diff(stages, prepend=UNSCORED - 1))
        edges_s = np.append(starts, len(stages)).astype(np.float64)
        return cls(edges_s[:-1], edges_s[1:], stages[starts], len(stages), behavioural)

    def over(self, duration_s: int, *, behavioural: bool = False) -> "Labels":
        """The same labels, for a recording of this length."""
        return replace(self, duration_s=duration_s, behavioural=behavioural)

    def at(self, times_s: Floats) -> Integers:
        """The stage at each time."""
        run = np.searchsorted(self.onsets_s, times_s, side="right") - 1
        inside = (run >= 0) & (times_s < self.ends_s[run])
        return np.where(inside, self.stages[run], UNSCORED).astype(np.int8)

    @cached_property
    def seconds(self) -> Integers:
        """The stage in the middle of each second."""
        return self.at(np.arange(0.5, self.duration_s, dtype=np.float64))

    @cached_property
    def wake(self) -> Flags:
        return np.asarray(self.seconds == WAKE)

    @property
    def asleep(self) -> Flags:
        return self.seconds > WAKE

    def _not_wake(self) -> Flags:
        """A signal often outlasts its last whole epoch, so a short unscored ending does not count."""
        other = ~self.wake
        ending = self.seconds[-GRACE_S:]
        scored = np.flatnonzero(ending != UNSCORED)
        if len(scored):
            other[len(other) - len(ending) + scored[-1] + 1 :] = False
        return other

    @cached_property
    def clear_wake(self) -> Flags:
        """Wake that is far from any other second. Behavioural lapses do not count against it."""
        other = self.asleep if self.behavioural else self._not_wake()
        return self.wake & ~within(other, self.clear_of_sleep_s, self.clear_of_sleep_s)

    @cached_property
    def settled_wake(self) -> Flags:
        """Wake more than half a minute from any sleep."""
        return self.wake & ~within(self.asleep, GRACE_S, GRACE_S + 2)

    @cached_property
    def sleep_onsets(self) -> Integers:
        """The seconds at which a minute of sleep starts, straight after a minute of wake."""
        if self.behavioural:
            return spans(self.asleep)[:, 0]
        kinds = np.sign(self.seconds)
        starts = np.flatnonzero(np.diff(kinds, prepend=2))
        long = np.diff(starts, append=len(kinds)) >= ONSET_S
        after_wake = (kinds[starts[:-1]] == WAKE) & long[:-1]
        return np.asarray(starts[1:][after_wake & (kinds[starts[1:]] == SLEEP) & long[1:]])

    @cached_property
    def onsets_after_long_wake(self) -> Integers:
        late = self.sleep_onsets[self.sleep_onsets >= LONG_WAKE_S]
        return np.array([t for t in late if self.wake[t - LONG_WAKE_S : t].all()], np.int64)

    def _doze_s(self, onset: int) -> int:
        """Up to ONSET_S."""
        return int(np.append(self.seconds[onset : onset + ONSET_S] > WAKE, False).argmin())

    def catching_s(self, onset: int) -> int:
        """How long after an onset an alert still catches it."""
        return min(self._doze_s(onset) + AFTER_DOZE_S, ONSET_S)

    def can_be_missed(self, onset: int, with_signal: Flags) -> bool:
        """Whether having no alert says anything: not if a trial ended early in its doze, or the headset was off."""
        if not self.behavioural:
            return True
        end = onset + self._doze_s(onset)
        woke = self.wake[end : end + 1].any()
        return bool((woke or end == onset + ONSET_S) and with_signal[onset:end].mean() >= LEAST_SIGNAL_SHARE)

    def warned_ahead(self, warnings: Flags) -> Integers:
        """The onsets after five minutes of wake that had a warning in the first four of those."""
        onsets = self.onsets_after_long_wake
        return np.array([t for t in onsets if warnings[t - LONG_WAKE_S : t - AHEAD_S].any()], np.int64)
