"""Writes an export into a folder without touching any file that the user made or changed."""

import hashlib
import json
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import write_text
from firmware_export.project import Files

LEDGER = ".nodoff-export.json"  # For each file that an export wrote: its owner's prefix, and its checksum.


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_ledger(folder: Path) -> dict[str, list[str]]:
    """The entries whose files are still as they were written."""
    try:
        entries = json.loads((folder / LEDGER).read_text(encoding="utf-8"))
        return {
            name: [owner, checksum]
            for name, (owner, checksum) in entries.items()
            if (folder / name).resolve().is_relative_to(folder.resolve()) and not (folder / name).is_symlink()
            if (folder / name).is_file() and _checksum((folder / name).read_bytes()) == checksum
        }
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def write_plainly(folder: Path, files: Files) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_text(folder / name, text)


def check_folder(folder: Path, files: Files) -> None:
    """Refuse, before anything is written, if a file in the way is not an earlier export's own."""
    ledger = _read_ledger(folder)
    in_the_way = set()
    for name, text in files.items():
        path = folder / name
        in_the_way |= {parent for parent in path.parents if parent.exists() and not parent.is_dir()}
        same = path.is_file() and path.read_bytes() == text.encode()
        if path.is_symlink() or (path.exists() and name not in ledger and not same):
            in_the_way.add(path)
    if in_the_way:
        raise InputError(
            f"export would overwrite files that it did not write, or that were changed since: "
            f"{', '.join(map(str, sorted(in_the_way)))}; move them, or choose another folder"
        )


def write_folder(folder: Path, files: Files, owner: str) -> None:
    """Also removes what the same owner's last export left and this one lacks, which would break the build."""
    check_folder(folder, files)
    ledger = _read_ledger(folder)
    write_plainly(folder, files)
    for name in [name for name, (writer, _) in ledger.items() if writer == owner and name not in files]:
        (folder / name).unlink()
        del ledger[name]
    ledger |= {name: [owner, _checksum(text.encode())] for name, text in files.items()}
    write_text(folder / LEDGER, json.dumps(ledger, indent=1, sort_keys=True) + "\n")
