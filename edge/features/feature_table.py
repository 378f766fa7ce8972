"""A recording's features as a table, and that as CSV."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats, Rows
from edge.base.files import replacing
from edge.base.timing import WINDOW_S
from edge.features.extraction import extract
from edge.features.sets import BANDS, FeatureSet
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """`t` is the end of each row's window. NaN stands where there is no value."""

    t: Floats
    columns: Sequence[str]
    values: Rows

    def write(self, path: Path) -> None:
        # A leading apostrophe keeps a spreadsheet from running a channel's label as a formula.
        headings = ["'" + name if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in self.columns]
        with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(["t", *headings])
            pattern = "%.10g" + ",%.9g" * len(headings) + "\n"
            for t, row in zip(self.t, self.values, strict=True):
                file.write((pattern % (t, *row.tolist())).replace("nan", ""))


def live_table(recording: Recording, choice: ChannelOptions, features: FeatureSet, inputs: bool) -> FeatureTable:
    """A classifier's inputs, or what is measured. `bands` always has its context, which makes it gain-free."""
    selection = recording.select(choice)
    windows = extract(recording.blocks(selection), selection.rate_hz, features, selection.in_microvolts)
    inputs = inputs or features.number == BANDS
    columns, rows = (features.input_names, windows.inputs(features)) if inputs else (features.columns, windows.features)
    return FeatureTable(np.arange(WINDOW_S, len(rows) + 1.0), columns, rows[WINDOW_S - 1 :])
