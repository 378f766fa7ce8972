"""Reads a text table of samples in pieces, as headsets' own programs and spreadsheets save them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from edge.base.arrays import Flags, Floats
from edge.base.errors import InputError, naming_file, require, warn
from edge.base.files import open_text
from edge.sources.files.file_clock import EMPTY, GapFiller, StampedClock
from edge.sources.files.table_cells import number_or_nan, split, written_moment
from edge.sources.files.table_columns import UNIX_TIMES
from edge.sources.files.table_layout import find_layout
from edge.sources.files.table_numbers import parse_columns
from edge.sources.files.table_rate import expected_rates, find_rate, measured_rate
from edge.sources.files.table_rows import PacketLog, RepeatedPackets, repeated_packet
from edge.sources.files.timestamps import fitting_unit_s
from edge.sources.montage import is_not_eeg
from edge.sources.recording import Recording

BLOCK_CHARACTERS = 1 << 21
MOST_COMPARED_COLUMNS = 4
SEARCHED_ROWS = 6000
SURE_VALUES = 12  # So many do not come again by chance.


class Block(NamedTuple):
    """Rows of samples with their timestamps and their counter's values. Either of those may be empty."""

    rows: Floats
    stamps: Floats
    counts: Floats

    def only(self, kept: Flags) -> "Block":
        return Block(*(part[kept] if len(part) else part for part in self))


