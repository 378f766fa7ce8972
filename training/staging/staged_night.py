"""Stages one recording with a stored model, and writes its hypnogram."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.errors import warn
from edge.base.files import replacing, write_text
from edge.models.model import Model
from edge.scoring.labels import Labels
from edge.sources.montage import montage_warning
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.data.stages import Scheme
from training.staging.job import stager_fit


@dataclass(frozen=True)
class StagedNight:
    """`epochs` holds an index into `classes` for each epoch, or -1 where there was no signal and no confidence."""

    channel: str
    epochs: Integers
    epoch_s: int
    confidence: Floats
    scheme: Scheme
    start: datetime | None = None

    @property
    def classes(self) -> tuple[str, ...]:
        return self.scheme.classes

    def as_scored(self, expert: Labels) -> Integers:
        """An expert's class for each of these epochs, or -1."""
        return self.scheme.encode(expert.at(self.epoch_s * np.arange(0.5, len(self.epochs), dtype=np.float64)))

    @property
    def stages(self) -> list[str]:
        return [self.classes[index] if index >= 0 else "?" for index in self.epochs]


def stage_recording(recording: Recording, choice: ChannelOptions, model: Model) -> StagedNight:
    job, fit = stager_fit(model)
    features = job.features
    label, rows = features.measure(recording, choice)
    if warning := montage_warning(label, model.montage):
        warn(warning)
    if len(rows) * features.step_s < features.shortest_h * 3600:
        message = f"this model scales by the whole night, and is unreliable on less than {features.shortest_h} h"
        warn(message)
    probabilities = fit.probabilities(features.inputs(rows))
    epochs = job.stage(fit, probabilities)
    return StagedNight(
        label, epochs, features.epoch_s, job.confidence(fit, probabilities, epochs), job.scheme, recording.start
    )


def write_hypnogram(night: StagedNight, path: Path, with_confidence: bool = False) -> None:
    """EDF+ annotations if the name ends in .edf, and otherwise CSV with a row for each epoch."""
    rows = [(index * night.epoch_s, night.epoch_s, stage) for index, stage in enumerate(night.stages)]
    if path.suffix.casefold() != ".edf":
        ends = [f",{value:.3f}".replace("nan", "") * with_confidence for value in night.confidence]
        lines = (f"{onset},{length},{stage}{end}\n" for (onset, length, stage), end in zip(rows, ends, strict=True))
        heading = "onset,duration,stage,confidence" if with_confidence else "onset,duration,stage"
        write_text(path, f"{heading}\n" + "".join(lines))
        return
    annotations = [
        edfio.EdfAnnotation(onset, length, f"Sleep stage {'R' if stage == 'REM' else stage}")
        for onset, length, stage in rows
    ]
    start = night.start
    with replacing(path) as scratch:
        dated = edfio.Recording(startdate=start.date()) if start and 1985 <= start.year <= 2084 else None
        time = start.time().replace(microsecond=0) if start else None
        edfio.Edf([], recording=dated, starttime=time, annotations=annotations).write(scratch)
