"""What each alarm sounds like."""

from dataclasses import dataclass
from typing import Protocol, TypeAlias


@dataclass(frozen=True)
class Beep:
    hz: float
    sound_s: float
    rest_s: float
    volume: float


Pattern: TypeAlias = tuple[Beep, ...]

# An alert starts soft, so that a false one is no fright, and gets quicker, higher and louder.
# On a buzzer, which has one volume, the first is two brief chirps.
ALERT_PATTERNS: tuple[Pattern, ...] = (
    (Beep(880, 0.1, 0.4, 0.3),) * 2,
    (Beep(1320, 0.14, 0.11, 0.7),) * 4,
    (Beep(1760, 0.08, 0.04, 1.0), Beep(2350, 0.08, 0.04, 1.0)) * 4,
)
# Falling notes mean that nobody is watching: two for a lost signal, and three when nodoff itself has stopped.
FAULT_PATTERN: Pattern = (Beep(520, 0.6, 0.1, 1.0), Beep(350, 0.6, 1.0, 1.0))
STOPPED_PATTERN: Pattern = (Beep(660, 0.4, 0.05, 1.0), Beep(520, 0.4, 0.05, 1.0), Beep(350, 0.6, 0.3, 1.0))
REMINDER_PATTERN: Pattern = (Beep(520, 0.2, 0.1, 0.35), Beep(350, 0.3, 0.1, 0.35))  # The same softly, in a break.
CHIME_PATTERN: Pattern = (Beep(784, 0.25, 0.05, 0.35), Beep(988, 0.25, 0.05, 0.35), Beep(784, 0.45, 0.1, 0.35))
READY_PATTERN: Pattern = (Beep(587, 0.1, 0.03, 0.4), Beep(784, 0.16, 0.03, 0.4))


def length_s(pattern: Pattern) -> float:
    return sum(beep.sound_s + beep.rest_s for beep in pattern)


class AlarmDevice(Protocol):
    """Something that can sound: a speaker, a buzzer or the live page."""

    name: str

    def play(self, pattern: Pattern) -> None:
        """Sound the pattern once, and return when it has ended."""

    def close(self) -> None: ...
