"""The decorators that compile a function with Numba."""

import functools
import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from edge.compiling.cache import keep_on_disk
from edge.compiling.internals import CAN_SKIP_REFERENCE_COUNTS
from edge.compiling.linking import ENTRY, LINK_ONLY, share_between_constants
from edge.compiling.progress import Ticker

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions. NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy", "no_cfunc_wrapper": True}
if CAN_SKIP_REFERENCE_COUNTS:  # Kernels allocate nothing, and counting references would dominate their short loops.
    _OPTIONS["_nrt"] = False


class _Kernel:
    """Compiled code links in one version. Python, which seldom calls a kernel, gets another when it does."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._linked = numba.njit(**options, **LINK_ONLY)(function)
        share_between_constants(self._linked)
        self._numba_type_ = numba.types.Dispatcher(self._linked)
        self.__wrapped__ = function

    @functools.cached_property
    def _callable(self) -> Any:
        return numba.njit(**_OPTIONS, **ENTRY)(self.__wrapped__)

    def __call__(self, *arguments: Any) -> Any:
        return self._callable(*arguments)


def kernel(function: Function) -> Function:
    """Compile a function that other kernels call."""
    return cast(Function, _Kernel(function, _OPTIONS))


def recurrence(function: Function) -> Function:
    """A kernel whose sums stay as written. Reordered, each step of a filter would wait longer for the one before."""
    return cast(Function, _Kernel(function, _OPTIONS | {"fastmath": {"contract", "nsz", "arcp"}}))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    compiled = numba.njit(**_OPTIONS, **ENTRY)(function)
    keep_on_disk(compiled)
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
