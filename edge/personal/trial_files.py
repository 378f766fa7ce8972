"""Writes a trial's hypnogram, and adds it to the manifest of its folder."""

import csv
import io
import itertools
import re
from pathlib import Path

import numpy as np

from edge.base.arrays import Integers
from edge.base.errors import InputError, require
from edge.base.files import MANIFEST_NAME, open_text, read_limited, text_encoding, write_bytes, write_text
from edge.scoring.labels import SLEEP, UNSCORED, WAKE, Labels

TRIAL_DATASET = "behavioural-trial"  # No expert has scored these labels.
COLUMNS = ("recording", "hypnogram", "subject", "dataset")
STAGE_NAMES = {WAKE: "W", SLEEP: "sleep", UNSCORED: "?"}
MAX_TITLE_ROWS = 60
MAX_MANIFEST_MB = 64


def _heading(path: Path) -> tuple[list[str], str] | None:
    """A manifest's columns and separator, however a spreadsheet has saved it."""
    with open_text(path) as file:
        for line in file.read(1 << 16).split("\n")[:MAX_TITLE_ROWS]:
            for separator in ",;\t|":
                names = [cell.strip(' "').casefold() for cell in line.split(separator)]
                if {"recording", "subject"} <= set(names):
                    return names, separator
    return None


def is_manifest(path: Path) -> bool:
    return path.is_file() and _heading(path) is not None


def check_manifest(folder: Path, subject: str) -> None:
    """Refuse, before the trial starts, whatever would keep its row out of the manifest."""
    problem = f"the subject {subject!r} must start with a letter or a digit, and be one line"
    require(re.fullmatch(r"\w.*", subject) and subject.isprintable(), problem)
    if (path := folder / MANIFEST_NAME).exists():
        names = (_heading(path) or ([], ""))[0]
        if not set(COLUMNS) <= set(names):
            raise InputError(f"{path} lacks some of the columns {', '.join(COLUMNS)}; add them, or use another folder")


def hypnogram_path(recording: Path) -> Path:
    return recording.with_suffix(".stages.csv")


def verdict_path(recording: Path) -> Path:
    return recording.with_suffix(".verdict.txt")


def write_hypnogram(recording: Path, stages: Integers) -> Path:
    lines = ["onset,duration,stage"]
    onset = 0
    for stage, seconds in itertools.groupby(stages.tolist()):
        duration = len(list(seconds))
        lines.append(f"{onset},{duration},{STAGE_NAMES[stage]}")
        onset += duration
    write_text(hypnogram_path(recording), "\n".join(lines) + "\n")
    return hypnogram_path(recording)


def add_to_manifest(recording: Path, hypnogram: Path, subject: str) -> Path:
    """The manifest keeps its own columns, separator and encoding."""
    path = recording.parent / MANIFEST_NAME
    if not path.exists():
        write_text(path, ",".join(COLUMNS) + "\n")
    check_manifest(recording.parent, subject)
    content = read_limited(path, MAX_MANIFEST_MB)
    (names, separator) = _heading(path) or ([], ",")
    cells = dict(zip(COLUMNS, (recording.name, hypnogram.name, subject, TRIAL_DATASET), strict=True))
    row = io.StringIO()
    csv.writer(row, delimiter=separator, lineterminator="\n").writerow(cells.get(name, "") for name in names)
    encoding = text_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
        encoding = "utf-8-sig"
    write_bytes(path, (text.rstrip("\r\n\x1a") + "\n" + row.getvalue()).encode(encoding))
    return path


def trials_in_order(folder: Path) -> list[Path]:
    """Those that have labels, the oldest first. The manifest's rows give the order, which a clock may not."""
    manifest = folder / MANIFEST_NAME
    rows = ""
    if manifest.is_file():
        with open_text(manifest) as file:
            rows = file.read(MAX_MANIFEST_MB * 1_000_000)
    labelled = [path for path in sorted(folder.glob("*.bdf")) if hypnogram_path(path).exists()]
    return sorted(labelled, key=lambda path: rows.find(path.name))


def read_trial_labels(recording: Path, length_s: int) -> Labels:
    """What `write_hypnogram` wrote, over this many seconds."""
    path = hypnogram_path(recording)
    stages = np.full(length_s, UNSCORED, np.int8)
    by_name = {name: stage for stage, name in STAGE_NAMES.items()}
    with open_text(path) as file:
        try:
            for row in csv.DictReader(file):
                onset = int(row["onset"])
                stages[onset : onset + int(row["duration"])] = by_name[row["stage"]]
        except (KeyError, ValueError, TypeError, csv.Error):
            raise InputError(f"{path} is not as a trial wrote it") from None
    return Labels.from_seconds(stages, behavioural=True)
