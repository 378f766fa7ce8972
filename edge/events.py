"""What a detector reports."""

import json
from dataclasses import dataclass
from enum import StrEnum


class State(StrEnum):
    """The detector's view of its wearer. Kernels and the C runtime number these in this order."""

    WARMING_UP = "warming_up"
    AWAKE = "awake"
    DROWSY = "drowsy"
    ASLEEP = "asleep"
    NO_SIGNAL = "no_signal"


class EventKind(StrEnum):
    """`window` comes once a second; the others mark changes."""

    WINDOW = "window"
    ALERT = "alert"
    CLEAR = "clear"
    FAULT = "fault"
    RECOVER = "recover"


@dataclass(frozen=True, slots=True)
class Event:
    """One decision, or one change that it brought.

    `t` is the seconds of signal so far, missing samples included, at the window's end. `p` is the
    smoothed probability of sleep, or None when there is none. `reason` says why the state is `no_signal`.
    """

    kind: EventKind
    t: float
    state: State
    p: float | None
    reason: str | None = None

    def to_json(self) -> str:
        """One line of JSON, with `p` to six decimals and `reason` only where there is one."""
        fields = {"kind": self.kind, "t": self.t, "state": self.state, "p": self.p and round(self.p, 6)}
        return json.dumps(fields | {"reason": self.reason} if self.reason else fields)
