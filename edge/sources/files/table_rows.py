"""Finds the rows of a table that are not new samples: those of other kinds of packet, and those written again."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, spans

EEG_KIND = re.compile(r"(?i)^[^,;\t]*\d[^,;\t]*[,;\t] *(?P<kind>(?:/[\w/]*/|raw_?)?eeg) *[,;\t]")
MUSE_PACKETS = re.compile(r"/muse/|PacketType")
LEAST_EEG_ROWS = 10
LONGEST_PACKET = 128
LEAST_REPEATED_SHARE = 0.02
MOST_COPIES = 8  # More than this is a periodic signal, or one that is stuck.


@dataclass(frozen=True)
class PacketLog:
    """A table whose rows are a time, a kind of packet and that packet's values. `kind` is the EEG's."""

    kind: str
    is_muse: bool

    @classmethod
    def found_in(cls, lines: Sequence[str]) -> "PacketLog | None":
        kinds = [packet["kind"] for packet in map(EEG_KIND.match, lines[:2000]) if packet]
        if len(kinds) < LEAST_EEG_ROWS:
            return None
        is_muse = MUSE_PACKETS.search(lines[0] + kinds[0])
        return cls(kinds[0], bool(is_muse))

    def samples(self, text: str) -> str:
        """A time and its values on each line. The other lines are left blank, so that all keep their numbers."""
        lines = []
        for line in text.split("\n"):
            packet = EEG_KIND.match(line)
            if packet and packet["kind"] == self.kind:
                lines.append(line[: packet.start("kind")] + line[packet.end() :].replace('"', ""))
            else:
                lines.append("")
        return "\n".join(lines)


def _repeats(rows: Floats, packet: int) -> Flags:
    """Whether each row is the one a packet before it. A flat signal is no repeat of a longer packet."""
    repeats = np.zeros(len(rows), bool)
    repeats[packet:] = (rows[packet:] == rows[:-packet]).all(axis=1)
    if packet > 1:
        for start, end in spans(repeats):
            is_flat = not np.ptp(rows[start:end], axis=0).any() and end - start > 1
            is_chance = end - start < packet and start > packet and end < len(rows)
            if is_flat or is_chance:
                repeats[start:end] = False
    return repeats


class RepeatedPackets:
    """One pass through a file whose recorder wrote packets of this many rows more than once."""

    def __init__(self, packet: int) -> None:
        self._packet = packet
        self._last: Floats | None = None

    def are_new(self, rows: Floats) -> Flags:
        joined = rows if self._last is None else np.concatenate([self._last, rows])
        self._last = joined[-self._packet :]
        return ~_repeats(joined, self._packet)[len(joined) - len(rows) :]


def repeated_packet(rows: Floats, shortest: int) -> int | None:
    """The number of rows in the packets that these rows repeat, if they do."""
    shares = {}
    for packet in range(shortest, min(LONGEST_PACKET, len(rows) // 4) + 1):
        repeats = _repeats(rows, packet)
        if repeats.mean() > LEAST_REPEATED_SHARE and np.median(np.diff(spans(repeats))) <= MOST_COPIES * packet:
            shares[packet] = repeats.mean()
    return max(shares, key=shares.__getitem__, default=None)
