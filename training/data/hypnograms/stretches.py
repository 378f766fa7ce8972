"""Turns labelled stretches of time into a hypnogram, and says how it fits its recording."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from edge.base.errors import require, warn
from edge.base.options import Option
from edge.base.text import clock
from edge.scoring.labels import Labels
from training.data.hypnograms.columns import Timing
from training.data.hypnograms.labels import CODES
from training.data.hypnograms.times import ANONYMOUS, Moment, Span, clock_offsets_s, lengths_s
from training.data.stages import Stage, parse_stage

LEAST_COVER = 0.7
NOTABLE_SHARE = 0.01
LEAST_REACH = 0.85
MOST_EXCESS = 1.05
SLACK_S = 60  # Of the recording's length.


class Stretch(NamedTuple):
    """`length_s` is NaN where the file gives none. A text in place of a stage is a label that names no stage."""

    onset_s: float
    length_s: float
    stage: Stage | str


def label_of(text: str) -> Stage | str:
    stage = parse_stage(text)
    return text if stage is None else stage


def shifted(stretches: list[Stretch], start: Moment | None, span: Span | None) -> list[Stretch]:
    """From a hypnogram's own start to its recording's."""
    if start is None or span is None or span.start is None or start == Moment.at(ANONYMOUS):
        return stretches
    (shift_s,) = clock_offsets_s([start], span)
    return [stretch._replace(onset_s=stretch.onset_s + shift_s) for stretch in stretches]


def uncropped(stretches: list[Stretch], span: Span | None) -> list[Stretch]:
    """The annotations of an undated Raw still count from before it was cropped."""
    if span is None or min((stretch.onset_s for stretch in stretches), default=0) < span.cropped_s - 1e-3:
        return stretches
    return [stretch._replace(onset_s=stretch.onset_s - span.cropped_s) for stretch in stretches]


def _with_lengths(stretches: list[Stretch], timing: Timing) -> list[Stretch]:
    if not any(math.isnan(stretch.length_s) for stretch in stretches):
        return stretches
    implied = lengths_s(
        [stretch.onset_s for stretch in stretches],
        [stretch.stage for stretch in stretches],
        timing.span,
        timing.epoch_s,
    )
    return [
        m._replace(length_s=length) if math.isnan(m.length_s) else m
        for m, length in zip(stretches, implied, strict=True)
    ]


def misfit(hypnogram: Labels, span: Span, end_s: float, covered_s: float) -> str | None:
    """How its length disagrees with its recording's. `end_s` and `covered_s` include what it marks as unscored."""
    cure = f"if each label is not 30 s, give its length with {Option.EPOCH_S}, or in a manifest's epoch_s column"
    if hypnogram.ends_s[-1] > MOST_EXCESS * span.duration_s + SLACK_S:
        return (
            f"it is longer than its recording: {clock(hypnogram.ends_s[-1])} against {clock(span.duration_s)}; {cure}"
        )
    if covered_s < LEAST_COVER * span.duration_s or end_s < LEAST_REACH * span.duration_s - SLACK_S:
        return f"it covers only {clock(covered_s)} of its recording's {clock(span.duration_s)}; {cure}"
    return None


def _caveats(
    hypnogram: Labels, stages: Sequence[Stretch], others: Sequence[Stretch], span: Span | None
) -> Iterator[str]:
    """Labels that name no stage are mostly events within scored time. Those that fill unscored time may be stages."""
    middles = np.array([stretch.onset_s + np.nan_to_num(stretch.length_s) / 2 for stretch in others])
    dropped = Counter[str]()
    for stretch, stage in zip(others, hypnogram.at(middles), strict=True):
        dropped[str(stretch.stage)] += (
            round(stretch.length_s) if stage == Stage.UNSCORED and 0 < stretch.length_s < 1e9 else 0
        )
    covered_s = sum(stretch.length_s for stretch in stages)
    for label, seconds in dropped.most_common(3):
        if (share := seconds / (covered_s + dropped.total())) >= NOTABLE_SHARE:
            yield f"the label {label!r} names no stage, so its {100 * share:.0f} % of the time is unscored"
    if span and (
        problem := misfit(hypnogram, span, max(stretch.onset_s + stretch.length_s for stretch in stages), covered_s)
    ):
        yield problem


def check_options(codes: str | None, epoch_s: float | None) -> None:
    require(codes is None or codes in CODES, f"unknown stage codes {codes!r}; choose from {', '.join(CODES)}")
    require(epoch_s is None or 0 < epoch_s < math.inf, f"{Option.EPOCH_S} is {epoch_s}, and must be positive")


def from_stretches(name: str, stretches: Sequence[Stretch], timing: Timing) -> Labels:
    stages = _with_lengths([stretch for stretch in stretches if isinstance(stretch.stage, Stage)], timing)
    hypnogram = Labels.from_runs((onset, length, Stage(int(stage))) for onset, length, stage in stages)
    others = [stretch for stretch in stretches if not isinstance(stretch.stage, Stage)]
    for caveat in _caveats(hypnogram, stages, others, timing.span):
        warn(f"{name}: {caveat}")
    return hypnogram
