"""Finds the drive that a crash or a power cut broke off, and ends those that are too old to go on."""

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from edge.app.station.home import Home
from edge.base.machine import boot_id, clock_is_set
from edge.drives.cards import Card
from edge.drives.shelf import finish_drive

RESUME_S = 600
CLOCK_SLACK_S = 5


@dataclass(frozen=True)
class BrokenDrive:
    """`broke_at` is by the monotonic clock. It is None after a boot with no true clock, when nobody can tell."""

    path: Path
    card: Card
    broke_at: float | None

    @property
    def missed_s(self) -> float:
        return 0.0 if self.broke_at is None else time.monotonic() - self.broke_at


def _age_s(path: Path, card: Card) -> float | None:
    """A recording is written to every second, so its file says when it broke off."""
    age_s = time.time() - path.stat().st_mtime
    has_booted_blind = card.boot != boot_id() and not clock_is_set()
    if age_s < -CLOCK_SLACK_S or (has_booted_blind and age_s <= RESUME_S):
        return None
    return max(age_s, 0.0)


def find_broken_drive(home: Home) -> BrokenDrive | None:
    cards = home.shelf.cards()
    newest = next(reversed(cards), None)
    broken = None
    for path, card in cards.items():
        if card.outline is not None:
            continue
        age_s = _age_s(path, card)
        if path == newest and (age_s is None or age_s <= RESUME_S):
            broken = BrokenDrive(path, card, None if age_s is None else time.monotonic() - age_s)
        else:
            home.do(partial(finish_drive, path, card))
    return broken
