"""Figures with 95 % confidence intervals, from counts that add up over recordings."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import beta, chi2

from edge.base.arrays import Floats
from training.data.labelled_recording import LabelledRecording

RESAMPLES = 500
BLOCK_S = 120
MAX_BLOCKS = 3000
MIN_SUBJECTS_TO_RESAMPLE = 5

Formulas = Callable[[Floats], Mapping[str, Floats]]


@dataclass(frozen=True)
class Estimate:
    """A value and its interval. None stands for what the data cannot give."""

    value: float | None
    low: float | None = None
    high: float | None = None

    def widened(self, low: float, high: float) -> "Estimate":
        if self.value is None:
            return self
        if self.low is None or self.high is None:
            return Estimate(self.value, low, high)
        return Estimate(self.value, min(low, self.low), max(high, self.high))


@dataclass(frozen=True)
class Metrics:
    """The figures of one group of recordings, and the counts behind them."""

    figures: Mapping[str, Estimate]
    counts: Mapping[str, float]
    confusion: Sequence[Sequence[int]]

    def beside(self, other: "Metrics") -> "Metrics":
        """With the other's figures and counts too, where these have none of that name."""
        figures = {name: figure for name, figure in other.figures.items() if name not in self.figures}
        counts = {name: count for name, count in other.counts.items() if name not in self.counts}
        return Metrics({**self.figures, **figures}, {**self.counts, **counts}, self.confusion)


def block_length_s(recordings: Iterable[LabelledRecording]) -> float:
    """Blocks grow with a large cohort, so that their number does not."""
    total_s = sum(len(recording.stages) * recording.step_s for recording in recordings)
    return BLOCK_S * math.ceil(total_s / BLOCK_S / MAX_BLOCKS)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """NaN where there is nothing to divide by."""
    return np.asarray(numerator / np.where(denominator > 0, denominator, np.nan))


def kappa(confusion: Floats) -> Floats:
    """Cohen's kappa of each matrix in the last two axes."""
    total = confusion.sum(axis=(-2, -1))
    observed = ratio(np.trace(confusion, axis1=-2, axis2=-1), total)
    chance = ratio((confusion.sum(axis=-1) * confusion.sum(axis=-2)).sum(axis=-1), total**2)
    return ratio(observed - chance, 1 - chance)


def share_interval(hits: float, total: float) -> tuple[float, float]:
    """Clopper and Pearson's exact interval."""
    low = beta.ppf(0.025, hits, total - hits + 1) if hits else 0.0
    return float(low), float(beta.ppf(0.975, hits + 1, total - hits) if hits < total else 1.0)


def rate_interval(events: float, hours: float) -> tuple[float, float]:
    """Garwood's exact interval for a Poisson rate."""
    low = chi2.ppf(0.025, 2 * events) if events else 0.0
    return float(low / 2 / hours), float(chi2.ppf(0.975, 2 * events + 2) / 2 / hours)


def _resample(units: Floats, formulas: Formulas) -> Mapping[str, Floats]:
    weights = np.random.default_rng(0).multinomial(len(units), np.full(len(units), 1 / len(units)), RESAMPLES)
    return formulas(weights @ units)


def estimate(tallies: Sequence[tuple[str, Floats]], formulas: Formulas, intervals: bool) -> dict[str, Estimate]:
    """Apply formulas to summed counts, and bootstrap their intervals.

    Each tally is a subject and a matrix with a row of counts for each block of time. An interval covers both
    the resampling of blocks and, where there are enough, of whole subjects. Subjects alone would give no
    width at all to a figure that rests on one of them.
    """
    by_subject: dict[str, Floats] = {}
    for subject, blocks in tallies:
        by_subject[subject] = by_subject.get(subject, 0) + blocks.sum(axis=0)
    subjects = np.array(list(by_subject.values()))
    values = formulas(subjects.sum(axis=0, keepdims=True))
    figures = {name: Estimate(None if math.isnan(value) else float(value)) for name, (value,) in values.items()}
    if not intervals:
        return figures
    all_blocks = np.concatenate([blocks[blocks.any(axis=1)] for _, blocks in tallies])
    for units, fewest in ((subjects, MIN_SUBJECTS_TO_RESAMPLE), (all_blocks, 2)):
        if len(units) >= fewest:
            for name, resampled in _resample(units, formulas).items():
                if not np.isnan(resampled).all():
                    figures[name] = figures[name].widened(*map(float, np.nanpercentile(resampled, [2.5, 97.5])))
    # Resampling what never varies says nothing of how sure it is.
    return {name: Estimate(figure.value) if figure.low == figure.high else figure for name, figure in figures.items()}
