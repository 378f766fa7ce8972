"""Works out, from its first lines, how a text table of samples is laid out, and which program saved it."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.base.text import printable
from edge.sources.channels import MAX_CHANNELS, Channel, microvolts_in
from edge.sources.files.table_cells import number, number_or_nan, split
from edge.sources.files.timestamps import regularity
from edge.sources.headsets import NOT_EEG
from edge.sources.montage import site_of
from edge.sources.sample_counter import COUNTER_LABEL, SampleCounter

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_PREAMBLE_LINES = 200
TIME_HEADING = re.compile(r"(?i)^(t|secs?|seconds|ms|milliseconds)\b|time|clock|unix|stamp|^date|_ts$")
INDEX_HEADING = re.compile(r"(?i)(unnamed: 0|index|sample[ _]?(index|number|no\.?)?|n|#)?")
STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|\bs(?:rate|freq)|\bfs|\bsampling(?=:))"
    r"[^\w\n]*(?:hz\W*)?(?:eeg_)?(\d+(?:[.,]\d+)?)"
)
UNIX_TIMES = (1e9, 1e19)  # From 2001 in seconds, to nanoseconds.
# By the number of columns: the maker, the column of the counter, and those of the electrodes.
BRAINFLOW_BOARDS = {
    24: ("OpenBCI", 0, range(1, 9)),
    32: ("OpenBCI", 0, range(1, 17)),
    15: ("OpenBCI", 0, range(1, 5)),
    19: ("Unicorn", 15, range(8)),
    **dict.fromkeys((7, 8), ("Muse", 0, range(1, 5))),
}
LISTED_LABELS = re.compile(r"\blabels:([^,\n]+)")  # EmotivPRO's first line, until 2018.
RAIL_UV = 187500


@dataclass(frozen=True)
class TableLayout:
    """`channels` are in the `columns` of the lines from `first_line` on.

    `time` is the column of timestamps, `milliseconds` one that holds their fractions apart, and `counter` one that
    numbers the samples.
    """

    format: str
    delimiter: str
    first_line: int
    columns: tuple[int, ...]
    channels: tuple[Channel, ...]
    time: int | None
    time_heading: str
    stated_hz: float | None
    milliseconds: int | None = None
    counter: int | None = None


def _is_data(cells: Sequence[str]) -> bool:
    """pandas numbers the columns of a plain array, which looks like a row."""
    filled = [cell for cell in cells if cell]
    numbered = len(filled) > 1 and filled == list(map(str, range(len(filled))))
    return not numbered and 2 * sum(
        cell.casefold() == "nan" or not math.isnan(number_or_nan(cell)) for cell in filled
    ) > len(filled)


def _delimiter(lines: Sequence[str]) -> str:
    late = [line for line in lines[-40:] if line.strip()]
    fitting = (
        d for d in DELIMITERS if 2 * sum(d in line.strip() and _is_data(split(line, d)) for line in late) > len(late)
    )
    return next(fitting, "\t")


def _first_line(lines: Sequence[str], delimiter: str) -> int:
    for index, line in enumerate(lines[:MAX_PREAMBLE_LINES]):
        following = [split(later, delimiter) for later in lines[index : index + 9] if later.strip()]
        if (
            not line.startswith(("%", "#"))
            and _is_data(split(line, delimiter))
            and 2 * sum(map(_is_data, following)) > len(following)
        ):
            return index
    raise InputError(
        "it is not a recording in any format that nodoff reads: EDF, BDF, XDF, BrainVision, EEGLAB, FIF, "
        "or a table with one sample on each line"
    )


def _names_columns(line: str, cells: Sequence[str], width: int) -> bool:
    """Events, units and settings can stand between the headings and the samples."""
    units = all(microvolts_in(c.strip("()[]")) or c.strip("()[]-") in ("", "s", "ms") for c in cells)
    numbered = cells[:2] == ["0", "1"]  # As pandas names an array's columns.
    is_event = len(cells) > 1 and not math.isnan(number_or_nan(cells[0])) and not numbered
    sparse = 2 * sum(map(bool, cells)) < min(width, len(cells))
    return not (units or is_event or sparse or STATED_RATE.search(line) or (len(cells) > 2 and _is_data(cells)))


def _padded(cells: list[str], values: Floats, width: int) -> list[str] | None:
    """Headings that are too few, if the columns without one are row numbers, as R saves them, or markers."""
    if not (np.nan_to_num(values) % 1).any():  # These may be numbers that were split at a decimal comma.
        return None
    if len(cells) == width - 1 and (np.diff(values[:, 0]) == 1).all() and not TIME_HEADING.search(cells[0]):
        return ["", *cells] if not COUNTER_LABEL.search(cells[0]) else [*cells, ""]
    return None if (np.nan_to_num(values[:, len(cells) :]) % 1).any() else cells + [""] * (width - len(cells))


def _headings(preamble: Sequence[str], delimiter: str, values: Floats, width: int) -> list[str] | None:
    """The last line before the samples that has a name for each column."""
    listed = LISTED_LABELS.search("\n".join(preamble))
    lines = [line for line in reversed(preamble) if line.strip(delimiter + " ")]
    rows = [(line, split(line.lstrip("#% " if delimiter != " " else "#%"), delimiter)) for line in lines]
    named = [(line, cells) for line, cells in rows if _names_columns(line, cells, width)]
    whole = [*(cells for _, cells in named), listed[1].split() if listed else []]
    if found := next((cells for cells in whole if len(cells) >= width), None):
        return [printable(cell) for cell in found]
    short = max((cells for line, cells in named if not line.startswith(("#", "%"))), key=len, default=[])
    if len(short) < 2:
        return None
    if padded := _padded(short, values, width):
        return [printable(cell) for cell in padded]
    raise InputError(
        f"it has {width} cells under {len(short)} headings; save it with decimal points, or with semicolons"
    )


def _channel(heading: str, index: int) -> Channel:
    """A unit may follow the label in brackets. A µ that was not UTF-8 has been replaced."""
    named = re.fullmatch(r"(.*?)[ _]*[(\[](.+)[)\]]", heading)
    unit = named[2].replace("\ufffd", "u") if named else ""
    label, unit = (named[1], unit) if named and microvolts_in(unit) else (heading, "")
    return Channel(label or f"column {index}", unit, 0.0, NOT_EEG if INDEX_HEADING.fullmatch(heading) else None)


def _counts_up(values: Floats) -> bool:
    return len(values) > 2 and bool(np.mean(np.diff(values) > 0) > 0.95)


def _is_unix_time(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and UNIX_TIMES[0] < np.median(known) < UNIX_TIMES[1])


def _is_clock(heading: str | None, values: Floats) -> bool:
    """By its heading, or else because it only ever rises, and by more than whole steps."""
    if heading and (TIME_HEADING.search(heading) or site_of(heading)):
        return bool(TIME_HEADING.search(heading))
    steps = np.diff(values[np.isfinite(values)])
    rises = len(steps) >= 100 and (steps >= 0).all() and np.mean(steps > 0) > 0.02 and np.median(steps) != 1
    return _is_unix_time(values) or bool(heading and rises and not COUNTER_LABEL.search(heading))


def _board(values: Floats, electrodes: range, name: str) -> tuple[str, dict[int, Channel]]:
    """An electrode that is switched off sits at zero or at the rail."""
    signals = values[:, electrodes.start : electrodes.stop]
    off = ((signals == 0) | (np.abs(np.abs(signals) - RAIL_UV) < 1)).mean(axis=0) > 0.99
    sites = [NOT_EEG if is_off and not off.all() else None for is_off in off]
    return name, {column: Channel("", "uV", 0.0, site) for column, site in zip(electrodes, sites, strict=False)}


def _brainflow_board(values: Floats, delimiter: str) -> tuple[str, int, range] | None:
    """Its files have no heading, and end with a timestamp and a marker."""
    board = BRAINFLOW_BOARDS.get(values.shape[1])
    if board is None or not any(map(_is_unix_time, values.T[-2:])) or (board[0] == "Muse" and delimiter != "\t"):
        return None
    return board if _counts_up(values[:, board[1]]) or SampleCounter.learned(values[:, board[1]]) else None


def _contents(
    preamble: str, headings: list[str] | None, values: Floats, numeric: list[int]
) -> tuple[str, dict[int, Channel]]:
    """The program's name, and the channels by their column."""
    if preamble.startswith("%OpenBCI"):
        stated = re.search(r"channels = (\d+)", preamble)
        count = int(stated[1]) if stated else max(n for n in (1, 4, 8, 16) if n == 1 or n + 4 <= values.shape[1])
        return _board(values, range(1, count + 1), "OpenBCI GUI")
    if headings is None:
        counters = {column: NOT_EEG for column in numeric if len(numeric) > 1 and _counts_up(values[:, column])}
        return "table", {column: Channel(f"column {column}", "", 0.0, counters.get(column)) for column in numeric}
    names = [heading.casefold() for heading in headings]
    name = "table"
    if "raw_tp9" in names or "delta_tp9" in names:
        name = "Muse through Mind Monitor"
    elif names[:5] == ["timestamps", "eeg_1", "eeg_2", "eeg_3", "eeg_4"] and "eeg_5" not in names:
        name = "Muse"
    return name, {column: _channel(headings[column], column) for column in numeric}


