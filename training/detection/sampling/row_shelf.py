"""Keeps rows on disk until they are drawn from, so that a cohort's size does not set the memory."""

import os
import tempfile
import threading
import weakref
from collections.abc import Callable
from functools import cached_property
from typing import BinaryIO

import numpy as np

from edge.base.arrays import Rows

MOST_BYTES = 2 * 10**9


class RowShelf:
    """Its file has no name, so nothing is left of it however the process ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    @cached_property
    def _file(self) -> BinaryIO:
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def _write(self, rows: Rows) -> int | None:
        """Where they start, or None if there is no room for them."""
        with self._lock:
            try:
                start = self._file.seek(0, os.SEEK_END)
                is_whole = start < MOST_BYTES and self._file.write(rows.tobytes()) == rows.nbytes
            except OSError:
                return None
        return start if is_whole else None

    def put(self, rows: Rows) -> Callable[[], Rows]:
        """Returns what fetches them. With no room on the disk, they stay in memory."""
        start = self._write(rows)
        if start is None:
            return lambda: rows
        shape = rows.shape
        dtype = rows.dtype
        size = rows.nbytes

        def fetch() -> Rows:
            with self._lock:
                self._file.seek(start)
                return np.frombuffer(self._file.read(size), dtype).reshape(shape)

        return fetch
