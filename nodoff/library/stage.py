"""`nodoff.stage`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from edge.base.files import write_text
from edge.features.extraction import compile_extraction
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


@dataclass(frozen=True, eq=False, repr=False)
class Night(ReprMixin):
    """A staged recording."""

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
    def confidence(self) -> Any:
        """For each epoch, the model's probability that its stage is right."""
        return self._night.confidence

    @property
    def epoch_s(self) -> int:
        return self._night.epoch_s

    @property
    def statistics(self) -> SleepStatistics:
        return sleep_statistics(self._night)

    def __str__(self) -> str:
        return statistics_table(self.statistics).text()

    def to_frame(self) -> Any:
        """A pandas table of onset, duration, stage and confidence."""
        onsets = self.epoch_s * np.arange(len(self.stages))
        return data_frame(
            {"onset": onsets, "duration": self.epoch_s, "stage": self.stages, "confidence": self.confidence}
        )

    def save(self, path: PathLike, *, confidence: bool = False) -> None:
        """Write the hypnogram as CSV, or as EDF+ annotations if the name ends in .edf."""
        write_hypnogram(self._night, Path(path), confidence)

    def plot(self, hypnogram: Any = None) -> Any:
        """A Matplotlib figure of the night, with an expert's scoring if it is given."""
        from training.reports.drawing import draw_timeline
        from training.reports.timeline import night_timeline

        expert = as_hypnogram(hypnogram, self._recording)
        return draw_timeline(night_timeline(self._night, self._recording, self._choice, expert))

    def report(self, path: PathLike, hypnogram: Any = None) -> None:
        """Write one HTML file that works offline."""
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
    channels: Sequence[str] | None = None,
    progress: Progress = False,
) -> Night:
    """Stage a whole night, from anything that `read` takes."""
    with collect_warnings() as caveats:
        source = read(recording, sample_rate, channels=channels)
        stager = model if isinstance(model, Model) else load_model(model)
        choice = ChannelOptions(names(channel), montage=stager.montage, rate_hz=sample_rate, most=1)
        compile_extraction(progress_callback(progress))
        night = stage_recording(source, choice, stager)
    setup = f"channel {night.channel}, model {stager.name}, {len(night.epochs)} epochs of {night.epoch_s} s"
    progress_callback(progress)(setup)
    return Night(night, source, choice, setup, caveats)
