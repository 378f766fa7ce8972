"""`nodoff.train` and `nodoff.from_sklearn`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from edge.base.errors import require
from edge.features.sets import live_set
from edge.models.model import Model
from edge.models.storage import load_model
from edge.models.tasks import DetectionTask
from edge.sources.montage import montage_of
from nodoff.library.choices import (
    ClassifierName,
    Estimator,
    FeatureSetName,
    LiveSetName,
    SchemeName,
    SelectorName,
    SiteName,
    StandardName,
)
from nodoff.library.export import wiring_of
from nodoff.library.options import Sources, TrainKeywords, choices_of, data_of
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.packages import require_extra
from training.detection.sklearn_import import model_of
from training.reports.input_tables import importance_sentence
from training.reports.result_tables import training_text
from training.runs import train_model
from training.validation.workers import on_cluster

if TYPE_CHECKING:
    from firmware_export.flash_limit import BoardFlash


@dataclass(frozen=True, eq=False, repr=False)
class TrainedModel(Model):
    """`summary` says how the model was fitted and how it validated. Its file does not keep that text."""

    summary: str = ""


def _board_flash(max_bytes: int, rate_hz: int, sites: str | Sequence[str] | None, eyes: bool) -> "BoardFlash":
    with require_extra("firmware_export"):
        from firmware_export.flash_limit import BoardFlash
        from firmware_export.request import Request
    request = Request(Path(), rate_hz, wiring=wiring_of(sites, eyes))
    return BoardFlash(max_bytes, request.rate_hz, request.wiring, load_model("frontal") if eyes else None)


def train(
    data: Sources,
    output: PathLike | None = None,
    *,
    features: FeatureSetName | None = None,
    classifier: ClassifierName | Estimator | None = None,
    site: SiteName | None = None,
    false_alerts: float | None = None,
    false_alerts_in_bed: float | None = None,
    alarm_percent: float | None = None,
    max_kb: float | None = None,
    max_flash: int | None = None,
    flash_rate: int = 250,
    flash_sites: str | Sequence[str] | None = None,
    options: Mapping[str, Any] | None = None,
    feature_options: Mapping[str, Any] | None = None,
    scheme: SchemeName | None = None,
    channel: str | None = None,
    labels: StandardName | None = None,
    codes: str | None = None,
    scorer: int = 2,
    rating_thresholds: Sequence[float] | None = None,
    reaction_thresholds: Sequence[float] | None = None,
    seed: int = 0,
    tune: bool = False,
    augment: bool = True,
    max_rows: int | None = None,
    target_tpr: float | None = None,
    select: SelectorName | None = None,
    keep: int | None = None,
    name: str | None = None,
    credit: str | None = None,
    eyes: bool = False,
    cluster: str | None = None,
    progress: Progress = False,
) -> TrainedModel:
    """Fit a model to scored recordings.

    A live detector's thresholds are set on people whom each fit left out. An `InputWarning` says when the model
    misses its budget of false alerts, or is no better than chance.

    Parameters
    ----------
    data : path, pandas.DataFrame or a sequence of them
        Manifests, folders of a known data set, or feature tables. In a manifest that is a frame, a cell of
        `episodes`, `reactions` or `ratings` may hold a frame too.
    output : path, optional
        The model file to write.
    features : str, optional
        A live set, such as "rolling" or "trend", for a detector; a staging set, such as "night", for a stager.
    classifier : str or scikit-learn estimator, optional
        Such as "xgboost" or "rbf-svm", or an estimator of a kind that `from_sklearn` takes. The default depends on
        the feature set.
    site : {"central", "frontal"}, optional
        The electrodes that a detector is meant for.
    false_alerts : float, optional
        The budget at normal sensitivity, per hour of clear wake. By default, 1.
    false_alerts_in_bed : float, optional
        A second budget, for the clear wake of nights.
    alarm_percent : float, optional
        The most of wake that an unanswered alarm may take. By default, 4.
    max_flash : int, optional
        Hold the whole firmware to this many bytes, as `export` measures it with tables.
    flash_rate, flash_sites : int, and str or sequence of str, optional
        The rate and the sites that it will be exported for.
    max_kb : float, optional
        Shrink the classifier until the model file is no larger.
    options, feature_options : mapping, optional
        Settings of the classifier and of a staging set, by name.
    scheme : str, optional
        The classes of a stager: "rk6" to "rk2", or "aasm5" to "aasm2".
    channel : str, optional
        The channel of every recording, instead of the manifest's.
    labels : {"rk", "aasm", "reactions"}, optional
        Which labels to take, where a data set has several.
    codes : str, optional
        What bare stage numbers mean, such as "yasa" or "nsrr".
    scorer : {1, 2}
        Which of ISRUC's scorers to take.
    rating_thresholds : pair of floats, optional
        A rating is alert below the first, and drowsy from the second. By default (0.35, 0.7) for PERCLOS, and (6, 7)
        for KSS.
    reaction_thresholds : pair of floats, optional
        The same for reaction times, as multiples of the recording's baseline. By default (1.5, 2.5).
    seed : int
        The seed of every random choice.
    tune : bool
        Search a grid of the classifier's settings first.
    augment : bool
        Fit a detector to changed copies of the rows as well.
    max_rows : int, optional
        Fit to at most this many rows.
    target_tpr : float, optional
        Calibrate so that this share of stage 1 has a probability above 0.5.
    select : {"importance", "univariate", "pca"}, optional
        Keep only the best channels or inputs.
    keep : int, optional
        How many `select` keeps. By default, half.
    name, credit : str, optional
        The model's name, by default the file's, and whom the data is from.
    eyes : bool
        Give a live detector the bundled classifier of the eyelids too. It does not count towards `max_kb`.
    cluster : str, optional
        The address of a Dask scheduler whose workers do the fitting.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.

    Returns
    -------
    Model
        The model. Its `summary` says how it validated.

    Raises
    ------
    InputError
        If the data cannot be read or lacks wake or sleep, or an option is not one of its choices.

    Examples
    --------
    >>> nodoff.train("data/recordings.csv", "tree.json", classifier="tree", augment=False).name
    'tree'
    """
    given = cast(TrainKeywords, {key: value for key, value in locals().items() if key in TrainKeywords.__annotations__})
    path = None if output is None else Path(output)
    entries = data_of(data, given).entries(path)
    flash = None if max_flash is None else _board_flash(max_flash, flash_rate, flash_sites, eyes)
    choices = replace(choices_of(given), flash=flash)
    with require_extra(), on_cluster(cluster):
        model, trained = train_model(
            entries, choices, name or (path.stem if path else "model"), credit, progress_callback(progress)
        )
    if eyes:
        model = model.with_eyes_of(load_model("frontal"))
    summary = training_text(trained)
    if isinstance(model.task, DetectionTask):
        summary += f"\n{importance_sentence(model.importance())}"
    if flash:
        summary += f"\n{flash.verdict(model)}"
    if path:
        model.save(path)
    parts = {field.name: getattr(model, field.name) for field in fields(Model)}
    return TrainedModel(**parts, summary=summary)


def from_sklearn(
    estimator: Any,
    features: LiveSetName = "spectrum",
    *,
    name: str = "model",
    site: str | None = None,
    sleep: object = None,
) -> Model:
    """Make a live model of a scikit-learn classifier. Its thresholds are the defaults, which `adapt` can fit.

    Parameters
    ----------
    estimator : classifier, pipeline or search
        Fitted to the columns of `nodoff.features(recording, features)`, with two classes.
    features : {"rolling", "trend", "spectrum", "bands", "epoch"}
        The feature set that it was fitted to.
    name : str
        The model's name.
    site : str, optional
        Where the electrode was: a 10-20 name, "central" or "frontal".
    sleep : label, optional
        The class that means sleep. By default the second, unless that is named as wake.

    Returns
    -------
    Model
        A model to detect with, save or export.

    Raises
    ------
    InputError
        If the estimator is not fitted, is of a kind that a model file cannot hold, or takes other inputs.

    Examples
    --------
    >>> from sklearn.tree import DecisionTreeClassifier
    >>> table = nodoff.features("data/simulated-1-nap.edf", "bands").to_frame().dropna()
    >>> asleep = nodoff.read_hypnogram("data/simulated-1-nap.csv").at(table.pop("t")) != "W"
    >>> nodoff.from_sklearn(DecisionTreeClassifier(max_depth=3).fit(table, asleep), "bands").name
    'model'
    """
    require(site is None or montage_of(site), f"unknown site {site!r}; give a 10-20 name, or central or frontal")
    return model_of(estimator, live_set(features), name, montage_of(site or ""), sleep)
