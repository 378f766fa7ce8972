"""The `imbef` set: wavelet packet energies, and a state-space model of each wavelet sub-band."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np
import pywt
from scipy import signal

from edge.base.arrays import Floats, Rows
from edge.base.errors import require
from edge.base.timing import check_rate
from edge.models.shapes import MAX_WIDTH
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.staging.sets.base import StagingSet
from training.staging.sets.n4sid import identify

FILTER_ORDER = 8


def packet_bands(epochs: Floats, wavelet: str, level: int) -> Floats:
    """Each epoch's wavelet packet coefficients as epochs x sub-bands x time, from low frequency to high."""
    bands = epochs[:, None]
    for _ in range(level):
        pairs = np.stack(pywt.dwt(bands, wavelet, mode="symmetric", axis=-1), axis=2)
        pairs[:, 1::2] = pairs[:, 1::2, ::-1].copy()  # Decimation has mirrored every other sub-band.
        bands = pairs.reshape(len(epochs), -1, pairs.shape[-1])
    return bands


@dataclass(frozen=True)
class Imbef(StagingSet):
    """A `low_pass_hz` of 0 turns the filter off, and a `horizon` of 0 means twice the order."""

    name: ClassVar[str] = "imbef"
    classifiers = ("bagged-trees", "lda", "qda", "quadratic-svm", "knn", "rusboost")
    rate_hz: int = 100
    low_pass_hz: float = 35.0
    energy_wavelet: str = "db4"
    energy_level: int = 5
    model_wavelet: str = "db1"
    model_level: int = 1
    order: int = 6
    horizon: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_rate(self.rate_hz, "imbef's rate_hz")
        require(
            self.low_pass_hz == 0 or 1 <= self.low_pass_hz < self.rate_hz / 2,
            "low_pass_hz must be 0, or 1 Hz to under half of rate_hz",
        )
        for wavelet in (self.energy_wavelet, self.model_wavelet):
            known = wavelet in pywt.wavelist(kind="discrete")
            require(known, f"unknown wavelet {wavelet!r}; use a PyWavelets name such as db4, sym8, coif1 or dmey")
        require(1 <= self.energy_level <= 8, "energy_level must be 1 to 8")
        require(0 <= self.model_level <= 3, "model_level must be 0 to 3")
        require(1 <= self.order <= 20, "order must be 1 to 20")
        require(
            self.horizon == 0 or self.order < self.horizon <= 60,
            "horizon must be above the order, and at most 60",
        )
        require(len(self.columns) <= MAX_WIDTH, f"these settings give more than {MAX_WIDTH} features")

    @property
    def columns(self) -> tuple[str, ...]:
        names = [f"energy{band + 1}" for band in range(2**self.energy_level)]
        states = range(1, self.order + 1)
        for band in range(1, 2**self.model_level + 1):
            names += [f"band{band}_a{i}_{j}" for i in states for j in states]
            names += [f"band{band}_{vector}{i}" for vector in "bk" for i in states]
        return tuple(names)

    def epochs(self, file: Recording, channel: ChannelOptions | str | None) -> tuple[str, Floats]:
        """The filtered signal, one epoch in each row. An epoch that is flat or has a gap is all zeros."""
        selection = file.select(channel)
        raw = file.read(selection)
        count = self.count_epochs(file, len(raw) / selection.rate_hz)
        starts = np.rint(np.arange(count) * self.epoch_s * selection.rate_hz).astype(int)
        whole = raw[: round(count * self.epoch_s * selection.rate_hz)]
        present = np.maximum.reduceat(whole, starts) > np.minimum.reduceat(whole, starts)
        known = np.isfinite(raw)
        samples = np.where(known, raw - (np.median(raw[known]) if known.any() else 0), 0)
        ratio = Fraction(self.rate_hz / selection.rate_hz).limit_denominator(2048)
        samples = signal.resample_poly(samples, ratio.numerator, ratio.denominator)
        if self.low_pass_hz:
            samples = signal.sosfiltfilt(
                signal.butter(FILTER_ORDER, self.low_pass_hz, fs=self.rate_hz, output="sos"), samples
            )
        return selection.label, np.resize(samples, (count, self.epoch_s * self.rate_hz)) * present[:, None]

    def energies(self, epochs: Floats) -> Floats:
        return np.asarray((packet_bands(epochs, self.energy_wavelet, self.energy_level) ** 2).sum(axis=2))

    def models(self, epochs: Floats) -> Floats:
        bands = packet_bands(epochs, self.model_wavelet, self.model_level)
        fitted = identify(bands.reshape(-1, bands.shape[2]), self.order, self.horizon or 2 * self.order)
        return np.hstack([fitted.a.reshape(len(fitted.a), -1), fitted.b, fitted.k]).reshape(len(epochs), -1)

    def measure(self, file: Recording, channel: ChannelOptions | str | None) -> tuple[str, Rows]:
        label, epochs = self.epochs(file, channel)
        return label, np.hstack([self.energies(epochs), self.models(epochs)])

    def inputs(self, rows: Rows) -> Rows:
        """Energies become logarithms, which leaves trees as they are and suits the other classifiers."""
        energies, models = np.split(rows, [2**self.energy_level], axis=1)
        inputs = np.hstack([np.log10(energies + 1e-30), models])
        inputs[~energies.any(axis=1)] = np.nan
        return inputs