class TableFile(Recording):
    """The rate is the one given, or else the one that the file shows."""

    path: Path

    def __init__(self, path: Path, rate_hz: float | None = None) -> None:
        self.path = path
        self.name = str(path)
        self._log: PacketLog | None = None
        self._packet: int | None = None
        try:
            head = self._find_layout()
            self._find_clock(head)
            self._rate_hz = rate_hz or find_rate(self._layout, self._clock)
        except InputError as error:
            raise InputError(f"cannot read {path}: {error}") from None
        self.format = self._layout.format
        self.channels = [replace(channel, rate_hz=self._rate_hz) for channel in self._layout.channels]
        self.start = self._layout.start or self._stamped_start(head)

    def _find_layout(self) -> str:
        """Returns the first block of samples."""
        head = next(self._blocks_of_text(), "")
        self._log = PacketLog.found_in(head.split("\n", 2000))
        if self._log:
            head = self._log.samples(head)
        self._layout = find_layout(head.split("\n"), is_muse=bool(self._log and self._log.is_muse))
        return head.split("\n", self._layout.first_line)[-1]

    def _find_clock(self, head: str) -> None:
        """A rate that no such device has is a reason to look for rows that were written again."""
        layout = self._layout
        channels = zip(layout.columns, layout.channels, strict=True)
        electrodes = [column for column, channel in channels if not is_not_eeg(channel.where)]
        self._compared = electrodes[:MOST_COMPARED_COLUMNS] or [layout.columns[0]]
        block = self._parse(head, layout.first_line, self._compared, checked=0)
        self._clock = StampedClock(self.name, block.stamps, block.counts, layout.cycle_s)
        self._head_rows = len(block.rows)
        measured_hz = measured_rate(layout, self._clock)
        if measured_hz and expected_rates(layout, measured_hz):
            return
        shortest = 1 if measured_hz else math.ceil(SURE_VALUES / len(self._compared))
        if packet := repeated_packet(block.rows[:SEARCHED_ROWS], shortest):
            self._drop_repeats(block, packet)

    def _drop_repeats(self, head: Block, packet: int) -> None:
        """A short packet can repeat by chance, so then the rate without its copies must be a usual one."""
        new = head.only(RepeatedPackets(packet).are_new(head.rows))
        clock = StampedClock(self.name, new.stamps, new.counts, self._layout.cycle_s)
        measured_hz = measured_rate(self._layout, clock)
        is_sure = packet > 1 and packet * len(self._compared) >= SURE_VALUES
        explains_rate = len(self._compared) > 1 and measured_hz and expected_rates(self._layout, measured_hz)
        if not (is_sure or explains_rate):
            return
        self._packet = packet
        self._clock = clock
        self._head_rows = len(new.rows)
        share = 1 - len(new.rows) / len(head.rows)
        message = f"{self.name}: its rows repeat in packets of {packet}; the copies, {share:.0%} of them, are left out"
        warn(message)

    def _stamped_start(self, head: str) -> datetime | None:
        unit_s = fitting_unit_s(self._clock.stamps, self._rate_hz)
        if not unit_s:
            return None
        tails = (split(line, self._layout.delimiter)[self._layout.time :] for line in head.split("\n", 2000)[:2000])
        first = next((cells[0] for cells in tails if cells and not math.isnan(number_or_nan(cells[0]))), "")
        first_s = self._clock.stamps[0] * unit_s
        if UNIX_TIMES[0] < first_s < 10 * UNIX_TIMES[0]:
            return datetime.fromtimestamp(first_s, UTC if ":" in first else None).replace(tzinfo=None)
        return written_moment(first)

    def _blocks_of_text(self) -> Iterator[str]:
        """Whole lines, without the last one's end.

        A last line with no end may have been cut off within a number, so it counts only if it is as long as most.
        """
        rest = ""
        usual = 0
        with open_text(self.path) as file:
            while block := file.read(BLOCK_CHARACTERS):
                require("\0" not in block.rstrip("\0"), "it is not a recording in any format that nodoff reads")
                text, _, rest = (rest + block.rstrip("\0\x1a")).rpartition("\n")
                require(len(rest) < BLOCK_CHARACTERS, "its lines are too long; put one sample on each line")
                usual = min(map(len, filter(None, text.rsplit("\n", 20)[-20:])), default=usual)
                if len(block) < BLOCK_CHARACTERS and rest and len(rest) >= usual:
                    text = f"{text}\n{rest}" if text else rest
                yield self._log.samples(text) if self._log else text

    def _parse(self, text: str, first_line: int, wanted: Sequence[int], checked: int) -> Block:
        layout = self._layout
        timing = [column for column in (layout.time, layout.milliseconds, layout.counter) if column is not None]
        rows = parse_columns(text, first_line, layout, [*wanted, *timing], checked)
        stamps = EMPTY if layout.time is None else rows[:, len(wanted)]
        if layout.milliseconds is not None:
            stamps = stamps + rows[:, len(wanted) + 1] / 1000
        counts = EMPTY if layout.counter is None else rows[:, -1]
        return Block(rows[:, : len(wanted)], stamps, counts)

    def _blocks(self, columns: Sequence[int], checked: int) -> Iterator[Block]:
        """The rows that are new samples."""
        repeats = RepeatedPackets(self._packet) if self._packet else None
        parsed = [*columns, *self._compared] if repeats else columns
        line = self._layout.first_line
        for index, text in enumerate(self._blocks_of_text()):
            samples = text if index else text.split("\n", line)[-1]
            block = self._parse(samples, line, parsed, checked)
            line += samples.count("\n") + 1
            if repeats:
                block = block.only(repeats.are_new(block.rows[:, len(columns) :]))
            yield block._replace(rows=block.rows[:, : len(columns)])

    def _pieces(self, columns: Sequence[int], checked: int) -> Iterator[Floats]:
        gaps = GapFiller(self._clock, self._rate_hz)
        with naming_file(f"cannot read {self.path}"):
            for block in self._blocks(columns, checked):
                yield from gaps.fill_joined(*block)
        gaps.finish()

    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        columns = [self._layout.columns[index] for index in indices]
        return (list(piece.T) for piece in self._pieces(columns, checked=len(columns)))

    @cached_property
    def duration_s(self) -> float:
        return sum(map(len, self._pieces(self._layout.columns[:1], checked=0))) / self._rate_hz

    def lasts(self, seconds: float) -> bool:
        return self._head_rows >= seconds * self._rate_hz or super().lasts(seconds)
