"""Why nodoff cannot judge. Code decides by these, and the `reason` that goes with one is only for people."""

from dataclasses import dataclass
from enum import IntEnum, auto


class Fault(IntEnum):
    """An electrode's come first. Kernels and the C runtime number those in this order."""

    MISSING = 1
    FLAT = auto()
    CLIPPED = auto()
    MAINS = auto()
    NOISE = auto()
    LARGE = auto()
    SMALL = auto()
    COLLAPSED = auto()
    TEST_WAVE = auto()
    FILTERED = auto()
    # A stream's
    ABSENT = auto()
    CHANGED = auto()
    RATE = auto()
    LATE = auto()
    PACKETS = auto()
    STALLED = auto()
    # The detector's
    BREAK = auto()
    MODEL = auto()

    @property
    def is_of_contact(self) -> bool:
        """Such a fault spoils the EEG, though its samples still keep time."""
        return Fault.FLAT <= self <= Fault.FILTERED


@dataclass(frozen=True)
class StreamFault:
    """A stream's fault, with the figures and the cure that only its source knows."""

    fault: Fault
    detail: str

    @property
    def reason(self) -> str:
        return f"{self.fault.name.lower()}: {self.detail}"
