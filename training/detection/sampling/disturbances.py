"""What a drive does to a waking wearer's band powers: the road, vibration, the jaw, and a change of contact.

Each of these can make the EEG smaller or smoother, as sleep does, so a model must meet them as wake.
"""

import numpy as np
from scipy.signal import lfilter

from edge.base.arrays import Floats
from edge.features.bands import BAND_COUNT, BANDS_HZ

HZ = np.mean(BANDS_HZ, axis=1)
BURST = BAND_COUNT
UNSTEADINESS = 0.15  # Of a disturbance's power from one window to the next, in decades.


def _added(rows: Floats, shape: Floats, decades: float, rng: np.random.Generator) -> Floats:
    """With power of this shape added. Where it stands highest above the EEG, it does so by about `decades`."""
    usual = np.nanmedian(rows[:, :BAND_COUNT], axis=0)
    level = decades - (np.log10(shape) - usual).max()
    noise = lfilter(np.full(4, 0.5), 1, rng.normal(size=(len(rows), BAND_COUNT + 1)), axis=0)
    unsteady = UNSTEADINESS * (noise[:, :BAND_COUNT] + rng.uniform(0, 1.5) * noise[:, BAND_COUNT:])
    changed = rows.copy()
    changed[:, :BAND_COUNT] = np.log10(10 ** rows[:, :BAND_COUNT] + shape * 10 ** (level + unsteady))
    return changed


def _smoothed(rows: Floats, rng: np.random.Generator) -> Floats:
    """A steady disturbance hides the bursts of blinks."""
    rows[:, BURST] -= rng.uniform(0, 0.9) * np.maximum(rows[:, BURST] - 0.17, 0)
    return rows


def resized(rows: Floats, rng: np.random.Generator) -> Floats:
    """Sweat, or a band that shifts, changes the gain."""
    changed = rows.copy()
    changed[:, :BAND_COUNT] += rng.uniform(0.25, 1.1) + rng.normal(0, 0.03, BAND_COUNT)
    return changed


def rough_road(rows: Floats, rng: np.random.Generator) -> Floats:
    low_hz = rng.uniform(0.4, 3)
    high_hz = low_hz + rng.uniform(2, 9)
    shape = 1 / (1 + (low_hz / HZ) ** 4) / (1 + (HZ / high_hz) ** rng.uniform(3, 8))
    return _smoothed(_added(rows, shape, rng.uniform(0.2, 2.0), rng), rng)


def vibration(rows: Floats, rng: np.random.Generator) -> Floats:
    """One that wanders in pitch, or has not yet been taken out as a line."""
    pitch_hz = rng.uniform(5, 36)
    shape = np.full(BAND_COUNT, 1e-6)
    for hz, power in ((pitch_hz, 1.0), (pitch_hz + rng.normal(0, 1), rng.random()), (2 * pitch_hz, rng.random() ** 4)):
        shape[np.abs(HZ - hz).argmin()] += power
    return _smoothed(_added(rows, shape, rng.uniform(0.4, 2.3), rng), rng)


def jaw(rows: Floats, rng: np.random.Generator) -> Floats:
    """Chewing, talking or clenching, with some slow movement of the band."""
    shape = 1 / (1 + (rng.uniform(15, 35) / HZ) ** rng.uniform(2.5, 6))
    changed = _added(rows, shape, rng.uniform(0.5, 2.0), rng)
    if rng.random() < 0.3:
        changed = _added(changed, HZ**-2.0, rng.uniform(-0.3, 0.5), rng)
    changed[:, BURST] = np.maximum(changed[:, BURST], rng.uniform(0.1, 0.6))
    return changed


# How often each is drawn, and how often it is its end that is shown.
KINDS = ((resized, 0.2, 0.85), (rough_road, 0.24, 0.25), (vibration, 0.18, 0.4), (jaw, 0.38, 0.9))


def draw_disturbance(rows: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The rows as they are before some disturbance begins or ends, and as they are after."""
    disturb, _, ending_share = KINDS[rng.choice(len(KINDS), p=[share for _, share, _ in KINDS])]
    disturbed = disturb(rows, rng)
    return (disturbed, rows) if rng.random() < ending_share else (rows, disturbed)
