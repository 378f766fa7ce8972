"""Works out, from its first lines, how a text table of samples is laid out, and which program saved it."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import require
from edge.sources.channels import MAX_CHANNELS, Channel, microvolts_in
from edge.sources.files import opensignals
from edge.sources.files.openbci_bdf import RAIL_UV
from edge.sources.files.table_cells import MINUTES_AND_SECONDS, number, number_or_nan, split
from edge.sources.files.table_columns import counts_up, is_clock, is_count, is_flag, is_unix_time, other_sensors
from edge.sources.files.table_headings import STATED_RATE, find_delimiter, find_headings, first_sample_line, is_data
from edge.sources.files.timestamps import regularity
from edge.sources.headsets import COUNT, NOT_EEG
from edge.sources.montage import preference
from edge.sources.sample_counter import COUNTER_LABEL, SampleCounter

INDEX_HEADING = re.compile(r"(?i)(unnamed: 0|index|sample[ _]?(index|number|no\.?)?|n|#)?")
# By the number of columns: the maker, the column of the counter, and those of the electrodes.
BRAINFLOW_BOARDS = {
    24: ("OpenBCI", 0, range(1, 9)),
    32: ("OpenBCI", 0, range(1, 17)),
    15: ("OpenBCI", 0, range(1, 5)),
    19: ("Unicorn", 15, range(8)),
    **dict.fromkeys((7, 8), ("Muse", 0, range(1, 5))),
}
HEAD_ROWS = 2000
HOUR_S = 3600.0
OPENBCI_GUI = "%OpenBCI"


@dataclass(frozen=True)
class TableLayout:
    """`channels` are in the `columns` of the lines from `first_line` on.

    `time` is the best of the `clocks`, and starts again after `cycle_s`. `milliseconds` is a column that holds its
    fractions apart, and `counter` one that numbers the samples.
    """

    format: str
    delimiter: str
    first_line: int
    columns: tuple[int, ...]
    channels: tuple[Channel, ...]
    clocks: tuple[int, ...]
    time: int | None
    time_heading: str
    stated_hz: float | None
    milliseconds: int | None
    counter: int | None
    cycle_s: float | None
    start: datetime | None


def _channel(heading: str, index: int) -> Channel:
    """A unit may follow the label in brackets. A µ that was not UTF-8 has been replaced."""
    named = re.fullmatch(r"(.*?)[ _]*[(\[](.+)[)\]]", heading)
    unit = named[2].replace("\ufffd", "u") if named else ""
    label, unit = (named[1], unit) if named and microvolts_in(unit) else (heading, "")
    return Channel(
        label or f"column {index}", unit, 0.0, COUNT if heading and INDEX_HEADING.fullmatch(heading) else None
    )


def _board(values: Floats, electrodes: range) -> dict[int, Channel]:
    """An electrode that is switched off sits at zero or at the rail."""
    signals = values[:, electrodes.start : electrodes.stop]
    off = ((signals == 0) | (np.abs(np.abs(signals) - RAIL_UV) < 1)).mean(axis=0) > 0.99
    sites = [NOT_EEG if is_off and not off.all() else None for is_off in off]
    return {column: Channel("", "uV", 0.0, site) for column, site in zip(electrodes, sites, strict=False)}


def _brainflow_board(values: Floats, delimiter: str) -> tuple[str, int, range] | None:
    """Its files have no heading, and end with a timestamp and a marker."""
    board = BRAINFLOW_BOARDS.get(values.shape[1])
    if board is None or not any(map(is_unix_time, values.T[-2:])) or (board[0] == "Muse" and delimiter != "\t"):
        return None
    return board if counts_up(values[:, board[1]]) or SampleCounter.learned(values[:, board[1]]) else None


def _program(headings: Sequence[str], filled: Sequence[int]) -> str:
    names = [heading.casefold() for heading in headings]
    if "raw_tp9" in names or "delta_tp9" in names:
        return "Muse through Mind Monitor"
    numbered = [names[column] for column in filled if names[column].startswith("eeg_")]
    if names[0] == "timestamps" and numbered == ["eeg_1", "eeg_2", "eeg_3", "eeg_4"]:
        return "Muse"
    return "table"


def _plain_channels(headings: Sequence[str] | None, values: Floats, columns: Sequence[int]) -> dict[int, Channel]:
    """A column that counts is no electrode, nor is a nameless flag that lies outside the signals."""
    channels = {column: _channel(headings[column] if headings else "", column) for column in columns}
    if len(columns) == 1:
        return channels
    unplaced = [column for column in columns if preference(channels[column].label) is None]
    counts = [column for column in unplaced if is_count(values[:, column])]
    signals = [column for column in columns if column not in counts and not is_flag(values[:, column])]
    for column in unplaced:
        is_numbered = headings and re.search(r"\d", headings[column])
        if column in counts or (headings and not headings[column] and column == 0):
            channels[column] = replace(channels[column], site=COUNT)
        elif signals and not signals[0] <= column <= signals[-1] and not is_numbered:
            channels[column] = replace(channels[column], site=NOT_EEG)
    return channels


def head_values(lines: Sequence[str], delimiter: str) -> Floats:
    """The lines as numbers, with NaN for whatever is not one."""
    rows = [list(map(number_or_nan, split(line, delimiter))) for line in lines if line.strip()]
    return np.array(list(itertools.zip_longest(*rows, fillvalue=math.nan))).T


@dataclass(frozen=True)
class _Head:
    """The first rows of a table, and the text above them. `filled` are the columns that hold any number."""

    preamble: str
    delimiter: str
    headings: list[str] | None
    values: Floats
    filled: list[int]
    first_cells: list[str]

    @property
    def names(self) -> list[str]:
        return [heading.casefold() for heading in self.headings or ()]

    @cached_property
    def clocks(self) -> list[int]:
        written = [column for column, cell in enumerate(self.first_cells) if ":" in cell]
        headings = self.headings or [""] * self.values.shape[1]
        return [c for c in self.filled if c in written or is_clock(headings[c], self.values[:, c])]

    def best_clock(self) -> int | None:
        """The most regular of those that run."""
        ranks = {}
        for column in self.clocks:
            stamps = self.values[np.isfinite(self.values[:, column]), column]
            if np.ptp(stamps) > 0:
                ranks[column] = (round(regularity(stamps), 1), is_unix_time(stamps))
        return max(ranks, key=ranks.__getitem__, default=None)


class _Contents(NamedTuple):
    """The program's name, the channels by their column, the column of the counter, and the start if it is stated."""

    format: str
    channels: dict[int, Channel]
    counter: int | None = None
    start: datetime | None = None


