"""Keeps compiled code on disk between runs."""

import functools
import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from edge.base.files import probe_folder, user_cache
from edge.compiling.internals import FunctionCache


@functools.cache
def cache_folder() -> Path | None:
    """The writable folder for compiled code, or None if there is none.

    Its name changes with the sources. Numba alone notices only a change to an entry point's own file,
    and would keep running the old code of the kernels that it calls.
    """
    checksum = 0
    package = Path(__file__).parent.parent
    for source in sorted(package.rglob("*.py")):
        checksum = zlib.crc32(source.read_bytes(), checksum)
    name = f"{checksum:08x}-numba{numba.__version__}"
    roots = [os.environ.get("NUMBA_CACHE_DIR"), user_cache(), package / "__pycache__"]
    for root in filter(None, roots):
        folder = Path(root) / "nodoff" / name
        try:
            probe_folder(folder)
        except OSError:
            continue
        return folder
    return None


class SealedCache(FunctionCache or object):  # type: ignore[misc]
    """Numba writes its files without fsync, and trusts what it reads: a power cut could leave code that crashes.

    A checksum of one function's files is kept beside them, and files that do not match it are dropped.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._pattern = f"*.{function.__name__}-*.nb?"
        self._seal = Path(self.cache_path, f"{function.__module__}.{function.__name__}.seal")

    def _files(self) -> list[Path]:
        return sorted(self._seal.parent.glob(self._pattern))

    def _checksum(self) -> bytes:
        return b" ".join(b"%08x" % zlib.crc32(path.read_bytes()) for path in self._files())

    def is_whole(self) -> bool:
        try:
            return self._seal.read_bytes() == self._checksum() != b""
        except OSError:
            return False

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(OSError):
            if self.is_whole():
                return super().load_overload(*arguments)
            for path in self._files():
                path.unlink()
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # A full disk only means compiling again.
            super().save_overload(*arguments)
            self._seal.write_bytes(self._checksum())


def keep_on_disk(compiled: Any) -> None:
    """Give a Numba dispatcher a cache: a sealed one, or else Numba's public one."""
    folder = cache_folder()
    if folder is None:
        return
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        if FunctionCache and hasattr(compiled, "_cache"):
            compiled._cache = SealedCache(compiled.py_func)
        else:
            compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = previous
