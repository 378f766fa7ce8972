"""Figures with 95 % confidence intervals, from counts that add up over recordings."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import beta, chi2

from edge.arrays import Floats

RESAMPLES = 500
BLOCK_S = 120
MIN_SUBJECTS_TO_RESAMPLE = 5

Formulas = Callable[[Floats], Mapping[str, Floats]]


@dataclass(frozen=True)
class Figure:
    """A value and its interval. None stands for what the data cannot give."""

    value: float | None
    low: float | None = None
    high: float | None = None

    def widened(self, low: float, high: float) -> "Figure":
        if self.value is None:
            return self
        return Figure(self.value, min(low, low if self.low is None else self.low), max(high, self.high or 0))


@dataclass(frozen=True)
class Score:
    """The figures of one group of recordings, and the counts behind them."""

    figures: Mapping[str, Figure]
    counts: Mapping[str, float]
    confusion: Sequence[Sequence[int]]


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


def estimate(tallies: Sequence[tuple[str, Floats]], formulas: Formulas, intervals: bool) -> dict[str, Figure]:
    """Apply formulas to summed counts, and bootstrap their intervals.

    Each tally is a subject and a matrix with a row of counts for each block of time. Whole subjects are
    resampled; where there are too few, blocks are, and the interval says nothing about other people.
    """
    by_subject: dict[str, Floats] = {}
    for subject, blocks in tallies:
        by_subject[subject] = by_subject.get(subject, 0) + blocks.sum(axis=0)
    units = np.array(list(by_subject.values()))
    if len(units) < MIN_SUBJECTS_TO_RESAMPLE:
        units = np.concatenate([blocks for _, blocks in tallies])
        units = units[units.any(axis=1)] if units.any() else units
    values = formulas(units.sum(axis=0, keepdims=True))
    resampled: Mapping[str, Floats] = {}
    if intervals and len(units) > 1:
        weights = np.random.default_rng(0).multinomial(len(units), np.full(len(units), 1 / len(units)), RESAMPLES)
        resampled = formulas(weights @ units)
    figures = {}
    for name, (value,) in values.items():
        if math.isnan(value):
            figures[name] = Figure(None)
        elif name in resampled and not np.isnan(resampled[name]).all():
            figures[name] = Figure(float(value), *map(float, np.nanpercentile(resampled[name], [2.5, 97.5])))
        else:
            figures[name] = Figure(float(value))
    return figures
