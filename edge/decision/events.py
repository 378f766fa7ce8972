"""What a detector reports."""

import json
from dataclasses import dataclass, field
from enum import StrEnum

from edge.base.faults import Fault
from edge.base.text import clock


class State(StrEnum):
    """The detector's view of its wearer. Kernels and the C runtime number these in this order.

    Examples
    --------
    >>> [state.value for state in nodoff.State]
    ['warming_up', 'awake', 'drowsy', 'asleep', 'no_signal']
    """

    WARMING_UP = "warming_up"
    AWAKE = "awake"
    DROWSY = "drowsy"
    ASLEEP = "asleep"
    NO_SIGNAL = "no_signal"


class EventKind(StrEnum):
    """What an event reports. `window` comes once a second; the others mark changes.

    `break`, `resume` and `sensitivity` come only after the driver has asked for a break or another sensitivity.
    `cue` comes only in `nodoff trial`, each time that the light shows.

    Examples
    --------
    >>> nodoff.EventKind.ALERT == "alert"
    True
    """

    WINDOW = "window"
    ALERT = "alert"
    CLEAR = "clear"
    FAULT = "fault"
    RECOVER = "recover"
    BREAK = "break"
    RESUME = "resume"
    SENSITIVITY = "sensitivity"
    CUE = "cue"


class Cause(StrEnum):
    """What raised an alert."""

    EEG = "eeg"
    EYES = "eyes"


CAUSE_WORDS = {Cause.EEG: "the EEG showed sleep", Cause.EYES: "the eyes stayed shut"}
REST_ADVICE = "Stop somewhere safe, and rest."


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Event:
    """One decision, or one change that it brought.

    Attributes
    ----------
    kind : EventKind
        What is reported.
    t : float
        The seconds of signal so far, missing samples included. For a window, that is its end.
    state : State
        The detector's view of its wearer.
    p : float or None
        The smoothed probability of sleep, or None when there is none.
    reason : str or None
        Why the state is `no_signal`.
    delay_s : float or None
        On a `clear` that the driver's answer caused, how long the alert had stood.
    advice : str or None
        On a `clear`, advice to stop and rest, if alerts keep coming or this one stood for long.
    sensitivity : str or None
        On a `sensitivity` event, the new one.
    cause : {"eeg", "eyes"} or None
        On an `alert`, what raised it.

    Examples
    --------
    >>> nodoff.Event(nodoff.EventKind.ALERT, 82.0, nodoff.State.ASLEEP, 0.71)
    <Event alert at 0:01:22: asleep, p=0.71>
    """

    kind: EventKind
    t: float
    state: State
    p: float | None
    reason: str | None = None
    delay_s: float | None = None
    advice: str | None = None
    sensitivity: str | None = None
    cause: Cause | None = None
    fault: Fault | None = field(default=None, compare=False)  # What `reason` words. Stored events have none.

    def __init__(
        self,
        kind: EventKind,
        t: float,
        state: State,
        p: float | None,
        reason: str | None = None,
        delay_s: float | None = None,
        advice: str | None = None,
        sensitivity: str | None = None,
        cause: Cause | None = None,
        fault: Fault | None = None,
    ) -> None:
        # A frozen dataclass's own __init__ looks each slot up by name, which costs a tenth of a whole decision.
        _SET_KIND(self, kind)
        _SET_T(self, t)
        _SET_STATE(self, state)
        _SET_P(self, p)
        _SET_REASON(self, reason)
        _SET_DELAY(self, delay_s)
        _SET_ADVICE(self, advice)
        _SET_SENSITIVITY(self, sensitivity)
        _SET_CAUSE(self, cause)
        _SET_FAULT(self, fault)

    @property
    def detail(self) -> str:
        """What there is to say besides the kind, the time and the state."""
        answer = None if self.delay_s is None else f"answered after {self.delay_s:.1f} s"
        measured = self.reason or (None if self.p is None else f"p={self.p:.2f}")
        if self.cause is Cause.EYES:
            return CAUSE_WORDS[self.cause]
        return "; ".join(filter(None, (answer or self.sensitivity or measured, self.advice)))

    def __repr__(self) -> str:
        return f"<Event {self.kind} at {clock(self.t)}: {', '.join(filter(None, (self.state, self.detail)))}>"

    def to_json(self) -> str:
        """Return one line of JSON, with `p` to six decimals, and the optional members only where they are set."""
        members = {"kind": self.kind, "t": self.t, "state": self.state, "p": self.p and round(self.p, 6)}
        return json.dumps(members | {name: value for name in _OPTIONAL if (value := getattr(self, name)) is not None})


_OPTIONAL = ("reason", "delay_s", "advice", "sensitivity", "cause")
_SET_KIND = vars(Event)["kind"].__set__
_SET_T = vars(Event)["t"].__set__
_SET_STATE = vars(Event)["state"].__set__
_SET_P = vars(Event)["p"].__set__
_SET_REASON = vars(Event)["reason"].__set__
_SET_DELAY = vars(Event)["delay_s"].__set__
_SET_ADVICE = vars(Event)["advice"].__set__
_SET_SENSITIVITY = vars(Event)["sensitivity"].__set__
_SET_CAUSE = vars(Event)["cause"].__set__
_SET_FAULT = vars(Event)["fault"].__set__
