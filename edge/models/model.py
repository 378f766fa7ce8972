"""A model: feature settings, scaling, a classifier, and what its output means."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edge.base.arrays import Floats
from edge.base.errors import InputError, require
from edge.base.files import write_text
from edge.base.options import Option
from edge.models.evaluator import Program, assemble
from edge.models.importance import importance_shares, typical_inputs
from edge.models.operating_points import AWAKE_BACKOFF_S
from edge.models.schema import MAX_MODEL_MB, model_text
from edge.models.shapes import Classifier, check_array
from edge.models.tasks import DetectionTask, StagingTask
from edge.sources.montage import Montage


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A detector or a stager. Get one from `load_model`, `train`, `adapt` or `from_sklearn`.

    Attributes
    ----------
    name : str
        What messages call it.
    task : DetectionTask or StagingTask
        Its feature set, and its alert rules or its classes.
    mean, scale : numpy.ndarray
        The classifier sees (inputs - mean) / scale.
    classifier : Classifier
        Trees, a network, an SVM or a vote, as plain arrays.
    montage : Montage or None
        The electrodes that it is meant for.
    provenance : mapping
        Notes on how it was made, which change no result.

    Examples
    --------
    >>> nodoff.load_model("frontal")
    <Model frontal: xgboost, detects sleep from trend, for frontal channels>
    """

    name: str
    task: DetectionTask | StagingTask
    mean: Floats
    scale: Floats
    classifier: Classifier
    montage: Montage | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_array("the scaling's mean", self.mean, self.classifier.inputs)
        check_array("the scaling's scale", self.scale, self.classifier.inputs)
        require((self.scale >= 1e-30).all(), "the scaling's scale must be positive")
        outputs = 1
        if isinstance(self.task, DetectionTask):
            inputs = len(self.task.features.input_names)
            problem = f"the feature set gives {inputs} inputs, but the classifier takes {self.classifier.inputs}"
            require(inputs == self.classifier.inputs, problem)
        else:
            outputs = len(self.task.classes) if len(self.task.classes) > 2 else 1
        problem = f"the classifier has {self.classifier.outputs} outputs, where its task needs {outputs}"
        require(outputs == self.classifier.outputs, problem)

    def __repr__(self) -> str:
        task = self.task
        job = (
            f"detects sleep from {task.features.name}"
            if isinstance(task, DetectionTask)
            else f"stages as {task.scheme}"
        )
        fitted = self.provenance.get("classifier", type(self.classifier).__name__.lower())
        return f"<Model {self.name}: {fitted}, {job}, for {self.montage or 'any'} channels>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model's file, whole or not at all.

        Parameters
        ----------
        path : path
            The JSON file to write.

        Raises
        ------
        InputError
            If the file cannot be written, or would be over 64 MB.

        Examples
        --------
        >>> nodoff.load_model("frontal").save("copy.json")
        """
        text = model_text(self)
        if len(text) > MAX_MODEL_MB * 1_000_000:
            raise InputError(
                f"it takes {len(text) / 1e6:.0f} MB, over the limit of {MAX_MODEL_MB}; use {Option.MAX_KB}"
            )
        write_text(Path(path), text)

    @cached_property
    def program(self) -> Program:
        """The classifier as the compiled evaluator runs it."""
        return assemble(self.classifier, self.mean, self.scale)

    def require_detection(self) -> DetectionTask:
        """Return the task of a live detector, or raise InputError."""
        if not isinstance(self.task, DetectionTask):
            raise InputError(
                f"the model {self.name!r} stages whole nights: use it with `nodoff stage`. "
                "A live model has one of the feature sets rolling, trend, spectrum, bands or epoch"
            )
        return self.task

    def guarded(self) -> "Model":
        """Return this detector guarded against repeated dozes and gaps, as those of release 0.3.0 are not."""
        task = self.require_detection()
        rules = {
            level: replace(rule, awake_backoff_s=min(AWAKE_BACKOFF_S, rule.backoff_s))
            for level, rule in task.rules.items()
        }
        return replace(self, task=replace(task, features=task.features.guarded(), rules=rules))

    @property
    def has_eyes(self) -> bool:
        """Whether it also watches the eyelids."""
        return isinstance(self.task, DetectionTask) and self.task.eyes is not None

    def with_eyes_of(self, other: "Model") -> "Model":
        """Return this detector with another's classifier of the eyelids, such as `load_model("frontal")`'s."""
        return replace(self, task=replace(self.require_detection(), eyes=other.require_detection().eyes))

    def importance(self, inputs: ArrayLike | None = None) -> dict[str, float]:
        """Say which of a detector's inputs matter.

        Parameters
        ----------
        inputs : array or frame, optional
            Rows of its inputs to measure on, as `nodoff.features` gives them. By default, rows with the spread of
            those that it was fitted to.

        Returns
        -------
        dict
            Each input's share of how far the probability moves when that input is shuffled, the largest first.

        Raises
        ------
        InputError
            If the model is a stager, or the rows are not its inputs.

        Examples
        --------
        >>> round(sum(nodoff.load_model("frontal").importance().values()), 6)
        1.0
        """
        features = self.require_detection().features
        names = features.input_names
        rows = typical_inputs(features, self.mean, self.scale) if inputs is None else np.asarray(inputs, np.float64)
        fits = rows.ndim == 2 and rows.shape[1] == len(names) and np.isfinite(rows).all(axis=1).sum() > 1
        require(fits, f"inputs must be two or more whole rows of the {len(names)} inputs of the set {features.name}")
        return importance_shares(lambda some: self.program.predict(some)[:, 0], rows, names)

    def require_staging(self) -> StagingTask:
        """Return the task of a stager, or raise InputError."""
        if not isinstance(self.task, StagingTask):
            raise InputError(f"the model {self.name!r} detects sleep onset: use it with `nodoff detect`")
        return self.task
