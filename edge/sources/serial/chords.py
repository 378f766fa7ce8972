"""Upside Down Labs' Chords protocol, which our own sketch speaks too.

A packet is C7 7C, a counter, a big-endian count for each channel, and 01. It has no checksum.
"""

import math
import re
import struct
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats

START = b"\xc7\x7c"
END = 0x01
COUNTER_CYCLE = 256
MOST_CHANNELS = 16
LEAST_PACKETS = 8  # In a row, to tell how many channels there are.


@dataclass(frozen=True)
class ChordsBoard:
    """Only our own sketch says its `sites`, and can be hushed."""

    name: str
    rate_hz: float | None = None
    bits: int = 16
    sites: tuple[str, ...] = ()
    is_ours: bool = False


_MAKERS_BOARDS = {
    (250, 10): "UNO-R3 UNO-CLONE GENUINO-UNO NANO-CLASSIC NANO-CLONE MEGA-2560-R3 MEGA-2560-CLONE",
    (500, 14): "UNO-R4",
    (500, 16): "GIGA-R1",
    (500, 12): "RPI-PICO-RP2040 NPG-LITE STM32F4-BLACK-PILL STM32G4-CORE-BOARD",
}
_OUR_REPLY = re.compile(rb"NODOFF \d (\d{3,4}) ([89]|1[0-6]) ([\w,]{0,60})\r?\n")
_ANY_REPLY = re.compile(rb"(?:^|\n)([A-Z][A-Z0-9-]{3,30})\r?\n")


def board_that_replied(data: bytes) -> ChordsBoard | None:
    """From what came after WHORU. A board that we do not know still gives its name."""
    if ours := _OUR_REPLY.search(data):
        sites = tuple(filter(None, ours[3].decode().split(",")))
        return ChordsBoard("nodoff's sketch", int(ours[1]), int(ours[2]), sites, is_ours=True)
    for (rate_hz, bits), names in _MAKERS_BOARDS.items():
        for name in names.split():
            if name.encode() + b"\r" in data or name.encode() + b"\n" in data:
                return ChordsBoard(name, rate_hz, bits)
    unknown = _ANY_REPLY.search(data)
    return ChordsBoard(unknown[1].decode()) if unknown else None


def count_channels(data: bytes) -> int | None:
    """From the packets themselves, since one board's name stands for two sizes. None if they are not Chords."""
    for count in range(1, MOST_CHANNELS + 1):
        packet = re.escape(START) + rb".{%d}\x01" % (1 + 2 * count)
        if re.search(rb"(?:%s){%d}" % (packet, LEAST_PACKETS), data, re.DOTALL):
            return count
    return None


class ChordsParser:
    """A counter that jumps is believed only when the next packet follows on from it: it may be the wrong byte."""

    def __init__(self, channel_count: int, bits: int = 16) -> None:
        self._body = struct.Struct(f">B{channel_count}H")
        self._size = len(START) + self._body.size + 1
        self._limit = 2**bits
        self._lost = (math.nan,) * channel_count
        self._buffer = b""
        self._counter: int | None = None
        self._doubted: tuple[int, ...] | None = None
        self.packets = 0

    def _after_gap(self, packet: tuple[int, ...]) -> list[tuple[float, ...]]:
        lost = 0 if self._counter is None else (packet[0] - self._counter - 1) % COUNTER_CYCLE
        self._counter = packet[0]
        self._doubted = None
        return [*[self._lost] * lost, packet[1:]]

    def _take(self, packet: tuple[int, ...]) -> list[tuple[float, ...]]:
        self.packets += 1
        doubted = self._doubted
        if self._counter is not None and packet[0] == (self._counter + 1) % COUNTER_CYCLE:
            return self._after_gap(packet)
        if doubted and packet[0] == (doubted[0] + 1) % COUNTER_CYCLE:
            return self._after_gap(doubted) + self._after_gap(packet)
        self._doubted = packet
        return []

    def feed(self, data: bytes) -> Floats:
        buffer = self._buffer + data
        rows = []
        at = 0
        while 0 <= (start := buffer.find(START, at)) <= len(buffer) - self._size:
            packet = self._body.unpack_from(buffer, start + len(START))
            if buffer[start + self._size - 1] == END and max(packet[1:]) < self._limit:
                rows += self._take(packet)
                at = start + self._size
            else:
                at = start + 1
        self._buffer = buffer[max(at, len(buffer) - self._size + 1) :]
        return np.array(rows, float).reshape(-1, len(self._lost))
