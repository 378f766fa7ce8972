"""NeuroSky's ThinkGear protocol: AA AA, a length, rows of a code and its value, and a checksum."""

import math
from collections.abc import Iterator

import numpy as np

from edge.base.arrays import Floats

RATE_HZ = 512
MICROVOLTS_PER_COUNT = 1.8e6 / 4096 / 2000
SYNC = b"\xaa\xaa"
LONGEST_PAYLOAD = 169
EXTENDED = 0x55
POOR_SIGNAL = 0x02
RAW = 0x80
OFF_THE_SKIN = 200
RAW_PACKET_BYTES = 8
SUMMARY_BYTES = 36  # The packet that comes once a second, and holds no sample.
SUMMARY_MARK = b"\x83\x18"
MOST_SKIPPED = RAW_PACKET_BYTES * RATE_HZ


def _rows(payload: bytes) -> Iterator[tuple[int, bytes]]:
    """Each code and its value, without the extended ones."""
    at = 0
    while at < len(payload) - 1:
        first = at
        while at < len(payload) - 2 and payload[at] == EXTENDED:
            at += 1
        code = payload[at]
        start = at + 1 if code < RAW else at + 2
        end = start + (1 if code < RAW else payload[at + 1])
        if at == first and end <= len(payload):
            yield code, payload[start:end]
        at = end


class ThinkGearParser:
    """There is no counter, so losses are worked out from the bytes that belong to no whole packet.

    While the module says that it `is_off_the_skin`, its samples count as lost.
    """

    def __init__(self) -> None:
        self._buffer = b""
        self._skipped = b""
        self.packets = 0
        self.samples = 0
        self.is_off_the_skin = False

    def _lost_count(self) -> int:
        count = len(self._skipped)
        if count >= SUMMARY_BYTES - 2 and (SUMMARY_MARK in self._skipped or SYNC + b"\x20" in self._skipped):
            count = max(count - SUMMARY_BYTES, 0)
        self._skipped = b""
        return round(count / RAW_PACKET_BYTES) if self.samples else 0

    def _take(self, payload: bytes) -> list[float]:
        self.packets += 1
        samples = [math.nan] * self._lost_count()
        for code, value in _rows(payload):
            if code == POOR_SIGNAL:
                self.is_off_the_skin = value[0] >= OFF_THE_SKIN
            elif code == RAW and len(value) == 2:
                self.samples += 1
                microvolts = MICROVOLTS_PER_COUNT * int.from_bytes(value, "big", signed=True)
                samples.append(math.nan if self.is_off_the_skin else microvolts)
        return samples

    def feed(self, data: bytes) -> Floats:
        buffer = self._buffer + data
        samples = []
        at = 0
        while at + 3 <= len(buffer):
            length = buffer[at + 2]
            end = at + 4 + length
            if buffer.startswith(SYNC, at) and 0 < length <= LONGEST_PAYLOAD:
                if end > len(buffer):
                    break
                payload = buffer[at + 3 : end - 1]
                # A wrong length swallows other packets, and its checksum is right one time in 256.
                if ~sum(payload) & 0xFF == buffer[end - 1] and SYNC + b"\x04\x80\x02" not in payload:
                    samples += self._take(payload)
                    at = end
                    continue
            if len(self._skipped) < MOST_SKIPPED:
                self._skipped += buffer[at : at + 1]
            at += 1
        self._buffer = buffer[at:]
        return np.array(samples, float).reshape(-1, 1)
