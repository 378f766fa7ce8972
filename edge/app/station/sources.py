"""The sources of a station's drives, which do not begin with the stream's first sample."""

import time
from collections.abc import Callable

import numpy as np

from edge.base.arrays import Floats
from edge.live.loop import Source
from edge.sources.selection import Selection
from edge.sources.streams.connection import ABSENT, POLL_S
from edge.sources.streams.stream import Chunk

LABEL_CHARACTERS = 16  # What a recording keeps of each.


class Preceded:
    """A source, after some samples that have been taken from it already."""

    def __init__(self, earlier: Floats | None, source: Source) -> None:
        self._earlier = earlier
        self._source = source

    def pull(self, wanted: int) -> Chunk:
        earlier = self._earlier
        self._earlier = None
        return self._source.pull(wanted) if earlier is None else Chunk(earlier)


class Awaited:
    """A lost signal from `missed_s` ago until `find` gives a source, and then that source."""

    def __init__(self, selection: Selection, missed_s: float, find: Callable[[], Source | None]) -> None:
        self._selection = selection
        self._covered = time.monotonic() - missed_s
        self._find = find
        self._source: Source | None = None

    def pull(self, wanted: int) -> Chunk:
        if self._source:
            return self._source.pull(wanted)
        self._source = self._find()
        if self._source is None:
            time.sleep(POLL_S / 2)
        count = int((time.monotonic() - self._covered) * self._selection.rate_hz)
        self._covered += count / self._selection.rate_hz
        return Chunk(np.full((count, len(self._selection.electrodes)), np.nan), ABSENT)


def is_same_headset(recorded: Selection, live: Selection) -> bool:
    def labels(selection: Selection) -> list[bytes]:
        names = (electrode.label.encode("ascii", "replace") for electrode in selection.electrodes)
        return [name[:LABEL_CHARACTERS].strip() for name in names]

    same_rate = abs(recorded.rate_hz - live.rate_hz) < 0.01
    return same_rate and recorded.in_microvolts == live.in_microvolts and labels(recorded) == labels(live)
