"""What the user is told while nodoff runs."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias


class Level(StrEnum):
    PLAIN = ""
    NOTE = "note"
    CAUTION = "caution"
    WARNING = "warning"


@dataclass(frozen=True)
class Notice:
    """`advice` says what happens next, or what to do. An `annotation` goes into the recording.

    A `loud` one sounds as a fault does, and a `prompt` as two short notes.
    """

    text: str
    level: Level = Level.PLAIN
    advice: str | None = None
    loud: bool = False
    annotation: str | None = None
    prompt: bool = False

    def __str__(self) -> str:
        line = f"{self.level}: {self.text}" if self.level else self.text
        return f"{line}; {self.advice}" if self.advice else line


Notify: TypeAlias = Callable[[Notice | str], None]


def note(text: str) -> Notice:
    return Notice(text, Level.NOTE)


def warning(text: str, advice: str | None = None, *, loud: bool = False) -> Notice:
    return Notice(text, Level.WARNING, advice, loud)
