"""The options that `train`, `evaluate` and `compare` share."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias, TypedDict

from edge.base.errors import InputError, require
from nodoff.library.choices import ClassifierName, FeatureSetName, SchemeName, SelectorName, SiteName, StandardName
from nodoff.library.progress import PathLike
from training.classifiers.projection import Selector
from training.data.manifest import ReadOptions
from training.runs import DataSources
from training.validation.recipe import TrainOptions

Sources: TypeAlias = PathLike | Sequence[PathLike]


class TrainKeywords(TypedDict, total=False):
    """The options of `nodoff.train`, whose docstring explains each."""

    channel: str | None
    labels: StandardName | None
    codes: str | None
    scorer: int
    features: FeatureSetName | None
    classifier: ClassifierName | None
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
    paths = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    require(paths, "no manifest, folder or table is given")
    return DataSources(tuple(map(Path, paths)), ReadOptions(**_taken(ReadOptions, options)))


def choices_of(options: TrainKeywords) -> TrainOptions:
    select = options.get("select")
    if select and select not in tuple(Selector):
        raise InputError(f"unknown select {select!r}; choose from {', '.join(Selector)}")
    return TrainOptions(**_taken(TrainOptions, options), selector=Selector(select) if select else None)
