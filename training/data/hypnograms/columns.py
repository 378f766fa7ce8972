"""Finds each row's onset and length from a table's columns and the lines above them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from training.data.hypnograms.labels import whole_number
from training.data.hypnograms.times import Moment, Span, are_elapsed, clock_offsets_s, parse_moment
from training.data.spreadsheet import Row

DEFAULT_EPOCH_S = 30.0
TOLERANCE_S = 1.001
SERIAL_DAYS = 25_000  # A spreadsheet counts days from 1900.
UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
_QUALIFIERS = (
    r"time|timestamp|stamp|clock|date|datetime|elapsed|relative|rel|abs|absolute|of|day|since|from|in|at"
    r"|stage|sleep|event|utc|local"
)
ROLES = {
    "epoch": r"#?epoch(no|nr|num|number|index|id|#)?|no|nr|number|index|page|unnamed0|#",
    "duration": r"(epoch)?(dur|duration|length|len)",
    "end": r"end|stop|finish|until|to|offset",
    "onset": r"(epoch|recording)?(onset|start|begin|beg)?(recording)?|t",
}
SPEAKS_OF_TIME = re.compile(
    r"time|onset|start|begin|offset|elaps|durat|length|epoch|clock|latenc|sample|zeit|dauer|heure|tiempo|frame|tick"
    r"|(?<![a-z])(end|stop|dur|secs?|seconds?|ms|mins?|minutes?|hours?|days?|rate|lights?|shift|delay)(?![a-z])"
)
_EMPTY = ("", ".", "n/a", "na", "nan", "-")


@dataclass(frozen=True)
class Timing:
    """What holds for a whole hypnogram: its recording, the time of one label, and its own start."""

    span: Span | None
    epoch_s: float | None = None
    start: Moment | None = None


def with_preamble(lines: Sequence[str], timing: Timing) -> tuple[Timing, str | None]:
    """Take in the lines above a table. Also gives the first that speaks of time and is not understood."""
    epoch_s = timing.epoch_s
    start = timing.start
    unclear = None
    for line in lines:
        parts = re.fullmatch(r"[#*%\s\"]*([^\d:=,;\t]+?)[\s\":=,;]+(\d.*?)[\s\",;]*", line)
        key, value = (parts[1].casefold(), parts[2]) if parts else (line.casefold(), "")
        length = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?([a-z]*)\.?", value.casefold())
        unit = next(
            (word for word in re.findall(r"[a-z]+", f"{length[2] if length else ''} {key}") if word in UNITS_S), ""
        )
        if (
            length
            and (unit or not length[2])
            and re.search(r"epoch.?(len|dur|size|s\b(?<!epochs))|^(epoch|rate)$", key)
        ):
            epoch_s = float(length[1].replace(",", ".")) * UNITS_S.get(unit, 1.0)
        elif re.search(r"start|orig_time|begin", key) and (moment := parse_moment(value)):
            start = moment
        elif re.search(r"\d:\d\d", line) or (
            SPEAKS_OF_TIME.search(key) and re.search(r"\d", line) and "date" not in key
        ):
            unclear = unclear or line.strip()
    return Timing(timing.span, epoch_s, start), unclear


@dataclass(frozen=True)
class _Column:
    name: str
    role: str
    unit: str | None
    form: str


def _column(name: str) -> _Column | None:
    """None for one that does not speak of time."""
    form = re.search(r"h+:mm(:ss)?(\.\w+)?|mm:ss", name)
    rest = name.replace(form[0], "") if form else name
    words = re.findall(r"[a-z]+|\d+|#", re.sub(r"(?<=[a-z])(time|sample|sec|date)", r"_\1", rest))
    unit = next((word for word in words if word in (*UNITS_S, "sample", "samples")), None)
    core = "".join(word for word in words if word != unit and not re.fullmatch(_QUALIFIERS, word))
    if words and words[-1] == "date" and len(words) < 3 and "time" not in words:
        return _Column(name, "date", None, "")
    role = next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, core)), None)
    if role and (core or unit or form or SPEAKS_OF_TIME.search(name)):
        return _Column(name, role, unit, form[0] if form else "")
    return _Column(name, "unknown", None, "") if SPEAKS_OF_TIME.search(name) else None


def _moments(rows: Sequence[Row], column: _Column, date: str | None) -> list[Moment] | None:
    def moment(row: Row) -> Moment | None:
        return (date and parse_moment(f"{row[date]} {row[column.name]}")) or parse_moment(row[column.name], column.form)

    if moment(rows[0]) is None:
        return None
    moments = list(map(moment, rows))
    if None in moments:
        row = rows[moments.index(None)]
        raise row.error(f"{column.name} is {row[column.name]!r}, which is not a time like those before it")
    return [moment for moment in moments if moment]


def _numbers_s(rows: Sequence[Row], column: _Column, span: Span | None) -> Floats:
    values: Floats = np.array(
        [np.nan if row[column.name].casefold() in _EMPTY else row.number(column.name) for row in rows]
    )
    if (
        column.role == "onset"
        and not column.unit
        and len(values) > 1
        and values.min() > SERIAL_DAYS
        and np.ptp(values) < 2
    ):
        raise InputError(f"{column.name} looks like a spreadsheet's day numbers; format it as dates and times")
    if column.unit not in ("sample", "samples"):
        return values * UNITS_S[column.unit or "s"]
    if not (span and span.rate_hz):
        raise InputError(f"{column.name} counts samples, and the recording's one rate is not known; give seconds")
    return values / span.rate_hz


def _times_s(rows: Sequence[Row], column: _Column, timing: Timing, date: str | None) -> tuple[Floats, bool]:
    """Seconds, and whether they came from a clock."""
    moments = _moments(rows, column, date if column.role == "onset" else None)
    if moments is None:
        return _numbers_s(rows, column, timing.span), False
    if column.role == "duration" or column.form == "mm:ss" or are_elapsed(moments, timing.span, column.name):
        return np.array([moment.seconds for moment in moments]), False
    return np.array(clock_offsets_s(moments, timing.span)), True


def _ends_s(rows: Sequence[Row], column: _Column, onset: _Column | None, onsets_s: Floats, timing: Timing) -> Floats:
    """Written times are measured from each row's own onset, which settles their day."""
    ends = _moments(rows, column, None)
    starts = _moments(rows, onset, None) if onset else None
    if ends and starts:
        return onsets_s + [(end.seconds - start.seconds) % 86400 for start, end in zip(starts, ends, strict=True)]
    return _times_s(rows, column, timing, None)[0]


