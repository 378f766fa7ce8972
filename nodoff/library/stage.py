"""`nodoff.stage`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edge.app.compiling import compile_kernels
from edge.base.arrays import Floats
from edge.base.files import write_text
from edge.models.model import Model
from edge.models.storage import load_model
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from nodoff.library.progress import PathLike, Progress, collect_warnings, progress_callback
from nodoff.library.read import names, read
from nodoff.library.read_hypnogram import as_hypnogram, for_report
from nodoff.library.results import ReprMixin, data_frame
from training.reports.result_tables import statistics_table
from training.staging.staged_night import StagedNight, stage_recording, write_hypnogram
from training.staging.statistics import SleepStatistics, sleep_statistics

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Night(ReprMixin):
    """What `stage` made of a recording.

    Attributes
    ----------
    setup : str
        The channel and the model that were used.
    warnings : sequence of str
        Caveats about the input.

    Examples
    --------
    >>> nodoff.stage("data/simulated-1-nap.edf").to_frame().columns.tolist()
    ['onset', 'duration', 'stage', 'confidence']
    """

    _night: StagedNight
    _recording: Recording
    _choice: ChannelOptions
    setup: str
    warnings: Sequence[str]

    @property
    def stages(self) -> list[str]:
        """Each epoch's stage, or "?" where there was no signal."""
        return self._night.stages

    @property
    def confidence(self) -> Floats:
        """For each epoch, the model's probability that its stage is right."""
        return self._night.confidence

    @property
    def epoch_s(self) -> int:
        """The length of an epoch, in seconds."""
        return self._night.epoch_s

    @property
    def statistics(self) -> SleepStatistics:
        """Sleep time, latency, efficiency and the time in each stage."""
        return sleep_statistics(self._night)

    def __str__(self) -> str:
        return statistics_table(self.statistics).text()

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas table of onset, duration, stage and confidence."""
        onsets = self.epoch_s * np.arange(len(self.stages))
        return data_frame(
            {"onset": onsets, "duration": self.epoch_s, "stage": self.stages, "confidence": self.confidence}
        )

    def save(self, path: PathLike, *, confidence: bool = False) -> None:
        """Write the hypnogram.

        Parameters
        ----------
        path : path
            A CSV file, or EDF+ annotations if the name ends in .edf.
        confidence : bool
            Add each epoch's confidence to a CSV file.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> nodoff.stage("data/simulated-1-nap.edf").save("stages.csv")
        """
        write_hypnogram(self._night, Path(path), confidence)

    def plot(self, hypnogram: Any = None) -> "Figure":
        """Draw the night.

        Parameters
        ----------
        hypnogram : path, Hypnogram, mne.Annotations, yasa.Hypnogram or list of labels, optional
            A scorer's stages, to compare with.

        Returns
        -------
        matplotlib.figure.Figure
            The stages and the spectrogram.

        Raises
        ------
        InputError
            If the hypnogram cannot be read.

        Examples
        --------
        >>> nodoff.stage("data/simulated-1-nap.edf").plot().savefig("night.png")
        """
        from training.reports.drawing import draw_timeline
        from training.reports.timeline import night_timeline

        expert = as_hypnogram(hypnogram, self._recording)
        return draw_timeline(night_timeline(self._night, self._recording, self._choice, expert))

    def report(self, path: PathLike, hypnogram: Any = None) -> None:
        """Write the night and its statistics as one HTML file that works offline.

        Parameters
        ----------
        path : path
            The file to write.
        hypnogram : path, Hypnogram, mne.Annotations, yasa.Hypnogram or list of labels, optional
            A scorer's stages, to compare with.

        Raises
        ------
        InputError
            If the file cannot be written, or would replace an input.

        Examples
        --------
        >>> nodoff.stage("data/simulated-1-nap.edf").report("night.html")
        """
        from training.reports.documents import night_report

        expert, caveats = for_report(path, hypnogram, self._recording)
        notes = [*self.warnings, *caveats]
        write_text(Path(path), night_report(self._night, self._recording, self._choice, self.setup, notes, expert))


def stage(
    recording: Any,
    model: Model | PathLike = "stager",
    *,
    channel: str | int | None = None,
    sample_rate: float | None = None,
    channel_names: Sequence[str] | None = None,
    progress: Progress = False,
    channels: Sequence[str] | None = None,
) -> Night:
    """Give each epoch of a whole night a sleep stage.

    Parameters
    ----------
    recording : path, Recording, mne.io.Raw or array
        Anything that `read` takes.
    model : Model, path or bundled name
        A staging model.
    channel : str or int, optional
        A label, an index from 0, or a derivation such as "Fpz-Cz". By default, the best EEG channel.
    sample_rate : float, optional
        In Hz. An array needs it; for a file it replaces an absent or wrong rate.
    channel_names : sequence of str, optional
        A label for each of an array's columns.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.
    channels : sequence of str, optional
        The older name of `channel_names`.

    Returns
    -------
    Night
        The stages and the night's statistics.

    Raises
    ------
    InputError
        If the recording cannot be used, or the model is a live detector.

    Examples
    --------
    >>> nodoff.stage("data/simulated-1-nap.edf").epoch_s
    30
    """
    with collect_warnings() as caveats:
        source = read(recording, sample_rate, channel_names=channel_names, channels=channels)
        stager = model if isinstance(model, Model) else load_model(model)
        choice = ChannelOptions(names(channel), montage=stager.montage, rate_hz=sample_rate, most=1)
        compile_kernels(progress_callback(progress))
        night = stage_recording(source, choice, stager)
    setup = f"channel {night.channel}, model {stager.name}, {len(night.epochs)} epochs of {night.epoch_s} s"
    progress_callback(progress)(setup)
    return Night(night, source, choice, setup, caveats)
