"""Carries an XDF stream's time across a restart of its sender, by the clock offsets that the recorder noted."""

from collections.abc import Sequence

import numpy as np

from edge.base.arrays import Floats
from edge.sources.files.timestamps import LEAST_GAP_S

LEAST_RESET_S = 1.0  # An offset that moves less is drift or jitter.
MEASURED_WITHIN_S = 30.0  # Of a sender's start. Recorders measure an offset every 5 s.


class SenderClock:
    """One pass through a stream. Each of `offsets` is a time of the sender, and the recorder's lead over it."""

    def __init__(self, offsets: Sequence[tuple[float, float]]) -> None:
        measured = np.reshape(offsets, (-1, 2))
        resets = np.flatnonzero(np.abs(np.diff(measured[:, 1])) > LEAST_RESET_S) + 1
        self._lives = np.split(measured, resets)
        self._shift_s = 0.0
        self._last = np.nan

    def _restart_shift_s(self, stamp: float, step_s: float) -> float:
        """What to add from this jump on, if it is the sender's next life that begins here."""
        for count, life in enumerate(self._lives[1:], 1):
            shift_s = life[0, 1] - self._lives[0][-1, 1]
            is_within = life[0, 0] - MEASURED_WITHIN_S <= stamp <= life[-1, 0] + MEASURED_WITHIN_S
            is_old_life = step_s > 0 and stamp < self._lives[0][-1, 0]
            if is_within and not is_old_life and step_s + shift_s > -LEAST_GAP_S:
                del self._lives[:count]
                return float(shift_s)
        return 0.0

    def continued(self, stamps: Floats) -> Floats:
        """The timestamps as the sender's first clock would have given them."""
        if len(self._lives) == 1 or not len(stamps):
            return stamps + self._shift_s
        steps_s = np.diff(stamps, prepend=self._last)
        self._last = stamps[-1]
        shifts_s = np.full(len(stamps), self._shift_s)
        for jump in np.flatnonzero(np.abs(steps_s) > LEAST_GAP_S):
            self._shift_s += self._restart_shift_s(stamps[jump], steps_s[jump])
            shifts_s[jump:] = self._shift_s
        return np.asarray(stamps + shifts_s)