def _in_step(rows: Sequence[Row], column: _Column, onsets_s: Floats) -> float:
    """A second column of time must rise in proportion with the onsets. Returns the seconds in one of its units."""
    moments = _moments(rows, column, None)
    values = (
        np.unwrap([m.seconds for m in moments], period=86400)
        if moments
        else np.array([r.number(column.name) for r in rows])
    )
    if np.ptp(values) == 0 and np.ptp(onsets_s) == 0:
        return 0.0
    scale = np.ptp(onsets_s) / np.ptp(values) if np.ptp(values) else np.nan
    if not np.abs((values - values[0]) * scale - (onsets_s - onsets_s[0])).max() < TOLERANCE_S:
        raise InputError(f"its column {column.name} disagrees with its other times; keep one of them")
    return float(scale)


def _epoch_onsets_s(rows: Sequence[Row], column: _Column | None, step_s: Floats | float) -> Floats:
    """Epochs count from 1, unless there is an epoch 0. Without numbers, each row follows the last."""
    if column is None:
        return np.asarray(np.cumsum(np.broadcast_to(step_s, len(rows))) - step_s)
    numbers = [whole_number(row[column.name]) for row in rows]
    if None in numbers:
        raise rows[numbers.index(None)].error(f"{column.name} is not a whole number")
    counted = np.array(numbers, np.float64)
    if np.ptp(step_s) and (np.diff(counted) == 1).all() and counted[0] <= 1:  # It only numbers runs of any length.
        return _epoch_onsets_s(rows, None, step_s)
    return (counted - int(counted.min() > 0)) * step_s


