"""What the staging feature sets have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from edge.base.arrays import Rows
from edge.base.errors import InputError, require
from edge.features.feature_table import FeatureTable
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions


@dataclass(frozen=True)
class StagingSet(ABC):
    """A feature set for whole nights. Its fields are its settings, and are stored in the model file."""

    name: ClassVar[str]
    classifiers: ClassVar[tuple[str, ...]]  # Those that `compare` runs, of which the first is the default.
    default_classes: ClassVar[int] = 5
    reads_tables: ClassVar[bool] = False
    smooths: ClassVar[bool] = False
    shortest_h: ClassVar[float] = 0  # On less than this, its scaling is unreliable.
    epoch_s: int = 30

    def __post_init__(self) -> None:
        require(self.epoch_s in (20, 30), f"an epoch is 20 or 30 s, not {self.epoch_s}")

    @property
    def step_s(self) -> float:
        """The time that one row covers."""
        return float(self.epoch_s)

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]:
        """The names of what `measure` gives."""

    @abstractmethod
    def measure(self, file: Recording, channel: ChannelOptions | str | None) -> tuple[str, Rows]:
        """The channel's label, and the rows of every whole epoch. A row with no signal is NaN."""

    def inputs(self, rows: Rows) -> Rows:
        """What a classifier gets from those rows."""
        return rows

    def table(self, file: Recording, choice: ChannelOptions, inputs: bool) -> FeatureTable:
        """Inputs that are not one for each column are numbered."""
        rows = self.measure(file, choice)[1]
        rows = self.inputs(rows) if inputs else rows
        numbered = [f"input{index + 1}" for index in range(rows.shape[1])]
        columns = self.columns if len(self.columns) == len(numbered) else numbered
        return FeatureTable((np.arange(len(rows)) + 1.0) * self.step_s, columns, rows)

    @property
    def is_settled(self) -> bool:
        return True

    def settled(self, first: Callable[[], Recording]) -> Self:
        """The set with any open settings taken from a first recording."""
        return self

    def count_epochs(self, file: Recording, duration_s: float) -> int:
        if duration_s + 1e-6 < self.epoch_s:
            raise InputError(f"{file.name} is too short: {duration_s:g} s, and one epoch needs {self.epoch_s} s")
        return int((duration_s + 1e-6) // self.epoch_s)
