"""Lines of numbers, as a sketch prints them for Arduino's plotter: a line for each sample."""

import math
import re
from collections import Counter

import numpy as np

from edge.base.arrays import Floats

LONGEST_LINE = 300
MOST_COLUMNS = 16
LEAST_LINES = 12
LEAST_GOOD_SHARE = 0.7
_ENDS = re.compile(rb"[\r\n]+")
_CELL = re.compile(rb"(?:[A-Za-z]\w*:)?([-+]?\d{1,12}(?:\.\d{0,12})?(?:[eE][-+]?\d\d?)?)")
_SEPARATORS = re.compile(rb"[,;\t ]+")


def _numbers(line: bytes) -> list[float]:
    """None of them, unless the whole line is numbers. Each may have a name, as in `EEG:12.5`."""
    if len(line) > LONGEST_LINE:
        return []
    cells = [_CELL.fullmatch(cell) for cell in _SEPARATORS.split(line.strip(b",;\t "))]
    return [float(cell[1]) for cell in cells if cell] if all(cells) else []


def count_columns(data: bytes) -> int | None:
    """None if this is not lines of numbers."""
    lines = _ENDS.split(data)[1:-1]
    if len(lines) < LEAST_LINES:
        return None
    ((count, good),) = Counter(len(_numbers(line)) for line in lines).most_common(1)
    return count if 0 < count <= MOST_COLUMNS and good >= LEAST_GOOD_SHARE * len(lines) else None


class LinesParser:
    """A digit that is lost or wrong cannot be told. The detector drops the jump that it makes."""

    def __init__(self, column_count: int) -> None:
        self._lost = [math.nan] * column_count
        self._buffer = b""
        self._has_begun = False  # The first line may lack its start.
        self.packets = 0

    def feed(self, data: bytes) -> Floats:
        *lines, rest = _ENDS.split(self._buffer + data)
        self._buffer = rest[: LONGEST_LINE + 1]
        if lines and not self._has_begun:
            self._has_begun = True
            lines = lines[1:]
        rows = []
        for numbers in map(_numbers, filter(None, lines)):
            is_whole = len(numbers) == len(self._lost)
            self.packets += is_whole
            rows.append(numbers if is_whole else self._lost)
        return np.array(rows, float).reshape(-1, len(self._lost))
