"""A spectrogram for the eye, and excerpts of the EEG itself."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from edge.base.arrays import Floats
from edge.features.lids import lobes_of
from edge.sources.recording import Recording
from edge.sources.selection import Selection

WINDOW_S = 4
TAPERS = 3
HZ = np.arange(2, 101) / WINDOW_S
RHYTHMS_HZ = {"delta": (0.5, 4), "theta": (4, 8), "alpha": (8, 12), "spindles": (12, 15), "beta": (15, 25)}
RANGE_DB = (-7, 11)
SCALE = "dB above the 1/f background"
BEFORE_S = 20
AFTER_S = 10
EXCERPT_HZ = 100
PASS_HZ = (0.5, 35)


@dataclass(frozen=True)
class Spectrogram:
    """A row for each step. The columns are HZ, in dB above the background; or else named `bands`, in log power."""

    levels: Floats
    bands: Sequence[str] = ()

    def reduced(self, most: int) -> Floats:
        """The mean of neighbouring rows, so that there are at most this many."""
        starts = np.unique(np.linspace(0, len(self.levels), most, endpoint=False).astype(int))
        known = np.add.reduceat(np.isfinite(self.levels).astype(int), starts)
        return np.asarray(np.add.reduceat(np.nan_to_num(self.levels), starts) / np.where(known > 0, known, np.nan))


def _powers(windows: Floats) -> Floats:
    centred = windows - windows.mean(axis=1, keepdims=True)
    tapers = signal.windows.dpss(windows.shape[1], 2, TAPERS)
    return np.asarray(sum(np.abs(np.fft.rfft(centred * taper)[:, 2 : 2 + len(HZ)]) ** 2 for taper in tapers))


def _above_background(decibels: Floats) -> Floats:
    """EEG falls so steeply with frequency that on a plain scale, only the slow waves show."""
    known = decibels[np.isfinite(decibels).all(axis=1)]
    if not len(known):
        return decibels
    line = np.polyfit(np.log(HZ[2:]), np.median(known, axis=0)[2:], 1)
    return np.asarray(decibels - np.polyval(line, np.log(np.maximum(HZ, 1))))


def spectrogram_of(recording: Recording, selection: Selection, most_rows: int) -> Spectrogram:
    """Of the first electrode, by multitaper. Each row is the mean of whole windows, centred on its own time."""
    length = round(WINDOW_S * selection.rate_hz)
    rows = max(1, min(most_rows, math.ceil(recording.duration_s)))
    row_s = recording.duration_s / rows
    each = max(1, round(row_s / (WINDOW_S / 2)))
    middles = (np.arange(rows * each) + 0.5) * row_s / each * selection.rate_hz
    starts = np.clip(middles - length / 2, 0, recording.duration_s * selection.rate_hz - length - 1).astype(np.int64)
    totals = np.zeros((rows, len(HZ)))
    counts = np.zeros((rows, 1))
    held = np.empty(0)
    first = 0
    done = 0
    for block in recording.blocks(selection):
        first = first + max(0, len(held) - length)
        held = np.concatenate([held[-length:], block])
        due = np.arange(done, np.searchsorted(starts, first + len(held) - length, "right"))
        if len(due):
            done = int(due[-1]) + 1
            with np.errstate(all="ignore"):
                powers = _powers(held[starts[due, None] - first + np.arange(length)])
            good = (np.isfinite(powers) & (powers > 0)).all(axis=1)
            np.add.at(totals, due[good] // each, 10 * np.log10(powers[good]))
            np.add.at(counts, due[good] // each, 1)
    return Spectrogram(_above_background(totals / np.where(counts, counts, np.nan)))


def _filtered(rows: Floats, selection: Selection) -> Floats:
    rate_hz = selection.rate_hz
    known = np.isfinite(rows)
    offsets = np.where(known, rows, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    band = signal.butter(3, PASS_HZ, "bandpass", fs=rate_hz, output="sos")
    clean = np.where(known, signal.sosfiltfilt(band, np.where(known, rows - offsets, 0), axis=0), np.nan)
    if selection.lid_views():
        clean = np.column_stack([lobes_of(rows, selection), clean])
    wanted = np.arange((BEFORE_S + AFTER_S) * EXCERPT_HZ) * rate_hz / EXCERPT_HZ
    return np.array([np.interp(wanted, np.arange(len(rows)), column) for column in clean.T])


def excerpts(recording: Recording, selection: Selection, times_s: Sequence[float]) -> list[Floats]:
    """Electrodes x samples around each time, band-passed, with NaN where there are none. Any lids come first."""
    length = round((BEFORE_S + AFTER_S) * selection.rate_hz)
    starts = [round((time_s - BEFORE_S) * selection.rate_hz) for time_s in times_s]
    pieces = np.full((len(starts), length, len(selection.electrodes)), np.nan)
    first = 0
    if starts:
        for block in recording.rows(selection):
            for piece, start in zip(pieces, starts, strict=True):
                low = max(start, first)
                high = min(start + length, first + len(block))
                if low < high:
                    piece[low - start : high - start] = block[low - first : high - first]
            first += len(block)
    return [_filtered(piece, selection) for piece in pieces]
