"""Finds the recordings of a driving study in a folder that is laid out as the study is published."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from edge.base.errors import naming_file
from training.data.entry import ManifestEntry
from training.data.studies import bern, bids, cao, dd_database, drozy, seed_vig
from training.data.studies.rules import LabelRules

ADAPTERS = (bern, cao, seed_vig, drozy, dd_database, bids)


def study_entries(files: Sequence[Path], rules: LabelRules) -> Iterator[ManifestEntry]:
    """A file that belongs to a study, and is not as that study describes it, is refused."""
    for path in files:
        if path.name.startswith("."):
            continue
        with naming_file(str(path)):
            entries = (adapter.entry_for(path.absolute(), rules) for adapter in ADAPTERS)
            entry = next(filter(None, entries), None)
        if entry:
            yield entry
