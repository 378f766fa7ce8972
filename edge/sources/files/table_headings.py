"""Finds a table's delimiter, the line on which its samples begin, and the headings above them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.text import printable
from edge.sources.channels import microvolts_in
from edge.sources.files.table_cells import number_or_nan, split
from edge.sources.files.table_columns import TIME_HEADING, refuse_band_powers
from edge.sources.sample_counter import COUNTER_LABEL

DELIMITERS = ("\t", ";", ",", "|", " ")
MAX_PREAMBLE_LINES = 200
LISTED_LABELS = re.compile(r"\blabels:([^,\n]+)")  # EmotivPRO's first line, until 2018.
STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|\bs(?:rate|freq)|\bfs|\bsampling(?=:))"
    r"[^\w\n]*(?:hz\W*)?(?:eeg_)?(\d+(?:[.,]\d+)?)"
)


def is_data(cells: Sequence[str]) -> bool:
    """pandas numbers the columns of a plain array, which looks like a row."""
    filled = [cell for cell in cells if cell]
    numbered = len(filled) > 1 and filled == list(map(str, range(len(filled))))
    return not numbered and 2 * sum(
        cell.casefold() == "nan" or not math.isnan(number_or_nan(cell)) for cell in filled
    ) > len(filled)


def find_delimiter(lines: Sequence[str]) -> str:
    late = [line for line in lines[-200:] if line.strip()][-40:]
    fitting = (
        d for d in DELIMITERS if 2 * sum(d in line.strip() and is_data(split(line, d)) for line in late) > len(late)
    )
    return next(fitting, "\t")


def first_sample_line(lines: Sequence[str], delimiter: str) -> int:
    for index, line in enumerate(lines[:MAX_PREAMBLE_LINES]):
        following = [split(later, delimiter) for later in lines[index : index + 9] if later.strip()]
        if (
            not line.startswith(("%", "#"))
            and is_data(split(line, delimiter))
            and 2 * sum(map(is_data, following)) > len(following)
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
    return not (units or is_event or sparse or STATED_RATE.search(line) or (len(cells) > 2 and is_data(cells)))


def _padded(cells: list[str], values: Floats, width: int) -> list[str] | None:
    """Headings that are too few, if the columns without one are row numbers, as R saves them, or markers."""
    if not (np.nan_to_num(values) % 1).any():  # These may be numbers that were split at a decimal comma.
        return None
    if len(cells) == width - 1 and (np.diff(values[:, 0]) == 1).all() and not TIME_HEADING.search(cells[0]):
        return ["", *cells] if not COUNTER_LABEL.search(cells[0]) else [*cells, ""]
    return None if (np.nan_to_num(values[:, len(cells) :]) % 1).any() else cells + [""] * (width - len(cells))


def find_headings(preamble: Sequence[str], delimiter: str, values: Floats, width: int) -> list[str] | None:
    """The last line before the samples that has a name for each column."""
    listed = LISTED_LABELS.search("\n".join(preamble))
    lines = [line for line in reversed(preamble) if line.strip(delimiter + " ")]
    rows = [(line, split(line.lstrip("#% " if delimiter != " " else "#%"), delimiter)) for line in lines]
    named = [(line, cells) for line, cells in rows if _names_columns(line, cells, width)]
    whole = [*(cells for _, cells in named), listed[1].split() if listed else []]
    if found := next((cells for cells in whole if len(cells) >= width), None):
        refuse_band_powers(found)
        return [printable(cell) for cell in found]
    short = max((cells for line, cells in named if not line.startswith(("#", "%"))), key=len, default=[])
    if len(short) < 2:
        return None
    refuse_band_powers(short)
    if padded := _padded(short, values, width):
        return [printable(cell) for cell in padded]
    raise InputError(
        f"it has {width} cells under {len(short)} headings; save it with decimal points, or with semicolons"
    )
