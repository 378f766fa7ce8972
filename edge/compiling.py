"""Compiles kernels with Numba and keeps the result between runs."""

import functools
import os
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their meaning.
# Kernels allocate nothing, so they do without Numba's reference counting (`_nrt`), which dominates short loops.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy", "_nrt": False}


@functools.cache
def cache_folder() -> Path | None:
    """The writable folder for compiled code, or None if there is none.

    Its name changes with the sources. Numba alone notices only a change to an entry point's own file,
    and would keep running the old code of the kernels that it calls.
    """
    checksum = 0
    package = Path(__file__).parent
    for pattern in ("*.py", "features/*.py", "models/*.py"):
        for source in sorted(package.glob(pattern)):
            checksum = zlib.crc32(source.read_bytes(), checksum)
    name = f"{checksum:08x}-numba{numba.__version__}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    roots = [os.environ.get("NUMBA_CACHE_DIR"), user_cache, package / "__pycache__"]
    for root in filter(None, roots):
        folder = Path(root) / "nodoff" / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call."""
    return cast(Function, numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    folder = cache_folder()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiler = numba.njit(cache=folder is not None, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = previous


def announce_compiling(function: Callable[..., Any], notify: Callable[[str], None]) -> None:
    """Tell the user if an entry point's first call will wait for the compiler."""
    folder = cache_folder()
    if folder is None or not any(folder.glob(f"*/*.{function.__name__}-*.nbc")):
        notify("compiling for this machine; this happens once, and takes longer on a small computer")
