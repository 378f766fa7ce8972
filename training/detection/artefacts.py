"""Adds blinks, eye movements and jolts to real EEG, so that a model learns that they are not sleep."""

from collections.abc import Iterable, Iterator

import numpy as np

from edge.base.arrays import Floats


def _artefact(rate_hz: float, rng: np.random.Generator) -> Floats:
    """One artefact, in units of the EEG's amplitude."""
    kind = rng.choice(["blink", "glance", "jolt"], p=[0.85, 0.07, 0.08])
    if kind == "blink":
        return np.hanning(int(rng.uniform(0.2, 0.6) * rate_hz)) * rng.uniform(0.7, 1.3)
    time_s = np.arange(int(rng.uniform(0.5, 2) * rate_hz)) / rate_hz
    if kind == "glance":
        return np.asarray(rng.choice([-0.4, 0.4]) * np.exp(-4 * time_s / time_s[-1]) * (1 - np.exp(-time_s / 0.03)))
    sway = np.sin(2 * np.pi * (rng.uniform(0.5, 4) * time_s + rng.random()))
    muscle = rng.uniform(0, 0.3) * rng.normal(size=len(time_s))
    return np.asarray(rng.uniform(1, 4) * np.hanning(len(time_s)) * (sway + muscle))


def disturb(blocks: Iterable[Floats], rate_hz: float) -> Iterator[Floats]:
    """The same blocks with artefacts added. Their rate and size change every minute."""
    for block in blocks:
        rng = np.random.default_rng(np.frombuffer(block[:8].tobytes(), np.uint32))
        for minute in np.array_split(block.copy(), max(1, round(len(block) / (60 * rate_hz)))):
            finite = minute[np.isfinite(minute)]
            spread = np.subtract(*np.percentile(finite, [75, 25])) if len(finite) else 0.0
            size = spread * rng.uniform(1.5, 10) * rng.choice([-1, 1])
            interval_s = np.exp(rng.uniform(np.log(1.2), np.log(10)))
            at = int(rng.uniform(0, interval_s) * rate_hz)
            while at < len(minute):
                shape = _artefact(rate_hz, rng)[: len(minute) - at]
                minute[at : at + len(shape)] += size * shape
                at += int(rng.uniform(0.5, 1.5) * interval_s * rate_hz)
            yield minute
