"""`nodoff.train` and `nodoff.from_sklearn`."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Unpack

from edge.base.errors import require
from edge.features.sets import live_set
from edge.models.model import Model
from edge.sources.montage import montage_of
from nodoff.library.options import Sources, TrainKeywords, choices_of, data_of
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.packages import require_extra
from training.detection.sklearn_import import model_of
from training.reports.result_tables import training_text
from training.runs import train_model
from training.validation.workers import on_cluster


@dataclass(frozen=True, eq=False, repr=False)
class TrainedModel(Model):
    """`summary` says how the model was fitted and how it validated. Its file does not keep that text."""

    summary: str = ""


def train(
    data: Sources,
    output: PathLike | None = None,
    *,
    name: str | None = None,
    credit: str | None = None,
    cluster: str | None = None,
    progress: Progress = False,
    **options: Unpack[TrainKeywords],
) -> TrainedModel:
    """Fit a model to one or more manifests, folders or tables, and save it if there is an `output`.

    `options` are the command's flags, such as classifier="forest" or max_kb=20. `cluster` is the address of a
    Dask scheduler.
    """
    path = None if output is None else Path(output)
    entries, choices = data_of(data, options).entries(path), choices_of(options)
    with require_extra(), on_cluster(cluster):
        model, trained = train_model(
            entries, choices, name or (path.stem if path else "model"), credit, progress_callback(progress)
        )
    if path:
        model.save(path)
    parts = {field.name: getattr(model, field.name) for field in fields(Model)}
    return TrainedModel(**parts, summary=training_text(trained))


def from_sklearn(
    estimator: Any, features: str = "spectrum", *, name: str = "model", site: str | None = None, sleep: object = None
) -> Model:
    """A live model of a classifier that was fitted to the columns of `nodoff.features(recording, features)`.

    Of its two classes, `sleep` is the second unless one is named as wake. `site` is where its electrode was. Its
    thresholds are the defaults, which `adapt` can fit to a wearer.
    """
    require(site is None or montage_of(site), f"unknown site {site!r}; give a 10-20 name, or central or frontal")
    return model_of(estimator, live_set(features), name, montage_of(site or ""), sleep)
