"""Keeps what was measured of each recording on disk, so that memory stays level and a second run is quick."""

import functools
import hashlib
import os
import threading
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.base.errors import InputError
from edge.base.files import open_input, replacing, user_cache
from edge.sources.readers import COMPANIONS
from training.data.labelled_recording import Arrays

MAX_CACHE_GB = 20
MEASURING_CODE = (
    "edge/**/*.py",
    "training/data/*.py",
    "training/staging/**/*.py",
    "training/detection/artefacts.py",
    "training/detection/rows.py",
    "training/detection/table_bands.py",
)

# NumPy parses each array's header as Python, which two threads must not do at once: CPython 3.11 then raises
# "AST constructor recursion depth mismatch".
READING_ARRAYS = threading.Lock()


def cache_folder() -> Path:
    return Path(os.environ.get("NODOFF_CACHE_DIR") or user_cache() / "nodoff" / "features")


@functools.cache
def _code_digest() -> str:
    """Features that other code measured must not be taken for this code's."""
    root = Path(__file__).parents[2]
    sources = sorted(path for pattern in MEASURING_CODE for path in root.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class StoredArrays(Mapping[str, NDArray[Any]]):
    """Each array is read when it is asked for, and is not kept."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():
                raise zipfile.BadZipFile(path)
            self._names = [name.removesuffix(".npy") for name in archive.namelist()]

    def __getitem__(self, name: str) -> NDArray[Any]:
        with READING_ARRAYS, np.load(self._path) as archive:
            return np.asarray(archive[name])

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def cached(folder: Path, source: Path, settings: object, measure: Callable[[], Arrays]) -> Arrays:
    """What `measure` gives for this file's content and these settings. Where nothing can be written, it is kept."""
    open_input(source).close()
    content = [_digest(path) for path in (source, *map(source.with_suffix, COMPANIONS)) if path.is_file()]
    path = folder / f"{hashlib.sha256(repr((content, settings, _code_digest())).encode()).hexdigest()[:32]}.npz"
    with suppress(OSError, zipfile.BadZipFile):
        stored = StoredArrays(path)
        path.touch()
        return stored
    arrays: dict[str, Any] = dict(measure())
    with suppress(OSError, InputError):
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)
        return StoredArrays(path)
    return arrays


def trim_cache(folder: Path, used_since: float) -> None:
    """Drop the files that were used longest ago, until the rest fit the limit or are all in use."""
    with suppress(OSError):
        files = sorted(((path.stat(), path) for path in folder.glob("*.npz")), key=lambda item: item[0].st_mtime)
        excess = sum(status.st_size for status, _ in files) - MAX_CACHE_GB * 1e9
        for status, path in files:
            if excess > 0 and status.st_mtime < used_since:
                path.unlink()
                excess -= status.st_size
