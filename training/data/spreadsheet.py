"""Reads text tables however a spreadsheet saved them."""

import csv
import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edge.base.errors import FileError, InputError, require, warn
from edge.base.files import read_limited, text_encoding

MAX_TABLE_MB = 64
MAX_TITLE_ROWS = 60
TIME_UNIT = re.compile(r"m?s(ecs?)?|(milli)?seconds|min(ute)?s?|h(ou)?rs?|h|samples|(h+:)?mm:ss(\.\w+)?|h+:mm")
NO_UNITS = ("", "-", "1", "n/a")
MAX_LINES = 400_000  # A label for each second of four days.


def _workbook_text(path: Path) -> str:
    """Its first sheet that has anything on it, with tabs between the cells."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            require(
                sum(item.file_size for item in archive.infolist()) <= MAX_TABLE_MB * 1e6,
                f"it unpacks to over {MAX_TABLE_MB} MB",
            )
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True):
                rows = itertools.islice(sheet.iter_rows(values_only=True, max_col=256), MAX_LINES + 1)
                lines = (
                    "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row).rstrip("\t")
                    for row in rows
                )
                if (text := "\n".join(lines)).strip():
                    return text
    except Exception as error:  # openpyxl raises whatever its parsing met.
        raise FileError(f"{path} is a workbook or an archive that cannot be read ({error}); save it as CSV") from None
    return ""


def read_text(path: Path) -> str:
    """A file's or a workbook's text, with plain line ends."""
    content = read_limited(path, MAX_TABLE_MB)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(f"{path} is a workbook of the old kind; save it as .xlsx or as CSV")
    text = _workbook_text(path) if content.startswith(b"PK\x03\x04") else _decoded(path, content)
    if text.count("\n") > MAX_LINES:
        raise FileError(f"{path} has over {MAX_LINES:,} lines, which is the limit")
    return text


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "to_csv")


def frame_text(frame: Any) -> str:
    """A pandas frame as a table's text. An index with a name is a column too."""
    return str(frame.to_csv(index=frame.index.name is not None, sep="\t", lineterminator="\n"))


def _decoded(path: Path, content: bytes) -> str:
    encoding = text_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or b"\0" in content:
            raise FileError(f"{path} is not a text file, or is damaged at byte {error.start}") from None
        warn(f"{path} is not UTF-8; reading it as Windows-1252")
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise FileError(f"{path} is not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def column_name(cell: str) -> str:
    """A heading without case, spaces or a unit in seconds."""
    return re.sub(
        r"[\s-]+", "_", re.sub(r"[(\[](s|secs?|seconds)[)\]]", "", cell.casefold()).strip().removeprefix("# ")
    )


@dataclass(frozen=True)
class Row:
    """One line of a table. A cell that is absent is empty."""

    path: Path
    line: int
    cells: dict[str, str]
    delimiter: str

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def error(self, problem: str) -> InputError:
        return FileError(f"{self.path}, line {self.line}: {problem}")

    def number(self, column: str) -> float:
        """A cell as a finite number, with a decimal point or comma."""
        text = self[column]
        grouping = r"\." if self.delimiter == ";" else ","
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}{grouping}\d{{3}}", text):
            raise self.error(f"{column} is {text!r}, which may hold a thousands separator; save numbers without one")
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"{column} is {text!r}, which is not a plain number")
        return value


class Sheet(list[Row]):
    """The rows under the headings on `header_line`."""

    header_line: int
    names: list[str]


def _split(path: Path, text: str, delimiter: str) -> Iterable[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip().strip("\u200b") for cell in cells]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise FileError(f"{path}, line {reader.line_num}: {error}") from None


def _bare(unit: str) -> str:
    return unit.casefold().strip("()[] ").removeprefix("in ")


def _are_units(cells: list[str]) -> bool:
    """Whether this row gives the units of the headings above it."""
    if len(cells) > 1 and set(map(_bare, cells)) == {"-"}:
        return True
    units = [_bare(cell) for cell in cells if _bare(cell) not in NO_UNITS]
    return any(map(TIME_UNIT.fullmatch, units)) and not any(re.search(r"\d", unit) for unit in units)


def _with_unit(name: str, unit: str) -> str:
    """The heading as if it held its unit itself. One in seconds needs none."""
    unit = _bare(unit)
    is_plain = unit in ("s", "sec", "secs", "seconds") or unit in re.split(r"[\W_]+", name)
    if is_plain or not (TIME_UNIT.fullmatch(unit) or unit == "%"):
        return name
    return f"{name}_({unit})"


def read_rows(path: Path, text: str, is_header: Callable[[set[str]], object]) -> Sheet | None:
    """The rows under the first line that `is_header` accepts, or None if no early line is one."""
    candidates = []
    for delimiter in ",;\t|":
        for _, (line, cells) in zip(range(MAX_TITLE_ROWS), _split(path, text, delimiter), strict=False):
            if is_header(set(map(column_name, cells))):
                candidates.append((len(cells), line, delimiter, list(map(column_name, cells))))
                break
    if not candidates:
        return None
    _, header_line, delimiter, names = max(candidates, key=lambda candidate: candidate[0])
    repeated = [name for name in names if name and names.count(name) > 1]
    if repeated:
        raise FileError(f"{path}, line {header_line}: the column {repeated[0]!r} appears twice")
    rows = Sheet()
    rows.header_line = header_line
    headings = names
    for line, cells in _split(path, text, delimiter):
        if line <= header_line or list(map(column_name, cells[:2])) == headings[:2]:
            continue
        if not rows and _are_units(cells):
            names = [_with_unit(name, unit) for name, unit in zip(headings, [*cells, *[""] * len(names)], strict=False)]
            continue
        rows.append(Row(path, line, dict(reversed(list(zip(names, cells, strict=False)))), delimiter))
        if any(cells[len(names) :]):
            raise rows[-1].error(f"there are {len(cells)} cells under {len(names)} headings")
    rows.names = names
    return rows
