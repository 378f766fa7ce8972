"""Turns a block of a table's lines into numbers, by the fastest parser that understands all of it."""

import importlib.util
import math
from collections.abc import Iterator, Sequence

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.threads import thread_count
from edge.sources.files.table_cells import number_or_nan, split
from edge.sources.files.table_layout import TableLayout

MISSING_CELLS = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none")
FOOTERS = ("total", "totals", "sum", "mean", "average")  # Rows that a spreadsheet adds below the samples.
LEAST_ARROW_CHARACTERS = 1 << 20  # A short file is read before pyarrow could be imported.


def _by_arrow(text: str, delimiter: str, columns: Sequence[int]) -> Floats:
    import pyarrow
    from pyarrow import csv

    names = [f"f{column}" for column in columns]
    types = dict.fromkeys(names, pyarrow.float64())
    try:
        table = csv.read_csv(
            pyarrow.py_buffer(text.encode()),
            csv.ReadOptions(autogenerate_column_names=True, use_threads=thread_count() > 1),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(include_columns=list(types), column_types=types, null_values=[]),
        )
    except pyarrow.ArrowException as error:
        raise ValueError(str(error)) from None
    return np.array([np.from_dlpack(table[name].combine_chunks()) for name in names]).T


def _by_numpy(text: str, delimiter: str, columns: Sequence[int]) -> Floats:
    plain = text if delimiter == "," else text.replace(",", ".")
    return np.loadtxt(plain.split("\n"), delimiter=delimiter.strip(" ") or None, usecols=columns, comments=None)


def _is_sample(layout: TableLayout, line: str, cells: Sequence[str]) -> bool:
    """Titles, comments, events and other sensors' rows are not. A row with a time and no values is a lost sample."""
    values = [cells[column] for column in layout.columns if column < len(cells)]
    if any(not math.isnan(number_or_nan(cell)) for cell in values):
        return not line.startswith(("#", "%")) and cells[0].casefold().rstrip(":") not in FOOTERS
    for column, cell in enumerate(cells):
        is_time = column in layout.clocks and not math.isnan(number_or_nan(cell))
        if not is_time and cell.casefold() not in MISSING_CELLS:
            return False
    return any(values) or (any(cells) and layout.time is not None and "Mind" not in layout.format)


def _line_by_line(
    text: str, first_line: int, layout: TableLayout, columns: Sequence[int], checked: int
) -> Iterator[list[float]]:
    for line_number, line in enumerate(text.split("\n"), first_line + 1):
        cells = split(line, layout.delimiter)
        wanted = [cells[column] if column < len(cells) else "" for column in columns]
        row = list(map(number_or_nan, wanted))
        if math.isnan(sum(row)) or line.startswith(("#", "%")):
            if not _is_sample(layout, line, cells):
                continue
            pairs = zip(wanted[:checked], row, strict=False)
            if any(math.isnan(value) and cell.casefold() not in MISSING_CELLS for cell, value in pairs):
                raise InputError(f"line {line_number} has a cell that is not a number: {line[:80]!r}")
        yield row


def parse_columns(text: str, first_line: int, layout: TableLayout, columns: Sequence[int], checked: int) -> Floats:
    """Rows x columns. No other column is looked at. Words in one of the first `checked` columns are an error."""
    if not text or text.isspace():
        return np.empty((0, len(columns)))
    parsers = [_by_numpy]
    if len(text) >= LEAST_ARROW_CHARACTERS and layout.delimiter != " " and importlib.util.find_spec("pyarrow"):
        parsers.insert(0, _by_arrow)
    for parser in parsers:
        try:
            return parser(text, layout.delimiter, columns).reshape(-1, len(columns))
        except ValueError:
            continue
    return np.array([*_line_by_line(text, first_line, layout, columns, checked)]).reshape(-1, len(columns))
