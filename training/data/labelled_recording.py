"""A recording as rows over time, each with the stage that a scorer gave it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from edge.base.arrays import Flags, Integers
from edge.base.errors import InputError, naming_file
from edge.scoring.labels import Labels
from edge.sources.recording import Recording
from training.data.entry import ManifestEntry
from training.data.hypnograms.formats import read_hypnogram
from training.data.hypnograms.times import Span
from training.data.stages import Stage

Arrays: TypeAlias = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    """Row i covers the step that ends at (i + 1) * step_s, and looks back over `window_s`.

    `stages` holds the stage in the middle of each row's window, and `timeline` that in its last step. What `arrays`
    holds is up to the job that measured it, and may be on disk. `site` is where `channel` is on the head.
    """

    entry: ManifestEntry
    channel: str
    site: str
    step_s: float
    window_s: float
    stages: Integers
    timeline: Integers
    usable: Flags
    arrays: Arrays

    @property
    def labelled(self) -> Integers:
        """The rows that can be learned from."""
        return np.flatnonzero((self.stages != Stage.UNSCORED) & self.usable)

    def without(self, rows: Flags) -> "LabelledRecording":
        """A copy in which these rows are unscored, so that nothing can be learned from them."""
        stages, timeline = (np.where(rows, np.int8(Stage.UNSCORED), known) for known in (self.stages, self.timeline))
        return replace(self, stages=stages, timeline=timeline)


def clock_of(file: Recording) -> Arrays:
    """What a hypnogram needs to know of its recording, in the form that is cached."""
    span = Span.of(file, 0.0)
    return {
        "start": np.array(span.start, "M8[us]"),
        "rate": np.array(span.rate_hz or 0),
        "cropped": np.array(span.cropped_s),
    }


def _labels(entry: ManifestEntry, arrays: Arrays, length_s: float) -> Labels:
    if entry.study and entry.is_study:
        with naming_file(str(entry.label_file or entry.recording)):
            return Labels.from_seconds(entry.study.seconds(math.ceil(length_s)))
    assert entry.hypnogram
    span = Span(arrays["start"].item(), length_s, arrays["rate"].item() or None, arrays["cropped"].item())
    return read_hypnogram(entry.hypnogram, entry.codes, entry.epoch_s, span)


def stages_of_rows(
    entry: ManifestEntry, arrays: Arrays, count: int, step_s: float, window_s: float
) -> tuple[Integers, Integers]:
    """A recording's `stages` and `timeline`, from its hypnogram or its study's labels."""
    labels = _labels(entry, arrays, count * step_s)
    ends_s = (np.arange(count) + 1.0) * step_s
    timeline = labels.at(ends_s - step_s / 2)
    if entry.hypnogram and (timeline == Stage.UNSCORED).all():
        spans = f"it scores {labels.onsets_s[0]:g} to {labels.ends_s[-1]:g} s, and the signal has {ends_s[-1]:g} s"
        raise InputError(f"the hypnogram {entry.hypnogram} does not overlap its recording {entry.recording}: {spans}")
    return timeline if window_s == step_s else labels.at(np.maximum(ends_s - window_s / 2, ends_s / 2)), timeline
