"""The `psg` set, with one row for each sample of all channels, and `psg-epoch`, its per-epoch counterpart."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.signal import welch

from edge.base.arrays import Rows
from edge.base.errors import InputError, require
from edge.base.timing import MAX_RATE_HZ
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions, select
from training.staging.sets.base import StagingSet

# Some files carry their scoring as signals. As inputs, they would give the answer away.
LABEL_SIGNAL = re.compile(r"hypno|event|stage|marker|status|annot", re.IGNORECASE)
BANDS_HZ = ((0.5, 4), (4, 8), (8, 12), (12, 16), (16, 25))


@dataclass(frozen=True)
class Psg(StagingSet):
    """With no `channels`, all are used; with a `rate_hz` of 0, the highest of their rates."""

    name: ClassVar[str] = "psg"
    classifiers = (
        *("forest", "extra-trees", "tree", "adaboost", "boosted"),
        *("naive-bayes", "logistic", "xgboost", "lda", "knn"),
    )
    default_classes = 3
    channels: tuple[str, ...] = ()
    rate_hz: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.rate_hz <= MAX_RATE_HZ, f"rate_hz is {self.rate_hz}, and the limit is {MAX_RATE_HZ}")
        for channel in self.channels:
            require(
                not LABEL_SIGNAL.search(channel),
                f"the signal {channel!r} holds labels, and cannot be an input",
            )

    @property
    def step_s(self) -> float:
        return 1 / self.rate_hz

    @property
    def columns(self) -> tuple[str, ...]:
        return self.channels

    def _terms(self, file: Recording) -> list[tuple[int, float]]:
        try:
            terms = [
                select(file.channels, ChannelOptions(channel, most=1)).electrodes[0].terms for channel in self.channels
            ]
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from None
        require(all(len(term) == 1 for term in terms), "psg takes recorded channels, not derivations")
        indices = [term[0][0] for term in terms]
        leaks = [file.channels[index].label for index in indices if LABEL_SIGNAL.search(file.channels[index].label)]
        require(not leaks, f"{file.name}: {', '.join(leaks)} holds labels, and cannot be an input")
        return [term[0] for term in terms]

    @property
    def is_settled(self) -> bool:
        return bool(self.channels and self.rate_hz)

    def settled(self, first: Callable[[], Recording]) -> Self:
        file = first()
        labels = file.labels
        everything = tuple(
            label if label and labels.count(label) == 1 else str(index)
            for index, label in enumerate(labels)
            if file.is_signal(index) and not LABEL_SIGNAL.search(label)
        )
        chosen = replace(self, channels=self.channels or everything)
        require(chosen.channels, f"{file.name} has no signal that can be an input")
        highest_hz = max(file.channels[index].rate_hz for index, _ in chosen._terms(file))
        return replace(chosen, rate_hz=self.rate_hz or max(1, round(highest_hz)))

    def measure(self, file: Recording, channel: ChannelOptions | str | None) -> tuple[str, Rows]:
        """Slower channels repeat their samples. Single precision keeps a night of 16 channels to 370 MB."""
        terms = self._terms(file)
        rows = np.empty((0, len(terms)), np.float32)
        for column, (index, factor) in enumerate(terms):
            samples = np.concatenate([np.empty(0), *(block[0] for block in file.channel_blocks([index]))])
            source_hz = file.channels[index].rate_hz
            require(source_hz, f"{file.name}: channel {self.channels[column]!r} has no samples")
            if not column:
                count = self.count_epochs(file, len(samples) / source_hz) * self.epoch_s * self.rate_hz
                rows = np.empty((count, len(terms)), np.float32)
            source = (np.arange(len(rows)) * (source_hz / self.rate_hz) + 1e-6).astype(np.int64)
            rows[:, column] = factor * samples.take(source, mode="clip")
        rows[~np.isfinite(rows).all(axis=1)] = np.nan
        return "all channels", rows


@dataclass(frozen=True)
class PsgEpoch(Psg):
    """For each channel and epoch: the mean, the log amplitude, and the log share of five bands."""

    name: ClassVar[str] = "psg-epoch"

    @property
    def step_s(self) -> float:
        return float(self.epoch_s)

    @property
    def columns(self) -> tuple[str, ...]:
        names = ("mean", "amplitude", *(f"hz{low:g}_{high:g}" for low, high in BANDS_HZ))
        return tuple(f"{channel}_{name}" for channel in self.channels for name in names)

    def measure(self, file: Recording, channel: ChannelOptions | str | None) -> tuple[str, Rows]:
        label, samples = super().measure(file, channel)
        columns = []
        for one_channel in samples.T:
            epochs = one_channel.astype(np.float64).reshape(-1, self.epoch_s * self.rate_hz)
            hz, power = welch(epochs, self.rate_hz, nperseg=4 * self.rate_hz)
            total = power.sum(axis=1) + 1e-30
            columns += [epochs.mean(axis=1), np.log10(total) / 2]
            columns += [
                np.log10(power[:, (hz >= low) & (hz < high)].sum(axis=1) / total + 1e-9) for low, high in BANDS_HZ
            ]
        return label, np.column_stack(columns)
