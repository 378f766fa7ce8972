"""Reads a study's labels from a plain table: a file, or a pandas frame."""

import itertools
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import FileError, InputError, naming_file, require
from edge.scoring.episodes import Episode
from training.data.spreadsheet import Row, frame_text, is_frame, read_rows, read_text
from training.data.studies.labels import Episodes, LabelKind, Ratings, Reactions, StudyLabels
from training.data.studies.rules import RATING_COLUMNS, LabelRules

ONSET = ("onset", "start", "time", "t")
REACTION = ("reaction_time", "response_time", "reactiontime", "reaction", "rt")
UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0}
SHARES = {"": 1.0, "%": 0.01, "percent": 0.01}
NO_VALUE = ("", "n/a", "na", "nan")
UNSCORED_LABEL = re.compile(r"(?i)unscored|\?|art[ei]fact|bad([ _].*)?")
WAKE_LABEL = re.compile(r"(?i)w|a?wake|alert")
SLACK_S = 1e-3  # Times are often rounded.


class Column(NamedTuple):
    """`factor` turns its numbers into seconds, or its per cents into shares."""

    name: str
    factor: float

    def of(self, row: Row) -> float:
        return self.factor * row.number(self.name)

    def values(self, rows: Sequence[Row]) -> Floats:
        return np.array([self.of(row) for row in rows], np.float64)


def find_column(names: Sequence[str], words: Sequence[str], units: dict[str, float] = UNITS) -> Column | None:
    """By the first of these words that heads any. Its unit may follow, as in `onset_ms` or `onset (min)`."""
    for word, name in itertools.product(words, names):
        heading = re.fullmatch(rf"{word}(?:[_(\[]+(?P<unit>[a-z%]+)[)\]]?)?", name)
        if heading and (unit := heading["unit"] or "") in units:
            return Column(name, units[unit])
    return None


def _needed(names: Sequence[str], words: Sequence[str]) -> Column:
    column = find_column(names, words)
    assert column, "The headings were chosen for having it."
    return column


def rating_column(names: Sequence[str]) -> tuple[str, Column] | None:
    """Its scale, and the column."""
    columns = ((scale, find_column(names, [scale], SHARES)) for scale in RATING_COLUMNS)
    return next(((scale, column) for scale, column in columns if column), None)


def _ends_s(rows: Sequence[Row], names: Sequence[str], onsets_s: Floats) -> Floats | None:
    if duration := find_column(names, ["duration"]):
        return onsets_s + duration.values(rows)
    end = find_column(names, ["end"])
    return end.values(rows) if end else None


def episodes_of(rows: Sequence[Row], names: Sequence[str], _: LabelRules) -> Episodes:
    """A table with no rows says that there were none. A row may also be labelled as wake, or as unscored."""
    onsets_s = _needed(names, ONSET).values(rows)
    ends_s = _ends_s(rows, names, onsets_s)
    assert ends_s is not None
    stretches = set()
    for row, onset_s, end_s in zip(rows, onsets_s.tolist(), ends_s.tolist(), strict=True):
        if onset_s < 0 or end_s <= onset_s:
            raise row.error("an episode needs an onset of 0 or more, and a duration above 0")
        stretches.add(Episode(onset_s, round(end_s - onset_s, 9), row["label"] or row["trial_type"]))
    ordered = sorted(stretches, key=lambda stretch: stretch.onset_s)
    unscored = [stretch for stretch in ordered if UNSCORED_LABEL.fullmatch(stretch.label)]
    episodes = [s for s in ordered if not (UNSCORED_LABEL.fullmatch(s.label) or WAKE_LABEL.fullmatch(s.label))]
    for earlier, later in itertools.pairwise(episodes):
        if later.onset_s < earlier.end_s - SLACK_S:
            raise FileError(f"{rows[0].path}: two episodes overlap at {later.onset_s:g} s")
    return Episodes(episodes, unscored)


def _filled(rows: Sequence[Row], column: Column, onset: Column) -> list[Row]:
    """The rows with a value, in order of time and without copies."""
    by_time: dict[float, Row] = {}
    for row in rows:
        if row[column.name].casefold() in NO_VALUE:
            continue
        first = by_time.setdefault(onset.of(row), row)
        if column.of(first) != column.of(row):
            raise row.error(f"line {first.line} gives another {column.name} for the same time")
    return [by_time[time_s] for time_s in sorted(by_time)]


def reactions_of(rows: Sequence[Row], names: Sequence[str], rules: LabelRules) -> Reactions:
    onset = _needed(names, ONSET)
    reaction = _needed(names, REACTION)
    trials = _filled(rows, reaction, onset)
    onsets_s = onset.values(trials)
    reactions_s = reaction.values(trials)
    with naming_file(str(rows[0].path) if rows else "the table of reactions"):
        return rules.reactions(onsets_s, reactions_s)


def ratings_of(rows: Sequence[Row], names: Sequence[str], rules: LabelRules) -> Ratings:
    """With no durations, each holds until the next, and for no longer than is usual between two."""
    onset = _needed(names, ONSET)
    found = rating_column(names)
    assert found
    scale, column = found
    rated = _filled(rows, column, onset)
    onsets_s = onset.values(rated)
    values = column.values(rated)
    ends_s = _ends_s(rated, names, onsets_s)
    if ends_s is None or (ends_s == onsets_s).all():
        steps_s = np.diff(np.unique(onset.values(rows)))
        usual_s = np.median(steps_s) if len(steps_s) else np.inf
        ends_s = np.minimum(onsets_s + usual_s, np.append(onsets_s[1:], np.inf))
    with naming_file(str(rows[0].path) if rows else "the table of ratings"):
        require((onsets_s >= 0).all() and (ends_s > onsets_s).all(), "an onset is negative, or a duration not above 0")
        return rules.ratings(scale, onsets_s, ends_s, values)


class _Form(NamedTuple):
    """What a table of one kind needs besides `onset`, in words and as a test of its headings; and its reader."""

    needs: str
    has_column: Callable[[Sequence[str]], object]
    read: Callable[[Sequence[Row], Sequence[str], LabelRules], StudyLabels]


FORMS = {
    LabelKind.EPISODES: _Form("duration", lambda names: find_column(names, ["duration", "end"]), episodes_of),
    LabelKind.REACTIONS: _Form("reaction_time", lambda names: find_column(names, REACTION), reactions_of),
    LabelKind.RATINGS: _Form("one of perclos, kss and rating", rating_column, ratings_of),
}


def read_labels(kind: LabelKind, source: Any, rules: LabelRules) -> StudyLabels:
    """`source` is a path or a frame."""
    if is_frame(source):
        path = Path(f"the frame of {kind}")
        text = frame_text(source)
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        text = read_text(path)
    else:
        raise InputError(f"{kind} are given as a path or a pandas frame, not as {type(source).__name__}")
    form = FORMS[kind]
    rows = read_rows(path, text, lambda names: find_column(sorted(names), ONSET) and form.has_column(sorted(names)))
    if rows is None:
        raise FileError(f"{path} is not a table of {kind}: it needs the columns onset and {form.needs}, in seconds")
    return form.read(rows, rows.names, rules)
