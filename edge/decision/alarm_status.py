"""What the outputs read of the alarm policy's state."""

from dataclasses import dataclass

from edge.base.arrays import Struct
from edge.decision.alarm_policy import ESCALATE_S, TOP_URGENCY
from edge.decision.events import Cause


@dataclass(frozen=True)
class AlarmStatus:
    """What should be sounding, and what the driver should be told.

    Attributes
    ----------
    alarm : bool
        Whether an alert stands.
    urgency : int
        Of that alert: 0 at first, and up to 2 while it goes unanswered.
    fault_sounds : bool
        Whether the signal has been bad for long enough that the driver should hear of it.
    quieted : bool
        Whether the driver has quieted that sound for a minute.
    on_break : bool
        Whether a break is under way.
    advises_rest : bool
        Whether the driver should stop and rest, since alerts keep coming or an answer was slow.
    chimes, advice_count, audible_faults : int
        How often so far drowsiness has lasted, rest has been advised, and a fault has begun to sound.
    reminders : int
        How many of those faults were a break's soft reminder that nodoff is still not watching.
    lapsed_breaks : int
        How many breaks have ended because the headset never came off.
    cause : {"eeg", "eyes"} or None
        What the alarm rests on now.

    Examples
    --------
    >>> nodoff.Detector(256).status.fault_sounds
    False
    """

    alarm: bool = False
    urgency: int = 0
    fault_sounds: bool = False
    quieted: bool = False
    on_break: bool = False
    advises_rest: bool = False
    chimes: int = 0
    advice_count: int = 0
    audible_faults: int = 0
    reminders: int = 0
    lapsed_breaks: int = 0
    cause: Cause | None = None


def read_status(policy: Struct) -> AlarmStatus:
    alarm = bool(policy["alarm"])
    cause = Cause.EYES if policy["by_eyes"] else Cause.EEG
    return AlarmStatus(
        alarm=alarm,
        urgency=min(int(policy["alarm_s"]) // ESCALATE_S, TOP_URGENCY) if alarm else 0,
        fault_sounds=bool(policy["fault_sounds"]),
        quieted=bool(policy["quiet_left_s"]),
        on_break=bool(policy["break_phase"]),
        advises_rest=bool(policy["advises_rest"]),
        chimes=int(policy["chimes"]),
        advice_count=int(policy["advice_count"]),
        audible_faults=int(policy["audible_faults"]),
        reminders=int(policy["reminders"]),
        lapsed_breaks=int(policy["lapsed_breaks"]),
        cause=cause if alarm else None,
    )
