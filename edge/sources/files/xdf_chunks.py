"""Reads the chunks of an XDF file, and its samples a batch at a time, so that memory does not grow with its length.

The format: https://github.com/sccn/xdf/wiki/Specifications
"""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from edge.base.arrays import Floats, Integers

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
SEARCH_BYTES = 1 << 20
BATCH_BYTES = 1 << 20
STAMP_BYTES = 8
LENGTH_WIDTHS = (1, 4, 8)


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


class Chunk(NamedTuple):
    """Its content follows the stream's number, if it has one. A chunk that is not `whole` was cut off."""

    tag: int
    stream: int
    start: int
    size: int
    whole: bool


def _after_next_boundary(file: BinaryIO, position: int, end: int) -> int:
    """Recorders write one every few seconds, so that a damaged file can be taken up again."""
    for start in range(position, end, SEARCH_BYTES):
        file.seek(start)
        found = file.read(SEARCH_BYTES + len(BOUNDARY)).find(BOUNDARY)
        if found >= 0:
            return start + found + len(BOUNDARY)
    return end


def chunks(file: BinaryIO) -> Iterator[Chunk | None]:
    """None stands for a damaged stretch."""
    end = os.fstat(file.fileno()).st_size
    position = len(MAGIC)
    while position < end:
        file.seek(position)
        head = file.read(15).ljust(15, b"\0")
        width = head[0] if head[0] in LENGTH_WIDTHS else 0
        length = int.from_bytes(head[1 : 1 + width], "little")
        tag, stream = struct.unpack_from("<HI", head, 1 + width)
        if length < 2 or not tag:
            yield None
            position = _after_next_boundary(file, position, end)
            continue
        start = position + 1 + width + (2 if tag == Tag.FILE_HEADER else 6)
        following = position + 1 + width + length
        if following > end and (resumed := _after_next_boundary(file, position, end)) < end:
            yield None
            position = resumed
            continue
        yield Chunk(tag, stream, start, max(0, min(following, end) - start), following <= end)
        position = following


def content(file: BinaryIO, chunk: Chunk) -> bytes:
    file.seek(chunk.start)
    return file.read(chunk.size)


def _sample_bytes(file: BinaryIO, chunk: Chunk) -> Iterator[bytes]:
    """A chunk's samples follow their count."""
    file.seek(chunk.start)
    width = int.from_bytes(file.read(1))
    file.read(width)
    for left in range(chunk.size - 1 - width, 0, -BATCH_BYTES):
        yield file.read(min(left, BATCH_BYTES))


def _starts(data: bytes, value_bytes: int) -> Integers:
    """Of the whole samples, and then the end of the last. Each begins with a byte that says if it has a timestamp."""
    stamped = 1 + STAMP_BYTES + value_bytes
    plain = 1 + value_bytes
    for stride, flag in ((stamped, STAMP_BYTES), (plain, 0)):
        flags = data[::stride]
        if flags.count(flag) == len(flags):
            return np.arange(0, len(data) + 1, stride)
    starts = []
    position = 0
    size = len(data)
    while position < size:
        starts.append(position)
        position += stamped if data[position] else plain
    if position == size:
        starts.append(position)
    return np.array(starts)


def _gathered(data: NDArray[np.uint8], starts: Integers, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
    if not len(starts):
        return np.empty((0, count), dtype)
    return np.asarray(sliding_window_view(data, dtype.itemsize * count)[starts].view(dtype))


@dataclass
class SampleReader:
    """One pass through a stream. A sample with no timestamp comes `step_s` after the one before it."""

    dtype: np.dtype[Any]
    channel_count: int
    step_s: float
    last_stamp: float = 0.0
    rest: bytes = b""

    def _decode(self, batch: list[bytes]) -> tuple[NDArray[Any], Floats]:
        value_bytes = self.dtype.itemsize * self.channel_count
        joined = b"".join([self.rest, *batch])
        starts = _starts(joined, value_bytes)
        self.rest = joined[starts[-1] :]
        data = np.frombuffer(joined, np.uint8)
        rows = _gathered(data, starts[1:] - value_bytes, self.dtype, self.channel_count)
        is_stamped = data[starts[:-1]] != 0
        written = _gathered(data, starts[:-1][is_stamped] + 1, np.dtype("<f8"), 1)[:, 0]
        stamps = written if is_stamped.all() else self._deduced(written, is_stamped)
        if len(stamps):
            self.last_stamp = stamps[-1]
        return rows, stamps

    def _deduced(self, written: Floats, is_stamped: NDArray[np.bool_]) -> Floats:
        latest = np.cumsum(is_stamped)
        anchors = np.append(self.last_stamp, written)[latest]
        places = np.append(-1, np.flatnonzero(is_stamped))[latest]
        return np.asarray(anchors + (np.arange(len(is_stamped)) - places) * self.step_s)

    def batches(self, file: BinaryIO, stream: int) -> Iterator[tuple[NDArray[Any], Floats]]:
        """Samples x channels, and their timestamps."""
        batch: list[bytes] = []
        size = 0
        for chunk in chunks(file):
            if chunk is None:
                yield self._decode(batch)
                batch = []
                self.rest = b""
            elif chunk.tag == Tag.SAMPLES and chunk.stream == stream:
                for part in _sample_bytes(file, chunk):
                    batch.append(part)
                    size += len(part)
                    if size >= BATCH_BYTES:
                        yield self._decode(batch)
                        batch = []
                        size = 0
        yield self._decode(batch)
