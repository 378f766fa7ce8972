"""Finds scored recordings in a folder laid out as a public data set is downloaded."""

import re
from collections.abc import Iterator
from pathlib import Path

from edge.base.errors import InputError, warn
from edge.base.text import folded
from training.data.entry import ManifestEntry
from training.data.feature_tables import is_table
from training.data.studies import bids
from training.data.studies.published import study_entries
from training.data.studies.rules import LabelRules


def _partner(recording: Path, pattern: str) -> Path | None:
    matches = sorted(path for path in recording.parent.iterdir() if re.fullmatch(pattern, path.name, re.IGNORECASE))
    if len(matches) > 1:
        raise InputError(f"{recording} has several hypnograms; keep one: {', '.join(path.name for path in matches)}")
    if not matches:
        warn(f"{recording} has no hypnogram beside it, and is left out")
    return matches[0] if matches else None


def table_entry(path: Path) -> ManifestEntry:
    """A feature table. Sleep-EDF's file names give the study and the person; any other file is one person."""
    name = re.match(r"(S[CT])\d\d\d(?=\d)", path.stem, re.IGNORECASE)
    subject, dataset = (name[0], f"sleep-edf-{name[1]}") if name else (path.stem, "tables")
    return ManifestEntry(path, None, folded(subject), dataset.casefold(), "Fpz-Cz" if name else None)


def _entries(root: Path, path: Path, labels: str | None, scorer: int) -> Iterator[ManifestEntry]:
    name = path.name.casefold()
    if match := re.fullmatch(r"((s[ct])\d\d\d)\d\w\w-psg\.edf", name):
        if hypnogram := _partner(path, rf"{name[:7]}\w-hypnogram\.edf"):
            yield ManifestEntry(path, hypnogram, match[1], f"sleep-edf-{match[2]}")
    elif re.fullmatch(r"(subject|patient|excerpt)\d+\.edf", name):
        standard = "aasm" if labels == "aasm" else "r.?k"
        if name.startswith("excerpt"):
            standard = ""
        if hypnogram := _partner(path, rf"hypnogram{standard}_{path.stem}\.txt"):
            yield ManifestEntry(path, hypnogram, f"dreams-{path.stem.casefold()}", "dreams")
    elif re.fullmatch(r"\d+\.(rec|edf)", name):
        if hypnogram := _partner(path, rf"{path.stem}_{scorer}\.txt"):
            # Subgroup II has two nights of one person, as N/1/1.rec and N/2/2.rec.
            folder = path.parent.relative_to(root)
            person = folder.parent if folder.parent.name.isdigit() else folder
            subject = person.as_posix() if person.name.isdigit() else path.stem
            yield ManifestEntry(path, hypnogram, f"isruc-{subject}", "isruc", codes="isruc", epoch_s=30)
    elif name.endswith(".csv") and not name.startswith(".") and is_table(path):
        yield table_entry(path)


def find_entries(folder: Path, labels: str | None, scorer: int, rules: LabelRules) -> list[ManifestEntry]:
    """Every recording below a folder. `labels` picks DREAMS's standard, and `scorer` ISRUC's expert."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    entries = [entry for path in files for entry in _entries(folder, path, labels, scorer)]
    entries += study_entries(files, rules)
    bids.require_labels(entries)
    if not entries:
        raise InputError(
            f"{folder} holds no scored recordings laid out as Sleep-EDF (SC4001E0-PSG.edf), DREAMS (subject1.edf), "
            "ISRUC (1/1.rec), BIDS with events or a known driving study, and no feature tables; give a manifest instead"
        )
    if len({entry.is_table for entry in entries}) > 1:
        raise InputError(f"{folder} holds both recordings and feature tables; give one of its folders, or a manifest")
    return entries
