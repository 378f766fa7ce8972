"""Keeps a station's recordings within their share of the disk."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from edge.drives.cards import card_path
from edge.drives.drive_log import model_path
from edge.drives.marks import marks_path
from edge.drives.shelf import Entry, Shelf

HEADROOM = 0.95  # Of the share. The drive under way grows into the rest until the next look.


@dataclass(frozen=True)
class Clearing:
    """`is_over` if what must be kept is itself more than the share."""

    removed: int
    is_over: bool


def share_bytes(folder: Path, percent: float) -> float:
    return shutil.disk_usage(folder).total * percent / 100


def used_bytes(folders: Sequence[Path]) -> int:
    used = 0
    for file in (file for folder in folders for file in folder.glob("*")):
        with suppress(OSError):
            used += file.stat().st_size if file.is_file() else 0
    return used


def _may_go(entry: Entry) -> bool:
    return entry.is_ours and not entry.is_unfinished and not marks_path(entry.path).exists()


def _remove(recording: Path) -> int:
    """Return the bytes that it took."""
    freed = 0
    events = recording.with_suffix(".jsonl")
    for file in (recording, events, model_path(recording), card_path(recording)):
        with suppress(FileNotFoundError):
            freed += file.stat().st_size
            file.unlink()
    return freed


def keep_within(allowed_bytes: float, shelf: Shelf, trials: Path) -> Clearing:
    """Remove the oldest unmarked drives. The newest stays, since its driver may not have marked it yet."""
    used = used_bytes([shelf.folder, trials])
    removed = 0
    if used > HEADROOM * allowed_bytes:
        for entry in shelf.entries()[:-1]:
            if used > HEADROOM * allowed_bytes and _may_go(entry):
                used -= _remove(entry.path)
                removed += 1
    return Clearing(removed, used > allowed_bytes)
