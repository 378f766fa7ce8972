"""Unpacks a zipped or gzipped recording into a folder that lasts as long as it is in use."""

import gzip
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from edge.base.errors import InputError, require

MAX_UNPACKED_GB = 8
MAX_RATIO = 200  # No recording packs this well, and a file that was made to fill a disk packs far better.
MAX_MEMBERS = 16
SMALL_BYTES = 50_000_000
GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
HEADERS = (".vhdr", ".set")  # These stand for the files beside them.


def _copy(source: IO[bytes] | gzip.GzipFile, target: Path, room: int) -> int:
    with target.open("wb") as file:
        while block := source.read(1 << 20):
            room -= file.write(block)
            require(
                room >= 0, f"it unpacks to over {MAX_RATIO} times its size, or {MAX_UNPACKED_GB} GB; unpack it yourself"
            )
    return room


def _unzip(path: Path, folder: Path, room: int) -> Path:
    with zipfile.ZipFile(path) as archive:
        require("[Content_Types].xml" not in archive.namelist(), "it is a workbook; save the samples as CSV")
        members = {
            PurePosixPath(item.filename.replace("\\", "/")).name: item
            for item in archive.infolist()
            if not item.is_dir()
        }
        members = {name: item for name, item in members.items() if name and not name.startswith(".")}
        chosen = [name for name in members if name.casefold().endswith(HEADERS)] or list(members)
        if len(chosen) != 1 or len(members) > MAX_MEMBERS:
            raise InputError(
                f"it holds {len(members)} files; unpack it, and name one: {', '.join(chosen[:MAX_MEMBERS])}"
            )
        for name, item in members.items():
            with archive.open(item) as source:
                room = _copy(source, folder / name, room)
    return folder / chosen[0]


def unpack(path: Path, is_zip: bool, folder: Path) -> Path:
    room = min(max(MAX_RATIO * path.stat().st_size, SMALL_BYTES), MAX_UNPACKED_GB * 10**9)
    try:
        if is_zip:
            return _unzip(path, folder, room)
        with gzip.open(path) as source:
            _copy(source, folder / path.stem, room)
        return folder / path.stem
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from None
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:  # The last is for a password.
        raise InputError(f"cannot unpack {path}: {error}") from None
