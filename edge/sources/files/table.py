"""Reads a text table of samples in pieces, as headsets' own programs and spreadsheets save them."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, naming_file, require
from edge.base.files import open_text
from edge.base.options import Option
from edge.base.timing import MIN_RATE_HZ
from edge.sources.files.file_clock import EMPTY, GapFiller, StampedClock
from edge.sources.files.table_cells import number_or_nan, split, written_moment
from edge.sources.files.table_layout import UNIX_TIMES, find_layout
from edge.sources.files.timestamps import fitting_unit_s, rounded_rate
from edge.sources.headsets import identify
from edge.sources.recording import Recording

BLOCK_CHARACTERS = 1 << 21
MISSING_CELLS = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none")
FOOTERS = ("total", "totals", "sum", "mean", "average")  # Rows that a spreadsheet adds below the samples.
MILLISECONDS = r"(?<![a-z])ms\b|milli"
STATED_UNITS_S = {
    MILLISECONDS: 1e-3,
    r"(?<![a-z])[uµ]s\b|micro": 1e-6,
    r"(?<![a-z])(s|secs?|seconds)\b": 1.0,
    r"(?<![a-z])(mins?|minutes)\b": 60.0,
    r"(?<![a-z])(hrs?|hours)\b": 3600.0,
    r"(?<![a-z])days\b": 86400.0,
}
MIND_MONITOR_CURE = "In Mind Monitor's settings, set Recording Interval to Constant, and record again"


class TableFile(Recording):
    """The rate is the one given, or the header's, or the known headset's, or that of the timestamps."""

    path: Path

    def __init__(self, path: Path, rate_hz: float | None = None) -> None:
        self.path = path
        self.name = str(path)
        try:
            head = next(self._blocks_of_lines(), [])
            layout = find_layout(head)
            self._layout = layout
            rows, stamps, counts = self._parse(head[layout.first_line :], layout.first_line, layout.columns[:1], False)
            self._head_rows = len(rows)
            self._clock = StampedClock(self.name, stamps, counts)
            self._stamps = self._clock.stamps
            self._rate_hz = rate_hz or self._find_rate()
        except InputError as error:
            raise InputError(f"cannot read {path}: {error}") from None
        self.format = layout.format
        self._unit_s = fitting_unit_s(self._stamps, self._rate_hz)
        self.channels = [replace(channel, rate_hz=self._rate_hz) for channel in layout.channels]
        if self._unit_s:
            tails = (split(line, layout.delimiter)[layout.time :] for line in head[layout.first_line :])
            first = next((cells[0] for cells in tails if cells and not math.isnan(number_or_nan(cells[0]))), "")
            self.start = written_moment(first)
            if UNIX_TIMES[0] < (first_s := self._stamps[0] * self._unit_s) < 10 * UNIX_TIMES[0]:
                self.start = datetime.fromtimestamp(first_s, UTC if ":" in first else None).replace(tzinfo=None)

    def _timestamps_rate(self) -> float | None:
        """Whole numbers that count the rows are no clock, unless their heading says milliseconds."""
        stamps = self._stamps
        heading = self._layout.time_heading.casefold()
        in_ms = bool(re.search(MILLISECONDS, heading))
        if len(stamps) < 3 or ((np.diff(stamps) == 1).all() and not in_ms and stamps[0] < UNIX_TIMES[0]):
            return None
        stated_s = next((unit_s for words, unit_s in STATED_UNITS_S.items() if re.search(words, heading)), None)
        whole_seconds = (UNIX_TIMES[0] < stamps[0] < 10 * UNIX_TIMES[0] and np.ptp(stamps) < len(stamps) * 10) or (
            not (stamps % 1 == 0).all() and np.ptp(stamps) < len(stamps) / 2
        )
        unit_s = stated_s or (1.0 if whole_seconds else fitting_unit_s(stamps, None)) or 1.0
        return self._clock.rate_hz(unit_s)

    def _find_rate(self) -> float:
        layout = self._layout
        measured = self._timestamps_rate()
        if "Mind Monitor" in layout.format and (measured or 0) < MIN_RATE_HZ:
            raise InputError(f"it has {measured or 0:.2g} rows a second, which is no EEG signal. {MIND_MONITOR_CURE}")
        if layout.stated_hz:
            return self._clock.checked_rate(layout.stated_hz)
        headset = identify(layout.format, layout.channels)
        usual = [hz for hz in (headset.rates_hz if headset else ()) if not measured or abs(measured / hz - 1) < 0.05]
        if len(usual) == 1:
            return usual[0]
        rate_hz = rounded_rate(measured or 0)
        if not 0 < rate_hz < math.inf:  # One wild timestamp can give either extreme.
            raise InputError(
                f"neither its header nor any timestamps give the sampling rate; "
                f"give it with {Option.RATE.with_placeholder('HZ')}"
            )
        return rate_hz

    def _blocks_of_lines(self) -> Iterator[list[str]]:
        """A last line with no end may have been cut off within a number, so it counts only if it is as long as most."""
        rest = ""
        usual = 0
        with open_text(self.path) as file:
            while block := file.read(BLOCK_CHARACTERS):
                require("\0" not in block.rstrip("\0"), "it is not a recording in any format that nodoff reads")
                *lines, rest = (rest + block.rstrip("\0\x1a")).split("\n")
                require(len(rest) < BLOCK_CHARACTERS, "its lines are too long; put one sample on each line")
                usual = min(map(len, filter(None, lines[-20:])), default=usual)
                if len(block) < BLOCK_CHARACTERS and rest and len(rest) >= usual:
                    lines.append(rest)
                yield lines

    def _is_sample(self, line: str, cells: Sequence[str]) -> bool:
        """Titles, comments, repeated headings and events are not. A row with a time and no values is a lost sample."""
        layout = self._layout
        values = [cells[column] for column in layout.columns if column < len(cells)]
        if any(not math.isnan(number_or_nan(cell)) for cell in values):
            return not line.startswith(("#", "%")) and cells[0].casefold().rstrip(":") not in FOOTERS
        words = [cell for cell in cells if cell.casefold() not in MISSING_CELLS and math.isnan(number_or_nan(cell))]
        return not words and (any(values) or (any(cells) and layout.time is not None and "Mind" not in layout.format))

    def _slow_rows(
        self, lines: Sequence[str], first_line: int, columns: Sequence[int], checked: int
    ) -> Iterator[list[float]]:
        """A cell that is not a number is refused in the first `checked` columns, and is NaN in the others."""
        for line_number, line in enumerate(lines, first_line + 1):
            cells = split(line, self._layout.delimiter)
            wanted = [cells[column] if column < len(cells) else "" for column in columns]
            row = list(map(number_or_nan, wanted))
            if math.isnan(sum(row)) or line.startswith(("#", "%")):
                if not self._is_sample(line, cells):
                    continue
                pairs = zip(wanted[:checked], row, strict=False)
                if any(math.isnan(value) and cell.casefold() not in MISSING_CELLS for cell, value in pairs):
                    raise InputError(f"line {line_number} has a cell that is not a number: {line[:80]!r}")
            yield row

    def _parse(
        self, lines: Sequence[str], first_line: int, wanted: Sequence[int], strict: bool = True
    ) -> tuple[Floats, Floats, Floats]:
        """The wanted columns, the timestamps and the counter. No other column is looked at."""
        layout = self._layout
        delimiter = self._layout.delimiter
        columns = [
            *wanted,
            *(column for column in (layout.time, layout.milliseconds, layout.counter) if column is not None),
        ]
        try:
            commas = delimiter != "," and lines and "," in lines[-1]
            plain = [line.replace(",", ".") for line in lines] if commas else lines
            with warnings.catch_warnings(action="ignore"):  # It warns of a block with no rows.
                rows = np.loadtxt(
                    plain, delimiter=delimiter.strip(" ") or None, usecols=columns, ndmin=2, comments=None
                )
        except ValueError:
            rows = np.array([*self._slow_rows(lines, first_line, columns, len(wanted) * strict)])
        rows = rows.reshape(-1, len(columns))
        stamps = EMPTY if layout.time is None else rows[:, len(wanted)]
        stamps = stamps if layout.milliseconds is None else stamps + rows[:, len(wanted) + 1] / 1000
        return rows[:, : len(wanted)], stamps, EMPTY if layout.counter is None else rows[:, -1]

    def _pieces(self, columns: Sequence[int], strict: bool) -> Iterator[Floats]:
        gaps = GapFiller(self._clock, self._rate_hz)
        done = 0
        with naming_file(f"cannot read {self.path}"):
            for lines in self._blocks_of_lines():
                skipped = max(0, self._layout.first_line - done)
                rows, stamps, counts = self._parse(lines[skipped:], done + skipped, columns, strict)
                done += len(lines)
                pieces = gaps.fill(rows, stamps, counts)
                short = len(pieces) > 1 and sum(map(len, pieces)) < 4 * len(rows)
                yield from filter(len, [np.concatenate(pieces)] if short else pieces)
        gaps.finish()

    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        return (list(piece.T) for piece in self._pieces([self._layout.columns[index] for index in indices], True))

    @cached_property
    def duration_s(self) -> float:
        return sum(map(len, self._pieces(self._layout.columns[:1], False))) / self._rate_hz

    def lasts(self, seconds: float) -> bool:
        return self._head_rows >= seconds * self._rate_hz or super().lasts(seconds)
