"""What every recording offers, whether it is a file of some format or samples in memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError, naming_file
from edge.base.text import clock
from edge.base.timing import WINDOW_S, check_rate
from edge.sources.channels import Channel
from edge.sources.selection import ChannelOptions, Selection, select

if TYPE_CHECKING:
    import pandas

FALSE_ALERT = "false_alert"  # The annotation with which a wearer marks an alarm as false.


class Annotation(NamedTuple):
    onset_s: float
    duration_s: float | None
    text: str


class Recording(ABC):
    """Signals over time, as `read` returns them.

    They are read in pieces, so that memory does not grow with their length. Lost time comes out as NaN.

    Attributes
    ----------
    name : str
        What messages call it.
    format : str
        The file's format, and the headset's maker where that is known.
    channels : sequence of Channel
        Each one's label, unit and rate.
    path : pathlib.Path or None
        The file.
    start : datetime.datetime or None
        When it began, if the file says.

    Examples
    --------
    >>> recording = nodoff.read("data/simulated-1-nap.edf")
    >>> recording.to_frame().shape[1] == 1 + len(recording.labels)
    True
    """

    name: str
    format: str
    channels: Sequence[Channel]
    path: Path | None = None
    start: datetime | None = None
    cropped_s = 0.0  # How much was cut from its start, which times that were noted before may still count.
    origin = ""  # What the header says of the program or equipment that made it.

    @property
    @abstractmethod
    def duration_s(self) -> float:
        """Its length in seconds. For a table, finding this takes a pass through the file."""

    def lasts(self, seconds: float) -> bool:
        """Return whether it is at least this long, reading no more than that takes."""
        return self.duration_s >= seconds

    @abstractmethod
    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        """These channels in their own units, in consecutive pieces that each span the same time."""

    def is_signal(self, index: int) -> bool:
        """Whether a channel has samples that can be read."""
        return True

    def annotations(self) -> Iterator[Annotation]:
        """Yield the notes that the file holds."""
        return iter(())

    @property
    def labels(self) -> list[str]:
        """Each channel's label."""
        return [channel.label for channel in self.channels]

    @property
    def sample_rate(self) -> float:
        """The highest of the channels' rates."""
        return max((channel.rate_hz for channel in self.channels), default=0.0)

    def __repr__(self) -> str:
        labels = ", ".join(label or "?" for label in self.labels[:8])
        if len(self.channels) > 8:
            labels += ", ..."
        return f"<Recording {self.name}: {self.format}, {clock(self.duration_s)} at {self.sample_rate:g} Hz, {labels}>"

    def _select(self, choice: ChannelOptions) -> Selection:
        return select(self.channels, choice, self.format)

    def choose(self, choice: ChannelOptions) -> Selection:
        """Choose electrodes whose rate a detector can take. An error does not name the recording."""
        selection = self._select(choice)
        check_rate(selection.rate_hz, f"channel {selection.label!r}")
        return selection

    def select(self, wanted: ChannelOptions | str | None) -> Selection:
        """Choose electrodes, or by a name alone one of them, and check that a detector can run on them."""
        with naming_file(self.name):
            selection = self.choose(wanted if isinstance(wanted, ChannelOptions) else ChannelOptions(wanted, most=1))
        if not self.lasts(WINDOW_S):
            raise InputError(f"{self.name} is too short: {self.duration_s:g} s, and one window needs {WINDOW_S} s")
        return selection

    def rows(self, selection: Selection) -> Iterator[Floats]:
        """Samples x electrodes, in consecutive pieces."""
        indices = selection.indices
        for columns in self.channel_blocks(indices):
            yield selection.combine(dict(zip(indices, columns, strict=True)).__getitem__)

    def blocks(self, selection: Selection) -> Iterator[Floats]:
        """The first electrode's signal, in consecutive pieces."""
        return (rows[:, 0] for rows in self.rows(selection))

    def signals_at(self, rate_hz: float) -> list[int]:
        """Return the indices of the channels that have this rate."""
        return [i for i, channel in enumerate(self.channels) if channel.rate_hz == rate_hz and self.is_signal(i)]

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas table of `t` and the channels that have the highest rate, in their own units."""
        import pandas

        indices = self.signals_at(self.sample_rate)
        rows = np.concatenate([np.empty((0, len(indices))), *map(np.column_stack, self.channel_blocks(indices))])
        frame = pandas.DataFrame(rows, columns=[self.labels[index] or f"#{index}" for index in indices])
        frame.insert(0, "t", np.arange(len(rows)) / self.sample_rate, allow_duplicates=True)
        return frame

    def read(self, selection: Selection) -> Floats:
        """The whole of the first electrode's signal."""
        return np.concatenate([np.empty(0), *self.blocks(selection)])
