"""Lists the scored recordings that a manifest, a folder or a feature table stands for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from edge.base.errors import InputError, naming_file, require
from edge.base.files import MANIFEST_NAME, open_input
from edge.base.text import folded
from edge.sources.files.edf_header import is_edf
from training.data.entry import ManifestEntry
from training.data.feature_tables import is_table
from training.data.layouts import find_entries, table_entry
from training.data.spreadsheet import Row, column_name, is_frame, read_rows, read_text
from training.data.studies.labels import LabelKind, StudyLabels
from training.data.studies.rules import RATING_COLUMNS, LabelRules
from training.data.studies.tables import NO_VALUE, read_labels


@dataclass(frozen=True)
class ReadOptions:
    """How to read scored data. `channel` overrides a manifest's; `codes` fills in where it gives none."""

    labels: str | None = None
    codes: str | None = None
    channel: str | None = None
    scorer: int = 2
    rating_thresholds: Sequence[float] | None = None
    reaction_thresholds: Sequence[float] | None = None

    @property
    def rules(self) -> LabelRules:
        return LabelRules(self.rating_thresholds, self.reaction_thresholds, self.labels == LabelKind.REACTIONS)


def _locate(row: Row, column: str) -> Path:
    """The file that a cell names. Windows's slashes and its disregard for case are allowed for."""
    if not row[column]:
        raise row.error(f"the {column} is empty")
    path = row.path.parent
    try:
        for part in Path(row[column].replace("\\", "/")).parts:
            alike = [path / part]
            if not alike[0].exists() and path.is_dir():
                alike = [other for other in path.iterdir() if folded(other.name) == folded(part)]
            path = alike[0] if len(alike) == 1 else path / part
        if path.is_file():
            return path
    except OSError as error:
        raise row.error(f"cannot read the {column} {row[column][:200]}: {error.strerror}") from None
    raise row.error(f"no such file: the {column} {path} (paths are relative to the manifest)")


class _Study(NamedTuple):
    labels: StudyLabels | None = None
    file: Path | None = None


def _study(row: Row, rules: LabelRules, frames: Mapping[str, Any]) -> _Study:
    """A table of one kind, or a rating of the whole recording. `frames` are the cells that hold their own table."""
    kinds = [kind for kind in LabelKind if row[kind] or kind in frames]
    scales = [scale for scale in RATING_COLUMNS if row[scale].casefold() not in NO_VALUE]
    if len(kinds) > 1:
        if not (rules.prefers_reactions and LabelKind.REACTIONS in kinds):
            raise row.error(f"it has both {kinds[0]} and {kinds[1]}; keep one kind of label")
        kinds = [LabelKind.REACTIONS]
    if kinds:
        (kind,) = kinds
        file = None if kind in frames else _locate(row, kind)
        return _Study(read_labels(kind, file or frames[kind], rules), file)
    if not scales:
        return _Study()
    value = row.number(scales[0])
    with naming_file(f"{row.path}, line {row.line}"):
        return _Study(rules.whole_rating(scales[0], value))


def _entry(row: Row, reading: ReadOptions, frames: Mapping[str, Any]) -> ManifestEntry:
    recording = _locate(row, "recording")
    column = f"hypnogram_{reading.labels}" if row[f"hypnogram_{reading.labels}"] else "hypnogram"
    study = _study(row, reading.rules, frames)
    hypnogram = None if not row[column] and (study.labels or is_table(recording)) else _locate(row, column)
    if not row["subject"]:
        raise row.error("the subject is empty; it is needed to keep each person on one side of a fold")
    epoch_s = row.number("epoch_s") if row["epoch_s"] else None
    if epoch_s is not None and epoch_s <= 0:
        raise row.error(f"epoch_s is {epoch_s:g}, and must be positive")
    rate_hz = row.number("rate") if row["rate"] else None
    return ManifestEntry(
        recording=recording,
        hypnogram=hypnogram,
        subject=folded(row["subject"]),
        dataset=folded(row["dataset"]) or "data",
        channel=row["channel"] or None,
        codes=row["codes"].casefold() or None,
        epoch_s=epoch_s,
        rate_hz=rate_hz,
        stream=row["stream"] or None,
        study=study.labels,
        label_file=study.file,
    )


def _check_owners(rows: Sequence[Row], entries: Sequence[ManifestEntry]) -> None:
    owners: dict[Path, str] = {}
    for row, entry in zip(rows, entries, strict=True):
        if owners.setdefault(entry.recording.resolve(), entry.subject) != entry.subject:
            raise row.error(f"{entry.recording.name} is also listed under another subject")


def _frame_entries(frame: Any, reading: ReadOptions) -> list[ManifestEntry]:
    """Its paths are relative to the working folder, and a cell of labels may hold a frame."""
    require(len(frame), "the manifest's frame lists no recordings")
    rows = []
    entries = []
    for number, record in enumerate(frame.to_dict("records"), 1):
        named = {column_name(str(name)): value for name, value in record.items()}
        frames = {name: value for name, value in named.items() if is_frame(value)}
        texts = {name: str(value).strip() for name, value in named.items() if name not in frames}
        cells = {name: text for name, text in texts.items() if text not in ("nan", "None", "<NA>")}
        rows.append(Row(Path("the manifest's frame"), number, cells, "\t"))
        entries.append(_entry(rows[-1], reading, frames))
    _check_owners(rows, entries)
    return entries


def _read_manifest(path: Path, reading: ReadOptions) -> list[ManifestEntry]:
    with open_input(path) as file:
        if is_edf(file.read(256)):
            raise InputError(
                f"{path} is a recording, and this needs a manifest: a CSV file with the columns recording, hypnogram "
                "and subject. To score one recording, use `nodoff detect FILE --hypnogram FILE`"
            )
    rows = read_rows(path, read_text(path), lambda names: names >= {"recording", "subject"})
    if rows is None:
        raise InputError(
            f"{path} is not a manifest: it needs the columns recording, hypnogram and subject, "
            "and may have channel and dataset. In place of hypnogram it may have episodes, reactions, ratings or kss"
        )
    if not rows:
        raise InputError(f"the manifest {path} lists no recordings")
    entries = [_entry(row, reading, {}) for row in rows]
    _check_owners(rows, entries)
    return entries


def list_entries(path: Path | Any, reading: ReadOptions) -> list[ManifestEntry]:
    """The entries of a manifest, which may be a frame, of a data set's folder, or of one feature table."""
    if not isinstance(path, Path):
        entries = _frame_entries(path, reading)
    elif (path / MANIFEST_NAME).is_file():
        entries = _read_manifest(path / MANIFEST_NAME, reading)
    elif path.is_dir():
        found = find_entries(path, reading.labels, reading.scorer, reading.rules)
        entries = [replace(entry, found=True) for entry in found]
    else:
        entries = [table_entry(path)] if is_table(path) else _read_manifest(path, reading)
    return [replace(e, channel=reading.channel or e.channel, codes=e.codes or reading.codes) for e in entries]
