"""Trials that splice real signals: sleep grafted or filtered on to a headset, and wake cut to sleep or to wake."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly, welch

from edge.base.arrays import Flags, Floats
from edge.features.bands import BANDS_HZ
from edge.scoring.simulated_driver import ANSWER_S
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions, Selection
from nodoff import Detector, Model
from training.data.hypnograms.formats import read_hypnogram
from training.data.labelled_recording import LabelledRecording
from training.data.manifest import ReadOptions, list_entries
from training.data.stages import Stage

BEFORE_S = 120
AFTER_S = 60
GRAFT_NOISE_UV = 2.0
CUTS = 30


def read_rows(path: Path, channel: str | None) -> tuple[Floats, Selection]:
    file = open_file(path)
    selection = file.select(ChannelOptions(channel))
    return np.concatenate(list(file.rows(selection))), selection


def _size(samples: Floats, rate_hz: float) -> Floats:
    """The typical amplitude from 4 to 12 Hz, of each column."""
    hz, density = welch(samples, rate_hz, nperseg=round(2 * rate_hz), average="median", axis=0)
    return np.sqrt(density[(hz >= 4) & (hz <= 12)].sum(axis=0) * hz[1])


def light_sleep(data: Path) -> list[tuple[Floats, int]]:
    """Minutes of stages 1 and 2 from people whom no model is fitted to, in units of their waking size."""
    minutes = []
    for entry in list_entries(data / "external.csv", ReadOptions()):
        samples, selection = read_rows(entry.recording, entry.channel)
        rate_hz = round(selection.rate_hz)
        stages = read_hypnogram(entry.hypnogram).at(np.arange(len(samples)) / rate_hz)
        if (stages == Stage.W).sum() >= 30 * rate_hz:
            scaled = (samples / _size(samples[stages == Stage.W], rate_hz)).reshape(-1, AFTER_S * rate_hz)
            light = np.isin(stages, (Stage.S1, Stage.S2)).reshape(scaled.shape).all(axis=1)
            minutes += [(minute - minute.mean(), rate_hz) for minute in scaled[light]]
    return minutes


def graft(rows: Floats, rate_hz: int, sleep: list[tuple[Floats, int]], rng: np.random.Generator) -> Floats:
    """A minute of another person's sleep to follow these rows, at each electrode's own size."""
    samples, source_hz = sleep[rng.integers(len(sleep))]
    minute = resample_poly(samples, rate_hz, source_hz)[:, None] * _size(rows, rate_hz)
    return np.median(rows[-rate_hz:], axis=0) + minute + rng.normal(0, GRAFT_NOISE_UV, minute.shape)


def filtered(rows: Floats, rate_hz: int, change: Floats) -> tuple[Floats, Floats]:
    """The rows up to their last minute, and that minute through a filter that moves each band's log power so."""
    level = np.median(rows, axis=0)
    hz = np.fft.rfftfreq(2 * len(rows), 1 / rate_hz)
    gains = 10 ** (np.interp(hz, np.mean(BANDS_HZ, axis=1), change[: len(BANDS_HZ)]) / 2)
    mirrored = np.vstack([rows, rows[::-1]]) - level
    changed = level + np.fft.irfft(np.fft.rfft(mirrored, axis=0) * gains[:, None], axis=0)[: len(rows)]
    onset = max(len(rows) // rate_hz - AFTER_S, 0) * rate_hz
    return rows[:onset], changed[onset:]


def delay_s(model: Model, selection: Selection, before: Floats, after: Floats) -> float:
    """From the splice to the alarm, or infinite if there is none. The wearer answers alerts up to the splice."""
    detector = Detector(selection.rate_hz, model, channels=selection)
    rate_hz = round(selection.rate_hz)
    sounded_s = 0
    for start in range(0, len(before), rate_hz):
        detector.push(before[start : start + rate_hz])
        sounded_s = sounded_s + 1 if detector.alarm else 0
        if sounded_s >= ANSWER_S:
            detector.acknowledge()
    if detector.alarm:
        return 0.0
    alerts = [event.t for event in detector.push(after) if event.kind == "alert"]
    return alerts[0] - len(before) / rate_hz if alerts else np.inf


def _starts(seconds: Flags, length: int) -> Floats:
    return np.flatnonzero(np.convolve(seconds, np.ones(length), "valid") == length)


def cuts(recording: LabelledRecording, model: Model) -> Iterator[tuple[str, float]]:
    """Two minutes of wake, followed by a minute of light `sleep`, of `other wake`, or of its own `plain wake`."""
    rng = np.random.default_rng(0)
    good = recording.usable
    wake = _starts(good & (recording.timeline == Stage.W), BEFORE_S + AFTER_S)
    sleep = _starts(good & np.isin(recording.timeline, (Stage.S1, Stage.S2)), AFTER_S)
    if not len(wake):
        return
    rows, selection = read_rows(recording.entry.recording, recording.entry.channel)
    rate_hz = round(selection.rate_hz)
    for start in rng.choice(wake, CUTS):
        before = rows[start * rate_hz : (start + BEFORE_S) * rate_hz]
        follows = {"plain wake": start + BEFORE_S, "other wake": rng.choice(wake) + BEFORE_S}
        for kind, at in (follows | ({"sleep": rng.choice(sleep)} if len(sleep) else {})).items():
            yield kind, delay_s(model, selection, before, rows[at * rate_hz : (at + AFTER_S) * rate_hz])
