"""How the library's functions report progress and warnings."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from edge.base.errors import InputWarning, diverting_warnings, warn
from edge.base.text import printable

PathLike: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = bool | Callable[[str], None]


def progress_callback(progress: Progress) -> Callable[[str], None]:
    if callable(progress):
        return progress
    return (lambda text: print(printable(text), file=sys.stderr, flush=True)) if progress else (lambda _: None)


@contextmanager
def collect_own_warnings() -> Iterator[list[str]]:
    """As `collect_warnings`, for a block that only reads and decides. Several threads can each be in one."""
    kept: list[str] = []
    try:
        with diverting_warnings(kept.append):
            yield kept
    finally:
        kept[:] = dict.fromkeys(kept)
        for text in kept:
            warn(text, stacklevel=4)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """The block's caveats, for a report. All of its warnings still reach the caller, when it ends."""
    kept: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            yield kept
    finally:
        kept += dict.fromkeys(str(warning.message) for warning in caught if warning.category is InputWarning)
        for warning in {str(warning.message): warning for warning in caught}.values():
            warnings.warn(warning.message, stacklevel=4)
