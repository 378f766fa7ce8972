"""One recording over time: its spectrogram, hypnograms, probability and states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.errors import InputError
from edge.decision.alarm_policy import ASLEEP, DROWSY, NO_SIGNAL
from edge.decision.run import Run
from edge.scoring.labels import Labels
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.data.stages import STAGE_NAMES
from training.reports.spectrogram import Spectrogram, spectrogram_of
from training.staging.staged_night import StagedNight

SPECTROGRAM_ROWS = 8000
LINE_COLOUR = "#1f3b5c"
SHADES = {ASLEEP: ("alarm", "#e5484d"), DROWSY: ("drowsy", "#f5b942"), NO_SIGNAL: ("no signal", "#8d96a3")}

Stages: TypeAlias = tuple[Sequence[str], Integers]  # Class names, and an index, or -1, for each step.


@dataclass(frozen=True)
class Timeline:
    """Every array spans the whole duration."""

    title: str
    duration_s: float
    spectrogram: Spectrogram | None
    hypnograms: Mapping[str, Stages] = field(default_factory=dict)
    probabilities: Floats | None = None
    states: Integers | None = None
    threshold: float | None = None
    start: datetime | None = None
    quantity: str = "p(sleep)"

    def runs(self, values: Integers) -> list[tuple[float, float, int]]:
        """The start, end and value of each stretch."""
        starts = np.flatnonzero(np.diff(values, prepend=-2))
        edges = (np.append(starts, len(values)) * self.duration_s / len(values)).round(2).tolist()
        return list(zip(edges, edges[1:], values[starts].tolist(), strict=False))

    def steps(self, label: str) -> tuple[list[str], list[tuple[float, float, int]]]:
        """A hypnogram's rows, from the top down as is usual, and its stretches by those rows."""
        names, classes = self.hypnograms[label]
        shown = [index for index in range(len(names)) if index < 6 or (classes == index).any()]
        order = sorted(shown, key=lambda index: (names[index] not in ("W", "alert"), names[index] != "REM"))
        return [names[index] for index in order], [(a, b, order.index(c)) for a, b, c in self.runs(classes) if c >= 0]


def file_spectrogram(
    recording: Recording, choice: ChannelOptions, most_rows: int = SPECTROGRAM_ROWS
) -> Spectrogram | None:
    """None if the file has no channel that the live code can read."""
    try:
        return spectrogram_of(recording, recording.select(choice), most_rows)
    except InputError:
        return None


def _scored(hypnogram: Labels | None, duration_s: float) -> dict[str, Stages]:
    times_s = np.arange(0.5, duration_s, dtype=np.float64)
    return {"scored": (STAGE_NAMES[:-1], hypnogram.at(times_s))} if hypnogram else {}


def run_timeline(run: Run, hypnogram: Labels | None) -> Timeline:
    recording = run.recording
    seconds = len(run.packed)
    spectrogram = spectrogram_of(recording, run.selection, SPECTROGRAM_ROWS)
    scored = _scored(hypnogram, seconds)
    name = Path(recording.name).name
    return Timeline(name, seconds, spectrogram, scored, run.p, run.states, run.rule.on, recording.start)


def night_timeline(night: StagedNight, recording: Recording, choice: ChannelOptions, expert: Labels | None) -> Timeline:
    hypnograms = {"staged": (night.classes, night.epochs)}
    if expert:
        hypnograms["expert"] = night.classes, night.as_scored(expert)
    seconds = len(night.epochs) * night.epoch_s
    spectrogram = file_spectrogram(recording, choice)
    name = Path(recording.name).name
    return Timeline(name, seconds, spectrogram, hypnograms, night.confidence, start=night.start, quantity="confidence")


def scoring_timeline(hypnogram: Labels) -> Timeline:
    return Timeline("", hypnogram.ends_s[-1], None, _scored(hypnogram, hypnogram.ends_s[-1]))