def _gui_contents(head: _Head) -> _Contents:
    stated = re.search(r"channels = (\d+)", head.preamble)
    fitting = [count for count in (4, 8, 16) if count + 4 <= head.values.shape[1]]
    count = int(stated[1]) if stated else max(fitting, default=1)
    return _Contents("OpenBCI GUI", _board(head.values, range(1, count + 1)), counter=0)


def _contents(head: _Head, is_muse: bool) -> _Contents:
    if head.preamble.startswith(OPENBCI_GUI):
        return _gui_contents(head)
    if head.preamble.startswith(opensignals.FIRST_LINE):
        header = opensignals.read_opensignals_header(head.preamble)
        require(set(header.channels) <= set(head.filled), "its OpenSignals header names columns that it lacks")
        return _Contents("OpenSignals", header.channels, counter=0, start=header.start)
    if not head.headings and (board := _brainflow_board(head.values, head.delimiter)):
        maker, counter, electrodes = board
        return _Contents(f"{maker} through BrainFlow", _board(head.values, electrodes), counter)
    clocks = head.clocks
    columns = [column for column in head.filled if column not in clocks]
    foreign = other_sensors(head.values, columns)
    columns = [column for column in columns if column not in foreign]
    if is_muse:
        return _Contents("Muse", dict.fromkeys(columns, Channel("", "uV", 0.0)))
    channels = _plain_channels(head.headings, head.values, columns)
    if not head.headings:
        return _Contents("table", channels)
    counters = [column for column in head.filled if COUNTER_LABEL.search(head.headings[column])]
    return _Contents(_program(head.headings, columns), channels, next(iter(counters), None))


def _read_head(lines: Sequence[str], first_line: int, delimiter: str) -> _Head:
    preamble = "\n".join(lines[:first_line])
    samples = [line for line in lines[first_line : first_line + HEAD_ROWS] if is_data(split(line, delimiter))]
    require(samples, "it holds no samples")
    values = head_values(samples, delimiter)
    require(values.shape[1] <= MAX_CHANNELS, f"it has over {MAX_CHANNELS} columns; put one sample on each line")
    filled = np.flatnonzero(np.isfinite(values).any(axis=0)).tolist()
    require(filled, "it holds no samples")
    headings = None
    if not preamble.startswith((OPENBCI_GUI, opensignals.FIRST_LINE)):
        headings = find_headings(lines[:first_line], delimiter, values, filled[-1] + 1)
    return _Head(preamble, delimiter, headings, values, filled, split(samples[0], delimiter))


def find_layout(lines: Sequence[str], *, is_muse: bool = False) -> TableLayout:
    delimiter = find_delimiter(lines)
    first_line = first_sample_line(lines, delimiter)
    if lines[0].startswith(OPENBCI_GUI) and not head_values([lines[first_line]], delimiter).any():
        first_line += 1  # It begins with a row of zeros.
    head = _read_head(lines, first_line, delimiter)
    contents = _contents(head, is_muse)
    require(contents.channels, "it holds timestamps, but no samples")
    time = head.best_clock()
    milliseconds = None
    if {"time_stamp_s", "time_stamp_ms"} <= set(head.names):
        time = head.names.index("time_stamp_s")
        milliseconds = head.names.index("time_stamp_ms")
    stated = STATED_RATE.search(head.preamble)
    return TableLayout(
        format=contents.format,
        delimiter=delimiter,
        first_line=first_line,
        columns=tuple(contents.channels),
        channels=tuple(contents.channels.values()),
        clocks=tuple(head.clocks),
        time=time,
        time_heading=head.names[time] if head.names and time is not None else "",
        stated_hz=number(stated[1]) if stated else None,
        milliseconds=milliseconds,
        counter=contents.counter,
        cycle_s=HOUR_S if any(map(MINUTES_AND_SECONDS.fullmatch, head.first_cells)) else None,
        start=contents.start,
    )
