"""`nodoff.read_hypnogram`."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge.base.errors import warn
from edge.base.files import check_output
from edge.base.text import clock
from edge.scoring.labels import Labels
from edge.sources.recording import Recording
from nodoff.library.progress import PathLike, collect_warnings
from nodoff.library.read import read
from nodoff.library.results import ReprMixin, data_frame
from nodoff.packages import require_extra
from training.data.hypnograms import formats
from training.data.hypnograms.in_memory import take_hypnogram
from training.data.hypnograms.stretches import misfit
from training.data.hypnograms.times import Span
from training.data.stages import STAGE_NAMES

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Hypnogram(ReprMixin):
    """A scorer's stages: W, S1 to S4 and REM. AASM's N1 to N3 are S1 to S3, and unscored time is "?".

    `Scoring` is another name for this class.

    Attributes
    ----------
    warnings : sequence of str
        Caveats about the file.

    Examples
    --------
    >>> nodoff.read_hypnogram(["W", "W", "N1"]).to_frame()["stage"].tolist()[-1]
    'S1'
    """

    hypnogram: Labels
    warnings: Sequence[str] = ()
    _checked: bool = False  # Against a recording's length.

    def at(self, times_s: ArrayLike) -> NDArray[np.str_]:
        """Look up the stage at each time.

        Parameters
        ----------
        times_s : array of float
            Seconds from the recording's start.

        Returns
        -------
        numpy.ndarray of str
            The stages.

        Examples
        --------
        >>> nodoff.read_hypnogram(["W", "N2"]).at([10, 40, 70]).tolist()
        ['W', 'S2', '?']
        """
        stages: NDArray[np.str_] = np.array(STAGE_NAMES)[self.hypnogram.at(np.asarray(times_s, np.float64))]
        return stages

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas table of onset, duration and stage, with a row for each scored stretch."""
        runs = self.hypnogram
        stages = np.array(STAGE_NAMES)[runs.stages]
        return data_frame({"onset": runs.onsets_s, "duration": runs.ends_s - runs.onsets_s, "stage": stages})

    def plot(self) -> "Figure":
        """Return a Matplotlib figure of the stages."""
        from training.reports.drawing import draw_timeline
        from training.reports.timeline import scoring_timeline

        return draw_timeline(scoring_timeline(self.hypnogram))

    def __str__(self) -> str:
        runs = self.hypnogram
        totals = Counter[int]()
        for stage, length_s in zip(runs.stages.tolist(), (runs.ends_s - runs.onsets_s).tolist(), strict=True):
            totals[stage] += round(length_s)
        parts = ", ".join(f"{STAGE_NAMES[stage]} {clock(totals[stage])}" for stage in sorted(totals))
        return f"Hypnogram until {clock(runs.ends_s[-1])}: {parts}"


Scoring = Hypnogram  # Its name in 0.2.0.


def read_hypnogram(
    path: Any, recording: Any = None, *, codes: str | None = None, epoch_s: float | None = None
) -> Hypnogram:
    """Read a scorer's stages from a file, or take them from memory.

    Parameters
    ----------
    path : path, mne.Annotations, yasa.Hypnogram or list of labels
        A hypnogram in any supported form.
    recording : anything that `read` takes, optional
        Gives the start that clock times count from, and the length to check the hypnogram against.
    codes : str, optional
        What bare numbers mean, such as "yasa" or "nsrr".
    epoch_s : float, optional
        The seconds that one label covers, where the file does not say. By default, 30.

    Returns
    -------
    Hypnogram
        The stages over time.

    Raises
    ------
    InputError
        If the file cannot be read, or a label or a code is unknown.

    Examples
    --------
    >>> nodoff.read_hypnogram(["W", "W", "N1", "N2"])
    Hypnogram until 0:02:00: W 0:01:00, S1 0:00:30, S2 0:00:30
    """
    span = None if recording is None else Span.of(read(recording))
    with require_extra(), collect_warnings() as caveats:
        if isinstance(path, str | os.PathLike):
            hypnogram = formats.read_hypnogram(Path(path), codes, epoch_s, span)
        else:
            hypnogram = take_hypnogram(path, codes, epoch_s, span)
    return Hypnogram(hypnogram, caveats, span is not None)


def _fitted(given: Any, recording: Recording) -> Hypnogram:
    if not isinstance(given, Hypnogram):
        return read_hypnogram(given, recording)
    runs = given.hypnogram
    if given._checked or not (problem := misfit(runs, Span.of(recording), runs.ends_s[-1], runs.ends_s[-1])):
        return given
    with collect_warnings() as caveats:
        warn(f"the hypnogram: {problem}")
    return Hypnogram(runs, [*given.warnings, *caveats], True)


def as_hypnogram(given: Any, recording: Recording) -> Labels | None:
    return None if given is None else _fitted(given, recording).hypnogram


def for_report(path: PathLike, given: Any, recording: Recording) -> tuple[Labels | None, Sequence[str]]:
    """The hypnogram and its warnings, once it is clear that the report can be written."""
    check_output(Path(path), *([Path(given)] if isinstance(given, str | Path) else []))
    if given is None:
        return None, ()
    scoring = _fitted(given, recording)
    return scoring.hypnogram, scoring.warnings
