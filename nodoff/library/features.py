"""`nodoff.features`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edge.base.errors import require
from edge.features.extraction import compile_extraction
from edge.features.feature_table import FeatureTable, live_table
from edge.features.sets import LIVE_SETS
from edge.sources.selection import ChannelOptions
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.library.read import names, read
from nodoff.library.results import ReprMixin, data_frame
from nodoff.packages import require_extra


@dataclass(frozen=True, eq=False, repr=False)
class Features(ReprMixin, FeatureTable):
    """A row of `values` for each time in `t`, under `columns`."""

    name: str

    def __str__(self) -> str:
        return f"Features {self.name}: {len(self.t)} rows of {len(self.columns)}, {', '.join(self.columns[:4])}, ..."

    def to_frame(self) -> Any:
        return data_frame({"t": self.t, **dict(zip(self.columns, self.values.T, strict=True))})

    def save(self, path: PathLike) -> None:
        """Write CSV."""
        self.write(Path(path))


def features(
    recording: Any,
    set: str = "rolling",
    *,
    channel: str | int | None = None,
    options: Mapping[str, Any] | None = None,
    inputs: bool = True,
    sample_rate: float | None = None,
    channels: Sequence[str] | None = None,
    unit: str | None = None,
    progress: Progress = False,
) -> Features:
    """A column for each input of a classifier, with NaN in the rows where a detector would not decide.

    Without `inputs`, it gives what the set measures before any context. `options` change a staging set's settings.
    """
    source = read(recording, sample_rate, channels=channels)
    choice = ChannelOptions(names(channel), unit=unit, rate_hz=sample_rate, most=1)
    if set in (*LIVE_SETS, "night"):
        compile_extraction(progress_callback(progress))
    if set in LIVE_SETS:
        require(not options, f"{set} is a live feature set, and has no settings to change")
        table = live_table(source, choice, LIVE_SETS[set], inputs)
    else:
        with require_extra("training"):
            from training.staging.sets.registry import staging_set
        table = staging_set(set, options or {}).settled(lambda: source).table(source, choice, inputs)
    return Features(table.t, table.columns, table.values, set)
