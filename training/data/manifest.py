"""Lists the scored recordings that a manifest, a folder or a feature table stands for."""

from dataclasses import dataclass, replace
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import MANIFEST_NAME, open_input
from edge.base.text import folded
from edge.sources.files.edf_header import is_edf
from training.data.entry import ManifestEntry
from training.data.feature_tables import is_table
from training.data.layouts import find_entries, table_entry
from training.data.spreadsheet import Row, read_rows, read_text


@dataclass(frozen=True)
class ReadOptions:
    """How to read scored data. `channel` overrides a manifest's; `codes` fills in where it gives none."""

    labels: str | None = None
    codes: str | None = None
    channel: str | None = None
    scorer: int = 2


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


def _entry(row: Row, reading: ReadOptions) -> ManifestEntry:
    recording = _locate(row, "recording")
    column = f"hypnogram_{reading.labels}" if row[f"hypnogram_{reading.labels}"] else "hypnogram"
    episodes = _locate(row, "episodes") if row["episodes"] else None
    hypnogram = None if not row[column] and (episodes or is_table(recording)) else _locate(row, column)
    if not row["subject"]:
        raise row.error("the subject is empty; it is needed to keep each person on one side of a fold")
    epoch_s = row.number("epoch_s") if row["epoch_s"] else None
    if epoch_s is not None and epoch_s <= 0:
        raise row.error(f"epoch_s is {epoch_s:g}, and must be positive")
    rate_hz = row.number("rate") if row["rate"] else None
    dataset = folded(row["dataset"]) or "data"
    codes = row["codes"].casefold() or None
    subject = folded(row["subject"])
    channel = row["channel"] or None
    stream = row["stream"] or None
    return ManifestEntry(
        recording, hypnogram, subject, dataset, channel, codes, epoch_s, rate_hz, stream=stream, episodes=episodes
    )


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
            "and may have channel and dataset"
        )
    if not rows:
        raise InputError(f"the manifest {path} lists no recordings")
    entries = [_entry(row, reading) for row in rows]
    owners: dict[Path, str] = {}
    for row, entry in zip(rows, entries, strict=True):
        if owners.setdefault(entry.recording.resolve(), entry.subject) != entry.subject:
            raise row.error(f"{entry.recording.name} is also listed under another subject")
    return entries


def list_entries(path: Path, reading: ReadOptions) -> list[ManifestEntry]:
    """The entries of a manifest, of a data set's folder, or of one feature table."""
    if (path / MANIFEST_NAME).is_file():
        entries = _read_manifest(path / MANIFEST_NAME, reading)
    elif path.is_dir():
        entries = [replace(entry, found=True) for entry in find_entries(path, reading.labels, reading.scorer)]
    else:
        entries = [table_entry(path)] if is_table(path) else _read_manifest(path, reading)
    return [replace(e, channel=reading.channel or e.channel, codes=e.codes or reading.codes) for e in entries]
