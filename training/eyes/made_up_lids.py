"""Makes up movements of the lids, and adds them to real wake. Real closings are kept for scoring.

The shapes follow what is published of dozing drivers: a closing takes 0.2 to 0.6 s, and often sags back a little.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, find_peaks, lfilter, sosfilt, sosfiltfilt

from edge.base.arrays import Floats
from edge.base.timing import FEATURE_RATE_HZ
from edge.features.lids import HIGH_PASS_S
from edge.signal.conditioning import HIGH_PASS_HZ

RATE_HZ = FEATURE_RATE_HZ
BLINK_PEAK_SHARE = 0.62  # Of a blink's whole movement, what the high-pass leaves at its peak.
LEAST_BLINKS = 3
BLINK_PROMINENCE = 9.0  # Over the median size of the signal.
UNBLINKING_SIZES = (25.0, 80.0)  # Of a closing over that median, where too few blinks show its size.
SHUT_S = (3.5, 9.0)
REST_S = 6  # Between two made-up movements.
SHUT_SHARE = 0.55


@dataclass(frozen=True)
class Closure:
    """From the middle of the closing to the start of the opening."""

    start_s: float
    end_s: float


def high_passed(samples: Floats, time_s: float) -> Floats:
    pole = math.exp(-1 / RATE_HZ / time_s)
    return np.asarray(lfilter([pole, -pole], [1, -pole], samples))


def _movement(length_s: float, rng: np.random.Generator) -> Floats:
    """From 0 to 1, with its fastest part early or late."""
    progress = np.linspace(0, 1, max(round(length_s * RATE_HZ), 3)) ** rng.uniform(0.7, 1.4)
    return np.asarray(progress * progress * (3 - 2 * progress))


def _closing(rng: np.random.Generator) -> Floats:
    quick = _movement(rng.lognormal(math.log(0.42), 0.45), rng)
    later = 1 - np.exp(-np.arange(2 * RATE_HZ) / RATE_HZ / rng.uniform(0.15, 0.7))
    sag = rng.choice([0, rng.uniform(0, 0.4), rng.uniform(-0.3, 0)], p=[0.3, 0.5, 0.2])
    return np.concatenate([quick, 1 - sag * later])


def _held(closing: Floats, held_s: float, opening_s: float, rng: np.random.Generator) -> Floats:
    """A movement away and back, which may fall a little short or overshoot."""
    away = np.pad(closing, (0, round(held_s * RATE_HZ)), "edge")[: round(held_s * RATE_HZ)]
    return np.concatenate([away, away[-1] * (1 - rng.lognormal(0, 0.2) * _movement(opening_s, rng))])


def _shutting(rng: np.random.Generator, held_s: float) -> Floats:
    return rng.lognormal(-0.05, 0.3) * _held(_closing(rng), held_s, rng.lognormal(math.log(0.35), 0.5), rng)


def _glance(rng: np.random.Generator) -> Floats:
    """Up or down, at a mirror or the dashboard. The lids follow the eyes part of the way."""
    reach = rng.choice([-1, 1]) * rng.uniform(0.2, 0.7)
    held_s = rng.uniform(0.4, 2.0) if reach > 0 else rng.uniform(0.4, 3.3)
    return np.asarray(reach * _held(_movement(rng.uniform(0.05, 0.2), rng), held_s, rng.uniform(0.05, 0.25), rng))


class Host:
    """Real wake, as sides x samples in which a closing is a positive lobe."""

    def __init__(self, lobes: Floats) -> None:
        self.lobes = lobes
        smooth = sosfiltfilt(butter(2, (0.3, 10), "band", fs=RATE_HZ, output="sos"), lobes)
        self._both = smooth.mean(axis=0)
        self.background = float(np.median(np.abs(self._both)))
        least = BLINK_PROMINENCE * self.background
        peaks, _ = find_peaks(smooth.min(axis=0), least, distance=RATE_HZ // 3, width=(5, 30))
        self._blink_heights = np.median(smooth[:, peaks], axis=1) if len(peaks) >= LEAST_BLINKS else None

    @property
    def blinks(self) -> bool:
        return self._blink_heights is not None

    def _sizes(self, rng: np.random.Generator) -> Floats:
        """Of a whole closing on each side. They come from the blinks in hindsight, and not from the detector."""
        if self._blink_heights is None:
            return self.background * rng.uniform(*UNBLINKING_SIZES) * rng.lognormal(0, 0.1, len(self.lobes))
        return np.asarray(self._blink_heights / BLINK_PEAK_SHARE)

    def _is_still(self, start: int, end: int, size: float, rng: np.random.Generator) -> bool:
        """Shut eyes do not blink."""
        return bool(np.abs(self._both[start:end]).max() < rng.uniform(0.2, 0.35) * size)

    def with_movements(self, rng: np.random.Generator) -> tuple[Floats, list[Closure]]:
        """The lobes with closures, glances and brief closures added; and those closures that last."""
        sizes = self._sizes(rng)
        steps = np.zeros(len(self._both))
        closures = []
        start = int(rng.uniform(4, 10) * RATE_HZ)
        while start < len(steps) - 12 * RATE_HZ:
            held_s = rng.uniform(*SHUT_S)
            if not self._is_still(start - RATE_HZ // 4, start + round(held_s * RATE_HZ), sizes.mean(), rng):
                start += RATE_HZ // 3
                continue
            if rng.random() < SHUT_SHARE:
                lid = _shutting(rng, held_s)
                middle = np.argmax(lid > lid.max() / 2)
                closures.append(Closure((start + middle) / RATE_HZ, start / RATE_HZ + held_s))
            else:
                lid = _glance(rng) if rng.random() < 0.5 else _shutting(rng, rng.uniform(0.5, 1.7))
            steps[start : start + len(lid)] += np.diff(lid, prepend=0)[: len(steps) - start]
            start += len(lid) + int(rng.uniform(0.5, 1.5) * REST_S * RATE_HZ)
        lobes = high_passed(np.cumsum(steps), HIGH_PASS_S * rng.uniform(0.8, 1.3))
        return self.lobes + sizes[:, None] * high_passed(lobes, 1 / (2 * math.pi * HIGH_PASS_HZ)), closures

    def drift(self, rng: np.random.Generator) -> Floats:
        """What an amplifier with no high-pass adds, from sweat and from electrodes that shift."""
        noise = rng.normal(size=self.lobes.shape) + rng.uniform(0, 1.2) * rng.normal(size=len(self._both))
        noise = sosfilt(butter(3, (0.1, rng.uniform(0.3, 1.2)), "band", fs=RATE_HZ, output="sos"), noise)
        swells = sosfiltfilt(butter(1, 0.15, fs=RATE_HZ, output="sos"), rng.normal(size=self.lobes.shape))
        noise *= np.exp(rng.uniform(0.3, 1.2) * swells / swells.std())
        return np.asarray(noise / np.abs(noise).mean() * self._sizes(rng).mean() * rng.uniform(0, 0.13))

    def rough_road(self, rng: np.random.Generator) -> Floats:
        """Slow noise that comes and goes, which the sides share in part."""
        band_hz = (rng.uniform(0.5, 2), rng.uniform(3, 10))
        noise = rng.normal(size=self.lobes.shape) + rng.uniform(0, 1.5) * rng.normal(size=len(self._both))
        noise = sosfilt(butter(2, band_hz, "band", fs=RATE_HZ, output="sos"), noise)
        spells = np.repeat(rng.random(len(self._both) // (20 * RATE_HZ) + 1) < 0.5, 20 * RATE_HZ)[: len(self._both)]
        return np.asarray(noise / noise.std() * self.background * rng.uniform(1, 4) * spells)
