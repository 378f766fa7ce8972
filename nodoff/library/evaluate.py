"""`nodoff.evaluate` and `nodoff.compare`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from edge.base.errors import InputError, require, warn
from edge.base.files import check_output, write_text
from edge.base.options import Option
from edge.base.text import printable
from edge.decision.detector_setup import load_detection_model
from edge.models.model import Model
from edge.models.operating_points import Sensitivity, SensitivityName
from edge.models.storage import load_model
from nodoff.library.choices import ClassifierName, CompareOnlyName, Estimator, ProtocolName
from nodoff.library.options import Sources, TrainKeywords, choices_of, classifier_of, data_of
from nodoff.library.progress import PathLike, Progress, collect_warnings, progress_callback
from nodoff.library.results import ReprMixin, data_frame
from nodoff.packages import require_extra
from training.classifiers.own_estimator import OwnEstimator
from training.data.entry import ManifestEntry
from training.data.spreadsheet import is_frame
from training.data.studies.labels import Episodes
from training.detection.job import chance_caveat
from training.eyes.episode_scores import eyes_in_wake, score_episodes
from training.job_factory import choose_recipe, recipes_to_compare
from training.reports.result_tables import episode_tables, eyes_sentence, results_text
from training.runs import ValidationPlan, model_of_trials, score_model, validate_recipes
from training.validation.confidence_intervals import Estimate, Metrics
from training.validation.cross_validation import Predictions, Results, gather, rules_of
from training.validation.folds import SplitProtocol
from training.validation.workers import on_cluster

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_OF_READING = {"channel", "labels", "codes", "scorer", "seed", "rating_thresholds", "reaction_thresholds"}


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(ReprMixin, Mapping[str, float | None]):
    """What `evaluate` or `compare` measured.

    It maps each figure's name to its value, for the first model. A wrong name raises KeyError.

    Attributes
    ----------
    warnings : sequence of str
        Caveats about the data.

    Examples
    --------
    >>> "roc_area" in nodoff.evaluate("data/recordings.csv", "central")
    True
    """

    _predictions: Sequence[Predictions]
    _side_by_side: bool
    warnings: Sequence[str]
    _eyes: Metrics | None = None

    @cached_property
    def results(self) -> list[Results]:
        """Every figure with its interval: overall, by data set, by subject, and at each sensitivity."""
        return [self._with_eyes(gather(predictions)) for predictions in self._predictions]

    def _with_eyes(self, results: Results) -> Results:
        if self._eyes is None:
            return results
        return replace(results, overall=results.overall.beside(self._eyes))

    @cached_property
    def _brief(self) -> list[Results]:
        return [
            self._with_eyes(gather(predictions, by_subject=False, sensitivities=not self._side_by_side))
            for predictions in self._predictions
        ]

    @property
    def figures(self) -> Mapping[str, Estimate]:
        """The first model's figures, each with its interval."""
        return self._brief[0].overall.figures

    def __getitem__(self, name: str) -> float | None:
        if name not in self.figures:
            raise KeyError(f"there is no figure {name!r}; choose from {', '.join(self.figures)}")
        return self.figures[name].value

    def __iter__(self) -> Iterator[str]:
        return iter(self.figures)

    def __len__(self) -> int:
        return len(self.figures)

    __hash__ = object.__hash__

    def __str__(self) -> str:
        return self.text()

    def text(self, *, details: bool = False) -> str:
        """Return the leading table, or with `details` all of them."""
        text = results_text(self._brief, side_by_side=self._side_by_side, details=details)
        return f"{text}\n\n{eyes_sentence(self._eyes)}" if self._eyes else text

    def to_json(self) -> dict[str, Any]:
        """What the command's --json prints."""
        return (
            {result.title: result.to_json() for result in self.results}
            if self._side_by_side
            else self.results[0].to_json()
        )

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas table with a row for each model and group of recordings, and a column for each figure."""
        rows = [
            {"model": result.title, "group": group, **{name: figure.value for name, figure in score.figures.items()}}
            for result in self._brief
            for group, score in {
                **result.datasets,
                "out of bed": result.out_of_bed,
                "clips joined": result.joined_clips,
                "all": result.overall,
            }.items()
            if score
        ]
        return data_frame({name: [row.get(name) for row in rows] for name in rows[-1]})

    def plot(self) -> "Figure":
        """A Matplotlib figure of the curves."""
        from training.reports.curves import curves

        return curves(self._predictions)

    def report(self, path: PathLike, *, progress: Progress = False) -> None:
        """Write the tables and curves as one HTML file that works offline.

        Parameters
        ----------
        path : path
            The file to write.
        progress : bool or callable
            Print progress to standard error, or pass each line to this function.

        Raises
        ------
        InputError
            If the file cannot be written, or would replace an input.

        Examples
        --------
        >>> nodoff.evaluate("data/recordings.csv", "central").report("central.html")
        """
        from training.reports.documents import evaluation_report

        entries = [outcome.recording.entry for outcome in self._predictions[0].outcomes]
        check_output(Path(path), *(file for entry in entries for file in entry.files))
        write_text(
            Path(path), evaluation_report(self._predictions, self.results, self.warnings, progress_callback(progress))
        )


@dataclass(frozen=True, eq=False, repr=False)
class _EpisodeEvaluation(Evaluation):
    """Episodes are scored by running the whole detector, so there are results and no predictions."""

    _scored: Sequence[Results] = ()
    _inputs: Sequence[Path] = ()

    @cached_property
    def results(self) -> list[Results]:
        return list(self._scored)

    @cached_property
    def _brief(self) -> list[Results]:
        return self.results

    def text(self, *, details: bool = False) -> str:
        (results,) = self.results
        heading = f"{printable(results.title)}: {results.protocol}. Brackets give 95 % intervals."
        tables = episode_tables(results)
        return "\n\n".join([heading, *(table.text() for table in (tables if details else tables[:1]))])

    def plot(self) -> "Figure":
        from training.reports.curves import episode_bars

        return episode_bars(self.results[0])

    def report(self, path: PathLike, *, progress: Progress = False) -> None:
        from training.reports.documents import episode_report

        check_output(Path(path), *self._inputs)
        write_text(Path(path), episode_report(self.results[0], self.warnings))


def _plan(protocol: str | None, folds: int | None, external: Sources | None, options: TrainKeywords) -> ValidationPlan:
    require(
        protocol in (None, *SplitProtocol), f"unknown protocol {protocol!r}; choose from {', '.join(SplitProtocol)}"
    )
    return ValidationPlan(
        SplitProtocol(protocol or SplitProtocol.SUBJECTS),
        folds,
        None if external is None else data_of(external, options),
    )


def _is_given(value: object) -> bool:
    """An estimator or a frame cannot be asked whether it is true."""
    return hasattr(value, "fit") or is_frame(value) or bool(value)


def _are_scored_whole(entries: Sequence[ManifestEntry], model: object) -> bool:
    """Episodes are, with the eyes, unless a data set's folder is given with no model: that is cross-validated."""
    wants_folds = model is None and any(entry.found for entry in entries)
    return not wants_folds and all(isinstance(entry.study, Episodes) for entry in entries)


