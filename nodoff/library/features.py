"""`nodoff.features`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edge.app.compiling import compile_kernels
from edge.base.errors import require
from edge.features.feature_table import FeatureTable, live_table
from edge.features.sets import LIVE_SETS
from edge.sources.selection import ChannelOptions
from nodoff.library.choices import FeatureSetName
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.library.read import names, read
from nodoff.library.results import ReprMixin, data_frame
from nodoff.packages import require_extra

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False)
class Features(ReprMixin, FeatureTable):
    """What `features` computed.

    Attributes
    ----------
    t : numpy.ndarray
        Each row's time, in seconds.
    columns : sequence of str
        Each column's name.
    values : numpy.ndarray
        Rows x columns.
    name : str
        The feature set.

    Examples
    --------
    >>> nodoff.features("data/simulated-1-nap.edf", "bands").to_frame().columns[0]
    't'
    """

    name: str

    def __str__(self) -> str:
        return f"Features {self.name}: {len(self.t)} rows of {len(self.columns)}, {', '.join(self.columns[:4])}, ..."

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas table of t and the features."""
        return data_frame({"t": self.t, **dict(zip(self.columns, self.values.T, strict=True))})

    def save(self, path: PathLike) -> None:
        """Write the table as CSV.

        Parameters
        ----------
        path : path
            The file to write.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> nodoff.features("data/simulated-1-nap.edf", "bands").save("bands.csv")
        """
        self.write(Path(path))


def features(
    recording: Any,
    set: FeatureSetName = "rolling",
    *,
    channel: str | int | None = None,
    options: Mapping[str, Any] | None = None,
    inputs: bool = True,
    sample_rate: float | None = None,
    channel_names: Sequence[str] | None = None,
    unit: str | None = None,
    progress: Progress = False,
    channels: Sequence[str] | None = None,
) -> Features:
    """Compute a recording's features, with NaN in the rows where a detector would not decide.

    Parameters
    ----------
    recording : path, Recording, mne.io.Raw or array
        Anything that `read` takes.
    set : str
        A live set ("rolling", "trend", "spectrum", "bands" or "epoch"), with a row for each second, or a staging set
        ("night", "imbef", "psg" or "psg-epoch"), with a row for each epoch.
    channel : str or int, optional
        A label, an index from 0, or a derivation such as "Fpz-Cz". By default, the best EEG channel.
    options : mapping, optional
        Settings of a staging set, such as {"epoch_s": 20}.
    inputs : bool
        Give what a classifier sees. If false, give what the set measures before any context is added.
    sample_rate : float, optional
        In Hz. An array needs it; for a file it replaces an absent or wrong rate.
    channel_names : sequence of str, optional
        A label for each of an array's columns.
    unit : str, optional
        "uV", "mV", "V" or "unknown", where the stated unit is absent or wrong.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.
    channels : sequence of str, optional
        The older name of `channel_names`.

    Returns
    -------
    Features
        A column for each feature.

    Raises
    ------
    InputError
        If the recording cannot be used, or the set or one of its settings is unknown.

    Examples
    --------
    >>> table = nodoff.features("data/simulated-1-nap.edf", "bands")
    >>> table.values.shape == (len(table.t), len(table.columns))
    True
    """
    source = read(recording, sample_rate, channel_names=channel_names, channels=channels)
    choice = ChannelOptions(names(channel), unit=unit, rate_hz=sample_rate, most=1)
    if set in (*LIVE_SETS, "night"):
        compile_kernels(progress_callback(progress))
    if set in LIVE_SETS:
        require(not options, f"{set} is a live feature set, and has no settings to change")
        table = live_table(source, choice, LIVE_SETS[set], inputs)
    else:
        with require_extra("training"):
            from training.staging.sets.registry import staging_set
        table = staging_set(set, options or {}).settled(lambda: source).table(source, choice, inputs)
    return Features(table.t, table.columns, table.values, set)
