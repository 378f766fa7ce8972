"""Splits a line of a text table, and reads its cells as numbers or times."""

import csv
import functools
import math
import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

_TIME = re.compile(
    r"(?:(?P<iso>\d{4}-\d\d-\d\d)[ T]|[\w./-]+,? +|\w+ \w+,? \d+,? )?(\d{1,3}):(\d\d):(\d\d)(?:[.,:](\d+))?"
    r"\s?(?P<half>[AP]M)?\s?(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)
MINUTES_AND_SECONDS = re.compile(r"([0-5]\d):([0-5]\d[.,]\d+)", re.ASCII)  # As a spreadsheet cuts a time.
DATE_FORMS = (
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%m-%Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%b %d %Y",
    "%d %B %Y",
)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    return [
        cell.strip()
        for cell in (next(csv.reader([line], delimiter=delimiter), []) if '"' in line else line.split(delimiter))
    ]


@functools.lru_cache(8)
def _midnight_s(date: str) -> int:
    return int(np.datetime64(date, "s").astype(np.int64))


def number(cell: str) -> float:
    """A number with a decimal point or comma, or a time as seconds. It raises ValueError for anything else.

    Only an ISO date is read, since the others can be read in two ways. Without it a time counts from midnight.
    """
    if ":" not in cell:
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    if within_hour := MINUTES_AND_SECONDS.fullmatch(cell):
        return 60 * int(within_hour[1]) + number(within_hour[2])
    time = _TIME.fullmatch(cell.replace("\u202f", " "))
    if time is None:
        raise ValueError(cell)
    hours = int(time[2])
    if time["half"]:
        hours = hours % 12 + (12 if time["half"].upper() == "PM" else 0)
    midnight_s = _midnight_s(time["iso"]) if time["iso"] else 0
    return midnight_s + 3600 * hours + 60 * int(time[3]) + float(f"{time[4]}.{time[5] or 0}")


def number_or_nan(cell: str) -> float:
    try:
        return number(cell)
    except ValueError:
        return math.nan


def written_moment(cell: str) -> datetime | None:
    """A date and time whose date is not ISO, unless that can be read in two ways."""
    if not (time := _TIME.fullmatch(cell.replace("\u202f", " "))):
        return None
    days = set()
    for form in DATE_FORMS:
        with suppress(ValueError):
            days.add(datetime.strptime(cell[: time.start(2)].replace(",", "").strip(), form))
    return days.pop() + timedelta(seconds=number(cell)) if len(days) == 1 else None