def _warn_of_chance(everything: Sequence[Predictions]) -> None:
    for predictions in everything:
        if rules_of(predictions.outcomes):
            score = predictions.job.score(predictions.outcomes, predictions.sensitivity, intervals=False)
            if chance := chance_caveat(score, of_study=True):
                warn(f"{predictions.title}: {chance}")


def _at(sensitivity: str) -> Sensitivity:
    require(sensitivity in tuple(Sensitivity), f"unknown sensitivity {sensitivity!r}; choose low, normal or high")
    return Sensitivity(sensitivity)


def evaluate(
    data: Sources,
    model: Model | PathLike | None = None,
    *,
    protocol: ProtocolName | None = None,
    folds: int | None = None,
    external: Sources | None = None,
    sensitivity: SensitivityName = "normal",
    cluster: str | None = None,
    progress: Progress = False,
    **options: Unpack[TrainKeywords],
) -> Evaluation:
    """Score a model on scored recordings, or cross-validate the whole of `train`.

    Parameters
    ----------
    data : path, pandas.DataFrame or a sequence of them
        Manifests, folders of a known data set, or feature tables.
    model : Model, path or bundled name, optional
        A finished model to score. Without one, each fold fits a model and sets its thresholds.
    protocol : {"subjects", "datasets", "blocks", "shuffled"}, optional
        How the folds are split. Only "subjects", the default, and "datasets" test on unseen people.
    folds : int, optional
        The number of folds. By default, 5.
    external : path or sequence of paths, optional
        More data, to score with a fit to all of `data`.
    sensitivity : {"low", "normal", "high"}
        The operating point of the headline figures.
    cluster : str, optional
        The address of a Dask scheduler whose workers do the fitting.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.
    **options
        The options of `train` that say how to read the data and how to fit.

    Returns
    -------
    Evaluation
        The figures, with their intervals.

    Raises
    ------
    InputError
        If the data cannot be read, or an option of fitting is given with a `model`.

    Examples
    --------
    >>> evaluation = nodoff.evaluate("data/recordings.csv", "central")
    >>> evaluation["roc_area"] > 0.9
    True
    """
    level = _at(sensitivity)
    tell = progress_callback(progress)
    with collect_warnings() as caveats, require_extra(), on_cluster(cluster):
        entries = data_of(data, options).entries()
        given = {**options, "protocol": protocol, "folds": folds, "external": external}
        given["augment"] = given.get("augment") is False
        extra = [name for name, value in given.items() if name not in _OF_READING and _is_given(value)]
        if not extra and _are_scored_whole(entries, model):
            results = score_episodes(entries, load_detection_model(model), level)
            inputs = [file for entry in entries for file in entry.files]
            return _EpisodeEvaluation([], False, caveats, _scored=[results], _inputs=inputs)
        eyes = None
        if model is None and not extra and (model := model_of_trials(entries)):
            tell(f"these are one wearer's trials, so this scores the model {model.name} and fits nothing")
        if model is None:
            recipes = [choose_recipe(choices_of(options), entries)]
            plan = _plan(protocol, folds, external, options)
            (predictions,) = validate_recipes(entries, recipes, plan, tell, calibrate=True)
            _warn_of_chance([predictions])
        elif extra:
            raise InputError(
                f"{Option.MODEL} scores a finished model, so it takes no option of fitting or folds ({extra[0]})"
            )
        else:
            model = model if isinstance(model, Model) else load_model(model)
            predictions = score_model(entries, model, tell)
            eyes = eyes_in_wake([outcome.recording for outcome in predictions.outcomes], model, level)
    return Evaluation([replace(predictions, sensitivity=level)], False, caveats, eyes)


