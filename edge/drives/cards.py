"""The card that a station keeps beside each drive that it recorded.

Its number gives the drives' order, which a clock that jumps cannot. It also marks the recording as the station's own.
"""

import json
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import read_limited, write_text
from edge.drives.outline import Outline

CARD_FORMAT = 1
MAX_CARD_MB = 4


@dataclass(frozen=True)
class Card:
    """`start_s` is Unix time, and may be wrong unless `is_dated`. A drive has no `outline` until it has ended."""

    number: int
    start_s: float
    is_dated: bool = True
    boot: str = ""
    outline: Outline | None = None

    @property
    def start(self) -> datetime:
        return datetime.fromtimestamp(self.start_s)


def card_path(recording: Path) -> Path:
    return recording.with_suffix(".card.json")


def save_card(recording: Path, card: Card) -> None:
    content = {"format": CARD_FORMAT, "recording": recording.name, **asdict(card)}
    write_text(card_path(recording), json.dumps(content) + "\n")


def read_card(recording: Path) -> Card | None:
    """None if there is none, if it is damaged, or if it is a copy of another recording's."""
    try:
        stored = json.loads(read_limited(card_path(recording), MAX_CARD_MB))
        start_s = datetime.fromtimestamp(stored["start_s"]).timestamp()
        card = Card(int(stored["number"]), start_s, bool(stored["is_dated"]), str(stored["boot"]))
        if outline := stored["outline"]:
            spans_s = tuple((float(start), float(end)) for start, end in outline["spans_s"])
            card = replace(card, outline=Outline(spans_s, tuple(map(float, outline["alerts_s"]))))
        return card if stored["recording"] == recording.name else None
    except (InputError, OSError, ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None
