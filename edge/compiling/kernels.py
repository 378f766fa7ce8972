"""Compiles kernels with Numba and keeps the result between runs."""

import functools
import gc
import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from edge.base.files import probe_folder, user_cache
from edge.compiling.linking import ENTRY, LINK_ONLY
from edge.compiling.progress import Ticker

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their meaning.
# Kernels allocate nothing, so they do without Numba's reference counting (`_nrt`), which dominates short loops.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy", "_nrt": False}
_OPTIONS |= {"no_cfunc_wrapper": True}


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


class _Kernel:
    """Compiled code links in one version. Python, which seldom calls a kernel, gets another when it does."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._linked = numba.njit(**options, **LINK_ONLY)(function)
        self._numba_type_ = numba.types.Dispatcher(self._linked)
        self.__wrapped__ = function

    @functools.cached_property
    def _callable(self) -> Any:
        return numba.njit(**_OPTIONS)(self.__wrapped__)

    def __call__(self, *arguments: Any) -> Any:
        return self._callable(*arguments)


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call."""
    return cast(Function, _Kernel(function, _OPTIONS))


def recurrence(function: Function) -> Function:
    """A kernel whose sums stay as written. Reordered, each step of a filter would wait longer for the one before."""
    return cast(Function, _Kernel(function, _OPTIONS | {"fastmath": {"contract", "nsz", "arcp"}}))


class _SealedCache(FunctionCache):  # type: ignore[misc]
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


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    compiled = numba.njit(**_OPTIONS, **ENTRY)(function)
    if folder := cache_folder():
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled._cache = _SealedCache(function)
        finally:
            numba.config.CACHE_DIR = previous
    return cast(Function, compiled)


class _Watch(event.Listener):  # type: ignore[misc]
    """Numba makes a great many objects that last, so collecting garbage meanwhile only costs time."""

    def __init__(self) -> None:
        self._ticker = Ticker()
        self._collecting = list[bool]()

    @staticmethod
    def _is_ours(happening: Any) -> bool:
        return str(happening.data["dispatcher"].py_func.__module__).startswith("edge.")

    def on_start(self, happening: Any) -> None:
        if self._is_ours(happening):
            self._collecting.append(gc.isenabled())
            gc.disable()
            self._ticker.start()

    def on_end(self, happening: Any) -> None:
        if self._is_ours(happening):
            self._ticker.end()
            if self._collecting.pop():
                gc.enable()


event.register("numba:compile", _Watch())