def compare(
    data: Sources,
    classifiers: Sequence[ClassifierName | CompareOnlyName | Estimator] = (),
    *,
    selections: bool = False,
    protocol: ProtocolName | None = None,
    folds: int | None = None,
    external: Sources | None = None,
    sensitivity: SensitivityName = "normal",
    cluster: str | None = None,
    progress: Progress = False,
    **options: Unpack[TrainKeywords],
) -> Evaluation:
    """Cross-validate several classifiers on the same folds and rows.

    Parameters
    ----------
    data : path, pandas.DataFrame or a sequence of them
        Manifests, folders of a known data set, or feature tables.
    classifiers : sequence of str or scikit-learn estimators
        Their names, or your own. By default, those that suit the feature set.
    selections : bool
        Also try each with every way to select inputs.
    protocol : {"subjects", "datasets", "blocks", "shuffled"}, optional
        How the folds are split. Only "subjects", the default, and "datasets" test on unseen people.
    folds : int, optional
        The number of folds. By default, 5.
    external : path or sequence of paths, optional
        More data, to score with a fit to all of `data`.
    sensitivity : {"low", "normal", "high"}
        The operating point of the headline figures.
    cluster : str, optional
        The address of a Dask scheduler whose workers do the fitting.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.
    **options
        The options of `train` that say how to read the data and how to fit.

    Returns
    -------
    Evaluation
        Their figures, side by side.

    Raises
    ------
    InputError
        If the data cannot be read, or a classifier is unknown.

    Examples
    --------
    >>> table = nodoff.compare("data/recordings.csv", ["tree", "lda"], folds=2, augment=False).to_frame()
    >>> table["model"].unique().tolist()
    ['tree', 'lda']
    """
    level = _at(sensitivity)
    plan = _plan(protocol, folds, external, options)
    require(not hasattr(classifiers, "fit"), "classifiers takes a list; put the estimator in one")
    with collect_warnings() as caveats, require_extra(), on_cluster(cluster):
        entries = data_of(data, options).entries()
        choices = choices_of(options)
        listed = [classifier_of(classifier) for classifier in classifiers]
        if isinstance(choices.classifier, OwnEstimator):
            listed = [choices.classifier, *listed]
        recipes = recipes_to_compare(entries, choices, listed, selections)
        everything = validate_recipes(entries, recipes, plan, progress_callback(progress), calibrate=False)
        _warn_of_chance(everything)
    return Evaluation([replace(predictions, sensitivity=level) for predictions in everything], True, caveats)
