"""Takes a hypnogram that a program holds: MNE's annotations, YASA's Hypnogram, a table, or a list of labels."""

import math
from collections.abc import Iterable
from typing import Any

from edge.base.errors import InputError, require
from edge.scoring.labels import Labels
from training.data.hypnograms.columns import DEFAULT_EPOCH_S, Timing
from training.data.hypnograms.labels import stage_of
from training.data.hypnograms.stretches import Stretch, check_options, from_stretches, label_of, shifted, uncropped
from training.data.hypnograms.times import Moment, Span

FORMS = "a path, mne.Annotations, a yasa.Hypnogram, a table of onset, duration and stage, or a list of labels"


def _epoch_stretches(labels: Iterable[Any], epoch_s: float, codes: str | None) -> list[Stretch]:
    texts = ("" if label is None or label != label else str(label) for label in labels)
    return [Stretch(index * epoch_s, epoch_s, stage_of(text, codes)) for index, text in enumerate(texts)]


def _stretches(source: Any, codes: str | None, epoch_s: float, span: Span | None) -> list[Stretch]:
    if hasattr(source, "orig_time"):
        rows = zip(source.onset.tolist(), source.duration.tolist(), source.description, strict=True)
        stretches = [Stretch(onset_s, length_s or math.nan, label_of(str(text))) for onset_s, length_s, text in rows]
        if source.orig_time is None:
            return stretches if span and span.start else uncropped(stretches, span)
        return shifted(stretches, Moment.at(source.orig_time.replace(tzinfo=None)), span)
    if hasattr(source, "hypno") and hasattr(source, "sampling_frequency"):
        start = source.start and Moment.at(source.hypno.index[0].to_pydatetime().replace(tzinfo=None))
        return shifted(_epoch_stretches(source.hypno, 1 / source.sampling_frequency, None), start, span)
    if hasattr(source, "columns"):
        require({"onset", "duration", "stage"} <= set(source.columns), f"a hypnogram is {FORMS}")
        rows = zip(source["onset"], source["duration"], source["stage"], strict=True)
        return [
            Stretch(float(onset_s), float(length_s), stage_of(str(text), codes)) for onset_s, length_s, text in rows
        ]
    require(isinstance(source, Iterable), f"a hypnogram is {FORMS}, not {type(source).__name__}")
    return _epoch_stretches(source, epoch_s, codes)


def take_hypnogram(source: Any, codes: str | None, epoch_s: float | None, span: Span | None) -> Labels:
    check_options(codes, epoch_s)
    try:
        return from_stretches(
            "the hypnogram", _stretches(source, codes, epoch_s or DEFAULT_EPOCH_S, span), Timing(span, epoch_s)
        )
    except InputError as error:
        raise InputError(f"cannot use the hypnogram: {error}") from None
