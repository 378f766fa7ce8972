"""All that a live source needs of LSL, so that what it makes of a sender can be tried without one."""

import socket
import threading
import time
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from edge.base.arrays import Floats
from edge.sources.streams.discovery import Stream, list_streams
from edge.sources.streams.lsl import load_pylsl

BUFFER_S = 900
MAX_PULL_VALUES = 1 << 16


class StreamLost(Exception):
    """An inlet's outlet has gone."""


class Inlet(Protocol):
    def pull(self, wanted: int, timeout_s: float) -> tuple[Any, Floats]:
        """Wait until `wanted` samples are there; return all that are, and their timestamps."""


class Network(Protocol):
    def now(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def open(self, stream: Stream) -> Inlet: ...

    def look(self) -> Sequence[Stream]:
        """The streams of a search that has ended since the last call, if one has. It never waits."""

    def age_s(self, stream: Stream) -> float | None:
        """How long the outlet has existed, where that can be known."""


class LslInlet:
    """liblsl's own recovery is off: it would rejoin a stream whose rate and labels have changed."""

    def __init__(self, stream: Stream) -> None:
        self._inlet = load_pylsl().StreamInlet(stream.info, max_buflen=BUFFER_S, recover=False)
        count = stream.channel_count
        self._buffer = np.empty((max(4096, MAX_PULL_VALUES // count), count), self._inlet.np_dtype)

    def pull(self, wanted: int, timeout_s: float) -> tuple[Any, Floats]:
        size = len(self._buffer)
        try:
            rows, stamps = self._inlet.pull_chunk(timeout_s, size, self._buffer, min(wanted, size), as_numpy=True)
        except RuntimeError:
            raise StreamLost from None
        return rows, stamps


class Lsl:
    """The real network. Searches run in a thread, since a stream can take seconds to describe itself."""

    now = staticmethod(time.monotonic)
    sleep = staticmethod(time.sleep)

    def __init__(self) -> None:
        self._search: threading.Thread | None = None
        self._found: list[Stream] = []

    def open(self, stream: Stream) -> Inlet:
        return LslInlet(stream)

    def look(self) -> Sequence[Stream]:
        if self._search and self._search.is_alive():
            return ()
        found = self._found
        self._found = []
        self._search = threading.Thread(target=lambda: self._found.extend(list_streams(0.5)), daemon=True)
        self._search.start()
        return found

    def age_s(self, stream: Stream) -> float | None:
        return load_pylsl().local_clock() - stream.created_at if stream.host == socket.gethostname() else None
