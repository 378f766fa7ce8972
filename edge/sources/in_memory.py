"""An array of samples as a Recording."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.sources.channels import MAX_CHANNELS, Channel, check_unit
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions, Selection

BLOCK_SAMPLES = 1 << 16


class ArrayRecording(Recording):
    """Samples x channels. If the user `listed` its channels, a few at sites that suit no model are all meant."""

    name = "the array"
    format = "array"
    listed = True

    def __init__(self, rows: NDArray[Any], channels: Sequence[Channel]) -> None:
        self._rows = rows
        self.channels = channels

    @property
    def duration_s(self) -> float:
        return len(self._rows) / self.sample_rate

    def _select(self, choice: ChannelOptions) -> Selection:
        return super()._select(replace(choice, listed=self.listed))

    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        for start in range(0, len(self._rows), BLOCK_SAMPLES):
            yield [self._rows[start : start + BLOCK_SAMPLES, index].astype(np.float64) for index in indices]


def from_array(samples: ArrayLike, rate_hz: float, labels: Sequence[str] | None, unit: str | None) -> Recording:
    """One channel's samples, or samples x channels. An array that is wider than it is long is taken as transposed."""
    check_unit(unit)
    try:
        rows = np.asarray(samples)
    except ValueError:
        raise InputError("the rows of samples differ in length") from None
    require(
        rows.dtype.kind in "fiu" and rows.ndim in (1, 2),
        f"samples are numbers in 1 or 2 dimensions, not {rows.dtype} in {rows.ndim}",
    )
    if rows.ndim == 1:
        rows = rows[:, None]
    elif len(rows) < min(rows.shape[1], MAX_CHANNELS):
        rows = rows.T
    if labels is None:
        labels = [""] * rows.shape[1]
    labels = [labels] if isinstance(labels, str) else list(labels)
    require(len(labels) == rows.shape[1], f"there are {len(labels)} labels for {rows.shape[1]} channels")
    require(0 < rate_hz < np.inf, f"the sampling rate is {rate_hz}, and must be a positive number")
    return ArrayRecording(rows, [Channel(str(label), unit or "", rate_hz) for label in labels])
