"""Any BIDS folder with events tables, among them the Muse sleep-onset set and the BIDS copy of Cao's drives."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from edge.base.errors import InputError, require
from edge.scoring.episodes import Episode
from edge.sources.readers import open_file
from training.data.entry import ManifestEntry
from training.data.spreadsheet import Row, Sheet, read_rows, read_text
from training.data.stages import Stage, parse_stage
from training.data.studies import cao, tables
from training.data.studies.labels import Episodes, StudyLabels
from training.data.studies.rules import LabelRules

RECORDING = re.compile(r"(?P<stem>(?P<subject>sub-[a-z0-9]+).*)_eeg\.(edf|bdf|vhdr|set)", re.IGNORECASE)
EPISODE = re.compile(r"(?i)sleep|drows|doz|nod|lapse|closure|closed|shut")
N2_ONSET = "n2_onset"
UNSCORED_BEFORE_N2_S = 300.0  # It is wake or N1, which that set does not tell apart.


def _types(row: Row) -> list[str]:
    return [row[column] for column in ("trial_type", "label", "value") if row[column] not in tables.NO_VALUE]


def _has_values(rows: Sheet, column: tables.Column | None) -> bool:
    return column is not None and any(row[column.name].casefold() not in tables.NO_VALUE for row in rows)


def _from_n2_on(marks: Sequence[Row], recording_path: Path) -> Episodes:
    require(len(marks) == 1, f"it has {len(marks)} events {N2_ONSET}, where one is expected")
    (mark,) = marks
    onset_s = mark.number("onset")
    recording = open_file(recording_path)
    if mark["sample"] not in tables.NO_VALUE:
        sample_s = mark.number("sample") / recording.sample_rate
        require(abs(sample_s - onset_s) < 1, f"its onset is {onset_s:g} s, and its sample lies at {sample_s:g} s")
    require(0 <= onset_s < recording.duration_s, f"N2 begins at {onset_s:g} s, outside the recording")
    asleep = Episode(onset_s, recording.duration_s - onset_s, "N2")
    return Episodes([asleep], [Episode(onset_s - UNSCORED_BEFORE_N2_S, UNSCORED_BEFORE_N2_S)])


def _episodes(rows: Sheet, rules: LabelRules) -> Episodes:
    """With no types, every row is one."""
    if not any(map(_types, rows)):
        return tables.episodes_of(rows, rows.names, rules)
    named = [row for row in rows if any(map(EPISODE.search, _types(row)))]
    unscored = [row for row in rows if any(map(tables.UNSCORED_LABEL.fullmatch, _types(row)))]
    lasting = [row for row in unscored if row["duration"] not in tables.NO_VALUE and row.number("duration")]
    return tables.episodes_of(named + lasting, rows.names, rules)


def _labels(rows: Sheet, recording: Path, rules: LabelRules) -> StudyLabels:
    if marks := [row for row in rows if N2_ONSET in row.cells.values()]:
        return _from_n2_on(marks, recording)
    rating = tables.rating_column(rows.names)
    if rating and _has_values(rows, rating[1]) and not rules.prefers_reactions:
        return tables.ratings_of(rows, rows.names, rules)
    if _has_values(rows, tables.find_column(rows.names, tables.REACTION)):
        return tables.reactions_of(rows, rows.names, rules)
    events = [(row.number("onset"), name) for row in rows for name in _types(row)]
    if any(name in cao.DRIFTS for _, name in events):
        return cao.reactions_to_drifts(events, rules)
    return _episodes(rows, rules)


def _is_hypnogram(rows: Sheet) -> bool:
    stages = {parse_stage(name) for row in rows for name in _types(row)}
    return any("stage" in name for name in rows.names) or bool(stages & {Stage.S1, Stage.S2, Stage.LIGHT})


def entry_for(path: Path, rules: LabelRules) -> ManifestEntry | None:
    name = RECORDING.fullmatch(path.name)
    if not name or "derivatives" in path.parts[-6:]:
        return None
    events = path.with_name(f"{name['stem']}_events.tsv")
    if not events.is_file():
        return None
    rows = read_rows(events, read_text(events), lambda names: names >= {"onset", "duration"})
    if rows is None:
        raise InputError(f"{events.name} lacks the columns onset and duration")
    entry = ManifestEntry(path, None, name["subject"].casefold(), "bids")
    if _is_hypnogram(rows):
        return replace(entry, hypnogram=events)
    return replace(entry, study=_labels(rows, path, rules), label_file=events)


def require_labels(entries: Sequence[ManifestEntry]) -> None:
    """A folder in which no event is an episode has events of some other kind, and is not all wake."""
    found = [entry for entry in entries if entry.dataset == "bids"]
    if found and all(isinstance(entry.study, Episodes) and not entry.study.episodes for entry in found):
        raise InputError(
            f"no events table, such as {found[0].label_file}, has sleep stages, a response_time, a perclos, kss or "
            "rating, or a trial_type such as microsleep; give a manifest with tables of your own"
        )
