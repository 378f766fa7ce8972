"""A test of staying awake, after the Oxford Sleep Resistance test (Bennett et al. 1997; Priest et al. 2001).

A light shows for 1 s in every 3, and seven misses in a row are sleep. This is a state machine with no I/O, which is
stepped by the signal's clock.
"""

import itertools
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from edge.base.arrays import Integers
from edge.scoring.labels import SLEEP, UNSCORED, WAKE

CUE_S = 3
SLEEP_MISSES = 7
ROUND_S = 2400
FURTHER_S = 60  # Of recording, once sleep is confirmed.
WAKING_S = 30
OFFER_S = 30
DOUBLE_PRESS_S = 2
LOST_S = 60  # With no stream or no light for this long, the trial ends.
MAX_PAGES = 32
STUCK_PRESSES = 12  # In one cue, which is a held key's repeating.


class Phase(StrEnum):
    WAITING = "waiting"  # For good signal.
    TESTING = "testing"
    WAKING = "waking"
    OFFERING = "offering"
    OVER = "over"


@dataclass
class Cue:
    """One light.

    It needs no proof if it was `shown` in the terminal. Otherwise each of its `witnesses`, the pages that were being
    answered, must be among those that said in time that they had shown it. `void` marks a lost stream.
    """

    t: int
    shown: bool
    witnesses: frozenset[str] = frozenset()
    shown_on: set[str] = field(default_factory=set)
    presses: int = 0
    void: bool = False

    @property
    def answered(self) -> bool:
        return 0 < self.presses < STUCK_PRESSES and not self.void

    @property
    def was_seen(self) -> bool:
        return self.shown or (bool(self.shown_on) and self.witnesses <= self.shown_on)

    @property
    def missed(self) -> bool:
        return self.was_seen and not self.presses and not self.void


@dataclass
class Round:
    """Misses count only after its first answer, since until then the wearer may not have begun."""

    start_s: int
    cues: list[Cue]
    confirmed_s: int | None = None

    def runs_of_misses(self, ended_s: int) -> list[list[Cue]]:
        """Among the cues whose time was up by `ended_s`."""
        begun = itertools.dropwhile(lambda cue: not cue.answered, (c for c in self.cues if c.t + CUE_S <= ended_s))
        return [list(cues) for missed, cues in itertools.groupby(begun, lambda cue: cue.missed) if missed]

    def dozes(self, ended_s: int) -> list[list[Cue]]:
        return [run for run in self.runs_of_misses(ended_s) if len(run) >= SLEEP_MISSES]


class Osler:
    """`ending` says why a trial that is over ended by itself."""

    def __init__(self, round_s: int = ROUND_S) -> None:
        self.phase = Phase.WAITING
        self.t = 0
        self.ending = ""
        self.rounds: list[Round] = []
        self._round_s = round_s
        self._since_s = 0
        self._attended_s = 0
        self._answering_page: str | None = None
        self._witnesses: frozenset[str] = frozenset()

    @property
    def cue(self) -> Cue | None:
        """The one that an answer would go to."""
        return self.rounds[-1].cues[-1] if self.phase is Phase.TESTING and self.rounds[-1].cues else None

    def _enter(self, phase: Phase, ending: str = "") -> None:
        self.phase = phase
        self._since_s = self.t
        self._attended_s = self.t
        self.ending = ending

    def press(self, page: str | None = None) -> None:
        """An answer from a page, or else from a key or the button."""
        if cue := self.cue:
            cue.presses += 1
            self._answering_page = page
        elif self.phase is Phase.WAKING:
            self._enter(Phase.OFFERING)
        elif self.phase is Phase.OFFERING and self.t - self._since_s >= DOUBLE_PRESS_S:
            self._enter(Phase.WAITING)

    def confirm_shown(self, t: float, page: str = "") -> None:
        """Word of an earlier light proves nothing: the link was slow, so the answer may have been too."""
        cue = self.cue
        if cue and cue.t == t and len(cue.shown_on) < MAX_PAGES:
            cue.shown_on.add(page)

    def _close_cue(self, cue: Cue) -> None:
        """Note whether the wearer is still there, and which pages they were looking at."""
        if not cue.void and (cue.was_seen or cue.answered):
            self._attended_s = self.t
        if cue.presses:
            self._witnesses = frozenset(cue.shown_on if self._answering_page is None else [self._answering_page])

    def _test(self, lost: bool, shown: bool) -> bool:
        current = self.rounds[-1]
        if cue := self.cue:
            cue.void |= lost
        if shown and not lost:
            self._attended_s = self.t
        if (self.t - current.start_s) % CUE_S:
            return False
        if cue:
            self._close_cue(cue)
        if current.confirmed_s is None and current.dozes(self.t):
            current.confirmed_s = self.t
        if current.confirmed_s is not None and self.t >= current.confirmed_s + FURTHER_S:
            self._enter(Phase.WAKING)
        elif current.confirmed_s is None and self.t - current.start_s >= self._round_s:
            self._enter(Phase.OVER, "The round's time is up.")
        elif self.t - self._attended_s > LOST_S:
            self._enter(Phase.OVER, "The headset's stream was lost." if lost else "The light could not be shown.")
        else:
            current.cues.append(Cue(self.t, shown, self._witnesses, void=lost))
            return True
        return False

    def step(self, t: int, good: bool, lost: bool, shown: bool) -> bool:
        """Take the second that ends at `t`, and say whether the light comes on now.

        The signal is `good`, or its stream is `lost`, or neither. `shown` is False if a page must confirm the light.
        """
        self.t = t
        if self.phase is Phase.WAITING and good:
            self._enter(Phase.TESTING)
            self.rounds.append(Round(t, []))
        if self.phase is Phase.TESTING:
            return self._test(lost, shown)
        if self.phase is Phase.WAKING and t - self._since_s >= WAKING_S:
            self._enter(Phase.OVER, "The alarm was not answered.")
        elif self.phase is Phase.OFFERING and t - self._since_s >= OFFER_S:
            self._enter(Phase.OVER)
        elif self.phase is Phase.WAITING and lost and self.rounds and t - self._since_s > LOST_S:
            self._enter(Phase.OVER, "The headset's stream was lost.")
        return False

    def stages(self) -> Integers:
        """For each second: wake where the light was answered, sleep from the first of seven misses, else unscored."""
        stages = np.full(self.t, UNSCORED, np.int8)
        for trial_round in self.rounds:
            for cue in trial_round.cues:
                stages[cue.t : cue.t + CUE_S] = WAKE if cue.answered else UNSCORED
            for doze in trial_round.dozes(self.t):
                stages[doze[0].t : doze[-1].t + CUE_S] = SLEEP
        if self.rounds and self.rounds[0].cues and self.rounds[0].cues[0].answered:
            stages[: self.rounds[0].start_s] = WAKE  # The wearer had just started the trial.
        return stages