def _timed_columns(rows: Sequence[Row]) -> dict[str, list[_Column]]:
    """By role, with those in plain seconds first. One that is empty or zero throughout says nothing."""
    roles: dict[str, list[_Column]] = {role: [] for role in (*ROLES, "date", "unknown")}
    for name in dict.fromkeys(name for row in rows[:100] for name in row.cells):
        column = _column(name) if name else _Column("", "epoch", None, "")
        cells = {row[name].casefold() for row in rows} - set(_EMPTY)
        if column and cells and (cells != {"0"} or column.role in ("onset", "epoch")):
            roles[column.role].append(column)
    if roles["unknown"]:
        raise InputError(
            f"its column {roles['unknown'][0].name} speaks of time, but is not understood; use onset and duration"
        )
    roles["onset"].sort(key=lambda column: (column.unit in ("sample", "samples"), ":" not in rows[0][column.name]))
    roles["end"].sort(key=lambda column: column.unit in ("sample", "samples"))
    roles["epoch"].sort(key=lambda column: "epoch" not in column.name)
    return roles


def _with_minutes_and_seconds(
    rows: Sequence[Row], roles: dict[str, list[_Column]], span: Span | None
) -> dict[str, list[_Column]]:
    """Times of two parts are mm:ss if they start at zero, and as hh:mm they would outlast the recording or a day."""

    def has_two_parts(column: _Column) -> bool:
        return not column.form and all(re.fullmatch(r"\d{1,3}:\d\d", row[column.name]) for row in rows)

    for column in filter(has_two_parts, roles["onset"]):
        counts = [60 * int(row[column.name][:-3]) + int(row[column.name][-2:]) for row in rows]
        in_epochs = len(counts) > 2 and set(np.diff(counts)) in ({20}, {30})
        overruns = 60 * max(counts) > span.duration_s if span else in_epochs
        if max(counts) > 24 * 60 or (counts[0] == 0 and overruns):
            return {
                role: [replace(c, form="mm:ss") if has_two_parts(c) else c for c in columns]
                for role, columns in roles.items()
            }
    return roles


def row_times(rows: Sequence[Row], timing: Timing) -> tuple[Floats, Floats, bool]:
    """Each row's onset and length, which is NaN where the table gives none; and whether the onsets are by a clock."""
    roles = _with_minutes_and_seconds(rows, _timed_columns(rows), timing.span)
    if timing.span is None or timing.span.start is None:  # Then a clock can only be checked against other columns.
        roles["onset"].sort(key=lambda column: ":" in rows[0][column.name])
    onset, end, duration, epoch, date = (
        next(iter(roles[r]), None) for r in ("onset", "end", "duration", "epoch", "date")
    )
    lengths = _times_s(rows, duration, timing, None)[0] if duration else np.full(len(rows), np.nan)
    if onset:
        onsets, by_clock = _times_s(rows, onset, timing, date.name if date else None)
    elif end:
        ends, by_clock = _times_s(rows, end, timing, None)
        if by_clock and not duration:
            raise InputError(f"its column {end.name} gives clock times of ends, and nothing gives the first start")
        onsets = ends - lengths if duration else np.append(0.0, ends[:-1])
    else:
        lengths = lengths if duration else np.full(len(rows), timing.epoch_s or DEFAULT_EPOCH_S)
        onsets = _epoch_onsets_s(rows, epoch, lengths)
        by_clock = False
    if end:
        spans = _ends_s(rows, end, onset, onsets, timing) - onsets
        if (np.abs(spans - lengths) > TOLERANCE_S).any():
            raise InputError(
                f"its columns {end.name} and {duration.name if duration else ''} disagree; keep one of them"
            )
        lengths = np.where(np.isnan(lengths), spans, lengths)
    for column in roles["onset"][1:]:
        _in_step(rows, column, onsets)
    for column in roles["end"][1:]:
        _in_step(rows, column, onsets + lengths)
    for column in roles["duration"][1:]:
        if (np.abs(_times_s(rows, column, timing, None)[0] - lengths) > TOLERANCE_S).any():
            raise InputError(f"its column {column.name} disagrees with its other lengths; keep one of them")
    if epoch and (onset or end) and "epoch" in epoch.name and (step_s := _in_step(rows, epoch, onsets)):
        repeats = (np.diff([row.number(epoch.name) for row in rows]) == 1).mean() > 0.5
        lengths = np.where(np.isnan(lengths) & repeats, step_s, lengths)
    if np.isnan(onsets).any():
        raise rows[int(np.isnan(onsets).argmax())].error("it has no time")
    return onsets, lengths, by_clock
