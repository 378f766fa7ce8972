"""Scores a stager's epochs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats, Integers
from training.data.stages import Scheme
from training.staging.smoothing import likeliest, vote_shares
from training.validation.confidence_intervals import Estimate, Metrics, block_length_s, estimate, kappa, ratio
from training.validation.job import Outcome

CONFIDENT = 0.8


@dataclass(frozen=True, eq=False)
class StagingOutcome(Outcome):
    """`probabilities` has a column for each class, and `epochs` a class for each epoch, or -1."""

    epochs: Integers
    confidence: Floats | None = None


def scored_epochs(outcome: StagingOutcome, scheme: Scheme) -> Integers:
    """The scorer's class for each epoch, or -1."""
    rows = scheme.encode(outcome.recording.stages)
    return likeliest(vote_shares(rows, len(rows) // len(outcome.epochs), len(scheme.classes)))


def _tally(truth: Integers, said: Integers, step_s: float, block_s: float, size: int) -> Floats:
    """A confusion matrix for each block of time, then the count of scored rows with no decision."""
    blocks = (np.arange(len(truth)) * step_s // block_s).astype(int)
    cells = np.where(said < 0, size * size, truth.astype(int) * size + said) + blocks * (size * size + 1)
    counts = np.bincount(cells[truth >= 0], minlength=(blocks[-1] + 1) * (size * size + 1))
    return counts.reshape(-1, size * size + 1).astype(np.float64)


def _confident_figures(outcomes: Sequence[StagingOutcome], scheme: Scheme) -> dict[str, Estimate]:
    """The share of epochs whose confidence is at least CONFIDENT, and the accuracy within and outside those."""
    judged = [(scored_epochs(o, scheme), o.epochs, o.confidence) for o in outcomes if o.confidence is not None]
    if not judged:
        return {}
    truth, said, confidence = map(np.concatenate, zip(*judged, strict=True))
    known = (truth >= 0) & (said >= 0)
    sure = confidence[known] >= CONFIDENT
    right = (truth == said)[known]
    shares = {"confident_share": sure, "confident_accuracy": right[sure], "unsure_accuracy": right[~sure]}
    return {name: Estimate(float(flags.mean()) if len(flags) else None) for name, flags in shares.items()}


def score_staging(
    outcomes: Sequence[StagingOutcome], scheme: Scheme, *, by_row: bool = False, intervals: bool = True
) -> Metrics:
    """The figures of epochs, or `by_row` of single samples. Precision, recall and F1 are weighted by class size."""
    size = len(scheme.classes)

    def formulas(totals: Floats) -> dict[str, Floats]:
        confusion = totals[:, :-1].reshape(-1, size, size)
        hits = np.diagonal(confusion, axis1=1, axis2=2)
        true = confusion.sum(axis=2)
        said = confusion.sum(axis=1)
        total = true.sum(axis=1)
        recalls = ratio(hits, true)

        def weighted(values: Floats) -> Floats:
            return ratio((np.nan_to_num(values) * true).sum(axis=1), total)

        return {
            "accuracy": ratio(hits.sum(axis=1), total),
            "kappa": kappa(confusion),
            "balanced_accuracy": ratio(np.nansum(recalls, axis=1), (true > 0).sum(axis=1)),
            "precision": weighted(ratio(hits, said)),
            "recall": weighted(recalls),
            "f1": weighted(ratio(2 * hits, true + said)),
            "undecided_share": ratio(totals[:, -1], totals.sum(axis=1)),
            **{f"recall_{name}": recalls[:, index] for index, name in enumerate(scheme.classes)},
        }

    tallies = []
    block_s = block_length_s(outcome.recording for outcome in outcomes)
    for outcome in outcomes:
        recording = outcome.recording
        truth = scheme.encode(recording.stages) if by_row else scored_epochs(outcome, scheme)
        said = likeliest(outcome.probabilities) if by_row else outcome.epochs
        step_s = recording.step_s * len(recording.stages) / len(truth)
        tallies.append((recording.entry.subject, _tally(truth, said, step_s, block_s, size)))
    figures = estimate(tallies, formulas, intervals)
    confusion = np.sum([blocks.sum(axis=0) for _, blocks in tallies], axis=0)[:-1].reshape(size, size)
    figures["commonest_class_share"] = Estimate(
        float(confusion.sum(axis=1).max() / confusion.sum()) if confusion.any() else None
    )
    if not by_row:
        figures |= _confident_figures(outcomes, scheme)
    counts = {
        "rows" if by_row else "epochs": int(confusion.sum()),
        "subjects": len({subject for subject, _ in tallies}),
    }
    return Metrics(figures, counts, confusion.astype(int).tolist())
