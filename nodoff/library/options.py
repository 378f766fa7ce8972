"""The options that `train`, `evaluate` and `compare` share."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from edge.base.errors import InputError, require
from nodoff.library.choices import (
    ClassifierName,
    Estimator,
    FeatureSetName,
    Frame,
    SchemeName,
    SelectorName,
    SiteName,
    StandardName,
)
from nodoff.library.progress import PathLike
from training.classifiers.own_estimator import OwnEstimator
from training.classifiers.projection import Selector
from training.data.manifest import ReadOptions
from training.data.spreadsheet import is_frame
from training.runs import DataSources
from training.validation.recipe import TrainOptions

Sources: TypeAlias = PathLike | Frame | Sequence[PathLike | Frame]


class TrainKeywords(TypedDict, total=False):
    """The options of `nodoff.train`, whose docstring explains each."""

    channel: str | None
    labels: StandardName | None
    codes: str | None
    scorer: int
    rating_thresholds: Sequence[float] | None
    reaction_thresholds: Sequence[float] | None
    features: FeatureSetName | None
    classifier: ClassifierName | Estimator | None
    options: Mapping[str, Any] | None
    feature_options: Mapping[str, Any] | None
    scheme: SchemeName | None
    seed: int
    tune: bool
    augment: bool
    max_rows: int | None
    max_kb: float | None
    target_tpr: float | None
    site: SiteName | None
    false_alerts: float | None
    false_alerts_in_bed: float | None
    alarm_percent: float | None
    select: SelectorName | None
    keep: int | None


def _taken(kind: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := options.keys() - TrainKeywords.__annotations__.keys():
        raise TypeError(f"unknown option {min(unknown)!r}; choose from {', '.join(TrainKeywords.__annotations__)}")
    return {field.name: options[field.name] for field in fields(kind) if options.get(field.name) is not None}


def data_of(sources: Sources, options: TrainKeywords) -> DataSources:
    given: list[Any] = [sources] if isinstance(sources, str | os.PathLike | Frame) else list(sources)
    require(given, "no manifest, folder or table is given")
    paths = tuple(source if is_frame(source) else Path(source) for source in given)
    return DataSources(paths, ReadOptions(**_taken(ReadOptions, options)))


def classifier_of(given: str | Estimator) -> str | OwnEstimator:
    return given if isinstance(given, str) else OwnEstimator(given)


def choices_of(options: TrainKeywords) -> TrainOptions:
    select = options.get("select")
    if select and select not in tuple(Selector):
        raise InputError(f"unknown select {select!r}; choose from {', '.join(Selector)}")
    taken = _taken(TrainOptions, options)
    if "classifier" in taken:
        taken["classifier"] = classifier_of(taken["classifier"])
    return TrainOptions(**taken, selector=Selector(select) if select else None)
