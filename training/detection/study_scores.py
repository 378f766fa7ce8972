"""The figures that each kind of study reports: of episodes, of trials and of ratings."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from edge.base.arrays import Floats
from edge.scoring.answered_run import AnsweredRun
from edge.scoring.episodes import count_episodes
from training.data.studies.labels import ALERT, DROWSY, Episodes, LabelKind, Ratings, Reactions, StudyLabels
from training.validation.confidence_intervals import MIN_SUBJECTS_TO_RESAMPLE, Estimate, Metrics
from training.validation.episode_metrics import episode_metrics

RESAMPLES = 200
LEAST_PAIRS = 3
PAIR = np.dtype([("value", "f8"), ("stage", "i1"), ("p", "f8")])

Pairs = np.ndarray[tuple[int, ...], np.dtype[np.void]]


class StudyRun(NamedTuple):
    """One recording's labels, and what a detector made of it. Entry i of `p` is the window that ends at i + 1 s."""

    subject: str
    labels: StudyLabels
    p: Floats
    run: AnsweredRun | None


def _mean_p(p: Floats, onset_s: float, end_s: float) -> float:
    """Of the windows that end within this span."""
    within = p[math.floor(onset_s) : math.floor(min(end_s, len(p)))]
    known = within[~np.isnan(within)]
    return float(known.mean()) if len(known) else math.nan


def _pairs(labels: Reactions | Ratings, p: Floats) -> Pairs:
    """Each trial with the last window before its stimulus, or each rating with the mean of its own windows."""
    pairs = np.zeros(len(labels.onsets_s), PAIR)
    pairs["stage"] = labels.classes
    if isinstance(labels, Reactions):
        pairs["value"] = labels.reactions_s
        pairs["p"] = [_mean_p(p, max(onset_s - 1, 0), onset_s) for onset_s in labels.onsets_s]
    else:
        pairs["value"] = labels.values
        pairs["p"] = [_mean_p(p, *span) for span in zip(labels.onsets_s, labels.ends_s, strict=True)]
    return pairs


def _correlation(first: Floats, second: Floats) -> float:
    if len(first) < LEAST_PAIRS or not np.ptp(first) or not np.ptp(second):
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])


def _of_class(pairs: Pairs, stage: int) -> Floats:
    return np.asarray(pairs["p"][pairs["stage"] == stage])


def _roc_area(pairs: Pairs) -> float:
    drowsy = _of_class(pairs, DROWSY)
    alert = _of_class(pairs, ALERT)
    if not (len(drowsy) and len(alert)):
        return math.nan
    ranks = rankdata(np.concatenate([drowsy, alert]))[: len(drowsy)]
    return float((ranks.mean() - (len(drowsy) + 1) / 2) / len(alert))


def _share_right(pairs: Pairs, *stages: int) -> float:
    """At a probability of a half."""
    scored = pairs[np.isin(pairs["stage"], stages)]
    return float(np.mean((scored["p"] > 0.5) == (scored["stage"] == DROWSY))) if len(scored) else math.nan


FORMULAS: dict[str, Callable[[Pairs], float]] = {
    "accuracy": lambda pairs: _share_right(pairs, ALERT, DROWSY),
    "sensitivity": lambda pairs: _share_right(pairs, DROWSY),
    "specificity": lambda pairs: _share_right(pairs, ALERT),
    "roc_area": _roc_area,
    "correlation": lambda pairs: _correlation(pairs["value"], pairs["p"]),
    "rank_correlation": lambda pairs: _correlation(rankdata(pairs["value"]), rankdata(pairs["p"])),
}


def _estimate(formula: Callable[[Pairs], float], subjects: Sequence[Pairs], intervals: bool) -> Estimate:
    """The interval is from resampling subjects."""
    value = formula(np.concatenate(subjects))
    if math.isnan(value):
        return Estimate(None)
    if not intervals or len(subjects) < MIN_SUBJECTS_TO_RESAMPLE:
        return Estimate(value)
    draws = np.random.default_rng(0).integers(len(subjects), size=(RESAMPLES, len(subjects)))
    resampled = [formula(np.concatenate([subjects[index] for index in draw])) for draw in draws]
    low, high = np.nanpercentile(resampled, [2.5, 97.5]).tolist()
    return Estimate(value, low, high) if low < high else Estimate(value)


def _pair_metrics(kind: LabelKind, runs: Sequence[StudyRun], intervals: bool) -> Metrics:
    by_subject: dict[str, Pairs] = {}
    for run in runs:
        assert not isinstance(run.labels, Episodes)
        earlier = by_subject.get(run.subject, np.zeros(0, PAIR))
        by_subject[run.subject] = np.concatenate([earlier, _pairs(run.labels, run.p)])
    everything = sum(map(len, by_subject.values()))
    subjects = [pairs[~np.isnan(pairs["p"])] for pairs in by_subject.values()]
    stages = np.concatenate(subjects)["stage"]
    counts = {
        f"{kind}": len(stages),
        f"{kind}_alert": int((stages == ALERT).sum()),
        f"{kind}_drowsy": int((stages == DROWSY).sum()),
        f"{kind}_without_signal": everything - len(stages),
    }
    figures = {f"{kind}_{name}": _estimate(formula, subjects, intervals) for name, formula in FORMULAS.items()}
    return Metrics(figures, counts, [])


def study_metrics(runs: Sequence[StudyRun], *, intervals: bool = True) -> Metrics:
    """The names of each kind's figures begin with that kind's."""
    metrics = Metrics({}, {}, [])
    episodes = [
        count_episodes(run.labels.episodes, run.run, run.labels.unscored)
        for run in runs
        if isinstance(run.labels, Episodes) and run.run
    ]
    if episodes:
        metrics = metrics.beside(episode_metrics(episodes))
    for kind in (LabelKind.REACTIONS, LabelKind.RATINGS):
        if of_kind := [run for run in runs if run.labels.kind is kind]:
            metrics = metrics.beside(_pair_metrics(kind, of_kind, intervals))
    return metrics
