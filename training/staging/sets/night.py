"""The `night` set: the `epoch` set's columns, scaled by the whole night and with context on both sides."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from edge.base.arrays import Floats, Rows
from edge.base.errors import require
from edge.features.epoch import COLUMNS, EPOCH_S
from edge.features.extraction import extract
from edge.features.sets import live_set
from edge.signal.resampling import DELAY_S
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.staging.sets.base import StagingSet

MEAN_EPOCHS = (2, 8, 40)
CHANGE_EPOCHS = (2, 8)


def _running_mean(rows: Floats, epochs: int) -> Floats:
    decay = [1, -np.exp(-1 / epochs)]
    return np.asarray(lfilter([1], decay, rows, axis=0) / lfilter([1], decay, np.ones(len(rows)))[:, None])


def _with_context(table: Floats) -> Floats:
    logs = np.log10(table + 1e-30)
    # D4 and D3 span about the same frequencies as theta and alpha, which gives the shares a scale.
    scale = np.log10((table[:, 2] + table[:, 3] + 1e-30) / (table[:, 7] + table[:, 8] + 1e-30))
    levels = np.hstack([logs[:, :6], logs[:, 6:11] + scale[:, None]])
    middle = levels[:, 7:10].mean(axis=1, keepdims=True)
    shape = np.column_stack([levels - middle, table[:, 11], np.log10(table[:, 12] + 0.5)])
    both = np.hstack([levels, shape])
    low, median, high = np.percentile(both, [10, 50, 90], axis=0)
    scaled = np.clip((both - median) / (high - low + 1e-6), -3, 3)
    padded = np.pad(scaled[:, : levels.shape[1]], ((1, 1), (0, 0)), mode="edge")
    change = np.abs(np.diff(levels, axis=0, prepend=levels[:1]))
    parts = [shape, scaled, padded[:-2], padded[2:]]
    for epochs in MEAN_EPOCHS:
        parts += [_running_mean(scaled, epochs), _running_mean(scaled[::-1], epochs)[::-1]]
    return np.hstack(parts + [gaussian_filter1d(change, epochs, axis=0) for epochs in CHANGE_EPOCHS])


@dataclass(frozen=True)
class NightSet(StagingSet):
    name: ClassVar[str] = "night"
    classifiers = ("network", "xgboost", "forest", "lda")
    reads_tables = True
    smooths = True
    shortest_h = 3

    def __post_init__(self) -> None:
        require(self.epoch_s == EPOCH_S, f"the night set has epochs of {EPOCH_S} s; for 20 s use imbef or psg")

    @property
    def columns(self) -> tuple[str, ...]:
        return COLUMNS

    def measure(self, file: Recording, channel: ChannelOptions | str | None) -> tuple[str, Rows]:
        selection = file.select(channel)
        samples = file.read(selection)
        # Offline, the resampler's delay can be undone, which lines the epochs up with the scorer's.
        early = round(DELAY_S * selection.rate_hz)
        features = extract([samples[early:], samples[::-1][:early]], selection.rate_hz, live_set("epoch")).features
        self.count_epochs(file, len(features))
        return selection.label, features[EPOCH_S - 1 :: EPOCH_S]

    def inputs(self, rows: Rows) -> Rows:
        """Epochs with no signal stay NaN, and their neighbours' context passes over them."""
        usable = np.isfinite(rows).all(axis=1)
        context = _with_context(rows[usable].astype(np.float64) if usable.any() else np.ones((1, len(COLUMNS))))
        inputs = np.full((len(rows), context.shape[1]), np.nan)
        inputs[usable] = context[: usable.sum()]
        return inputs