def head_values(lines: Sequence[str], delimiter: str) -> Floats:
    """The lines as numbers, with NaN for whatever is not one."""
    rows = [list(map(number_or_nan, split(line, delimiter))) for line in lines if line.strip()]
    return np.array(list(itertools.zip_longest(*rows, fillvalue=math.nan))).T


def find_layout(lines: Sequence[str]) -> TableLayout:
    delimiter = _delimiter(lines)
    first = _first_line(lines, delimiter)
    preamble = "\n".join(lines[:first])
    if preamble.startswith("%OpenBCI") and not head_values(lines[first : first + 1], delimiter).any():
        first += 1
    samples = [line for line in lines[first : first + 2000] if _is_data(split(line, delimiter))]
    require(samples, "it holds no samples")
    values = head_values(samples, delimiter)
    written = [i for i, c in enumerate(split(samples[0], delimiter)) if ":" in c]
    require(values.shape[1] <= MAX_CHANNELS, f"it has over {MAX_CHANNELS} columns; put one sample on each line")
    numeric = np.flatnonzero(np.isfinite(values).any(axis=0)).tolist()
    require(numeric, "it holds no samples")
    is_gui = preamble.startswith("%OpenBCI")
    headings = None if is_gui else _headings(lines[:first], delimiter, values, numeric[-1] + 1)
    names = [heading.casefold() for heading in headings or ()]
    clocks = [c for c in numeric if c in written or _is_clock(headings[c] if headings else None, values[:, c])]
    counter = 0 if is_gui else next((c for c in numeric if names and COUNTER_LABEL.search(names[c])), None)
    if not (is_gui or headings) and (board := _brainflow_board(values, delimiter)):
        maker, counter, layout = board
        name, channels = _board(values, layout, f"{maker} through BrainFlow")
    else:
        name, channels = _contents(preamble, headings, values, [column for column in numeric if column not in clocks])
    require(channels, "it holds timestamps, but no samples")
    running = {c: known for c in clocks if np.ptp(known := values[np.isfinite(values[:, c]), c]) > 0}
    time = max(running, key=lambda c: (round(regularity(running[c]), 1), _is_unix_time(running[c])), default=None)
    milliseconds = None
    if {"time_stamp_s", "time_stamp_ms"} <= set(names):
        time = names.index("time_stamp_s")
        milliseconds = names.index("time_stamp_ms")
    stated = STATED_RATE.search(preamble)
    timing = time, names[time] if names and time is not None else "", number(stated[1]) if stated else None
    return TableLayout(
        name, delimiter, first, tuple(channels), tuple(channels.values()), *timing, milliseconds, counter
    )
