"""Converts between a model and the JSON document of docs/model-file.md."""

import json
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from enum import StrEnum
from typing import Any, Protocol, TypeVar

import numpy as np

from edge.base.arrays import Floats, Integers, single
from edge.base.errors import InputError, require
from edge.features.context import Baseline, Context
from edge.features.sets import FeatureSet, live_set
from edge.models.operating_points import AlertRule, Sensitivity
from edge.models.shapes import (
    LARGEST_NUMBER,
    Activation,
    Classifier,
    Dense,
    Kernel,
    KernelKind,
    Layer,
    Member,
    Trees,
    Vote,
)
from edge.models.tasks import DetectionTask, EyesTask, StagingTask
from edge.sources.montage import Montage

FORMAT = "nodoff-model"
VERSION = 4
MAX_MODEL_MB = 64

Enumeration = TypeVar("Enumeration", bound=StrEnum)


class ModelFields(Protocol):
    """What a model file holds."""

    @property
    def name(self) -> str: ...
    @property
    def task(self) -> DetectionTask | StagingTask: ...
    @property
    def mean(self) -> Floats: ...
    @property
    def scale(self) -> Floats: ...
    @property
    def classifier(self) -> Classifier: ...
    @property
    def montage(self) -> Montage | None: ...
    @property
    def provenance(self) -> Mapping[str, Any]: ...


class CheckedObject:
    """A JSON object whose members are checked as they are read. Errors name the member."""

    def __init__(self, value: Any, path: str = "") -> None:
        require(isinstance(value, dict), f"{path or 'the top level'} must be an object")
        self.value: dict[str, Any] = value
        self._prefix = f"{path}." if path else ""

    def _get(self, key: str, kinds: tuple[type, ...], wanted: str) -> Any:
        require(key in self.value, f"{self._prefix}{key} is missing")
        require(type(self.value[key]) in kinds, f"{self._prefix}{key} must be {wanted}")
        return self.value[key]

    def has(self, key: str) -> bool:
        return self.value.get(key) is not None

    def text(self, key: str) -> str:
        return str(self._get(key, (str,), "text"))

    def texts(self, key: str) -> tuple[str, ...]:
        items = self._get(key, (list,), "a list")
        require(all(isinstance(item, str) for item in items), f"{self._prefix}{key} must be a list of texts")
        return tuple(items)

    def flag(self, key: str) -> bool:
        return bool(self._get(key, (bool,), "true or false"))

    def whole(self, key: str) -> int:
        return int(self._get(key, (int,), "a whole number"))

    def number(self, key: str) -> float:
        number = self._get(key, (int, float), "a number")
        require(abs(number) <= LARGEST_NUMBER, f"{self._prefix}{key} is not finite or too large")
        return float(number)

    def choice(self, key: str, choices: type[Enumeration]) -> Enumeration:
        text = self.text(key)
        require(text in tuple(choices), f"{self._prefix}{key} is {text!r}; choose from {', '.join(choices)}")
        return choices(text)

    def child(self, key: str) -> "CheckedObject":
        return CheckedObject(self._get(key, (dict,), "an object"), self._prefix + key)

    def children(self, key: str) -> list["CheckedObject"]:
        return [
            CheckedObject(item, f"{self._prefix}{key}[{i}]") for i, item in enumerate(self._get(key, (list,), "a list"))
        ]

    def _array(self, key: str, kinds: set[type], wanted: str, limit: float) -> Floats:
        items = self._get(key, (list,), "a list")
        rows = items if items and isinstance(items[0], list) else [items]
        regular = all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows)
        problem = f"{self._prefix}{key} must be a rectangular array of {wanted}"
        require(regular and all(set(map(type, row)) <= kinds for row in rows), problem)
        try:
            array = np.array(items, np.float64)
        except OverflowError:
            array = np.array(np.inf)
        require(
            (np.abs(array) <= limit).all(),
            f"{self._prefix}{key} holds a number that is not finite or too large",
        )
        return array

    def numbers(self, key: str) -> Floats:
        return single(self._array(key, {int, float}, "numbers", LARGEST_NUMBER))

    def indices(self, key: str) -> Integers:
        return self._array(key, {int}, "whole numbers", 2**30).astype(np.int64)


def _read_member(source: CheckedObject) -> Member:
    shape = source.text("shape")
    if shape == "dense":
        return Dense(
            tuple(
                Layer(layer.numbers("weights"), layer.numbers("bias"), layer.choice("activation", Activation))
                for layer in source.children("layers")
            )
        )
    require(
        shape in ("trees", "kernel"),
        f"unknown shape {shape!r}; choose trees, dense, kernel, or one vote of those",
    )
    bias = source.numbers("bias")
    activation = source.choice("activation", Activation)
    if shape == "kernel":
        kind = source.choice("kind", KernelKind)
        gamma = source.number("gamma")
        return Kernel(kind, gamma, source.numbers("vectors"), source.numbers("weights"), bias, activation)
    links = {key: source.indices(key) for key in ("roots", "offsets", "features", "left", "right")}
    thresholds = source.numbers("thresholds")
    leaves = source.numbers("leaves")
    return Trees(
        source.whole("inputs"),
        thresholds=thresholds,
        leaves=leaves,
        bias=bias,
        activation=activation,
        **links,
    )


def _read_classifier(source: CheckedObject) -> Classifier:
    if source.text("shape") == "vote":
        return Vote(tuple(map(_read_member, source.children("members"))), source.numbers("weights"))
    return _read_member(source)


def _read_live_set(source: CheckedObject) -> FeatureSet:
    features = live_set(source.text("set"))
    if features.context is None:
        return features
    context = source.child("context")
    baselines = tuple(Baseline(b.number("time_s"), b.number("wake_power")) for b in context.children("baselines"))
    guarded = context.has("guarded") and context.flag("guarded")  # Versions 1 to 3 have no guard.
    return replace(features, context=Context(context.number("fast_s"), context.number("slow_s"), baselines, guarded))


def _read_rule(source: CheckedObject) -> AlertRule:
    """Version 1 has no sequential rules, and versions 1 and 2 say nothing of answers. Those get the defaults."""
    required = ("on", "off", "drowsy", "smoothing_s", "hold_s")
    names = [field.name for field in fields(AlertRule) if field.name in required or source.has(field.name)]
    return AlertRule(**{name: source.number(name) for name in names})


def _read_eyes(source: CheckedObject) -> EyesTask:
    classifier = _read_member(source.child("classifier"))
    if not isinstance(classifier, Trees):
        raise InputError("the eyes' classifier must be trees")
    thresholds = source.child("thresholds")
    return EyesTask(classifier, {level: thresholds.number(level) for level in Sensitivity})


def _read_task(source: CheckedObject) -> DetectionTask | StagingTask:
    if source.has("staging"):
        staging = source.child("staging")
        return StagingTask(
            source.child("features").value,
            staging.text("scheme"),
            staging.texts("classes"),
            staging.number("epoch_s"),
            staging.numbers("transitions") if staging.has("transitions") else None,
        )
    alert = source.child("alert")
    rules = {level: _read_rule(alert.child(level)) for level in Sensitivity}
    eyes = _read_eyes(source.child("eyes")) if source.has("eyes") else None
    return DetectionTask(_read_live_set(source.child("features")), rules, eyes)


def from_document(document: Any) -> dict[str, Any]:
    """Check a parsed JSON document, and give the fields of its model."""
    source = CheckedObject(document)
    require(document.get("format") == FORMAT, f'its "format" is not "{FORMAT}"')
    version = source.whole("version")
    if version > VERSION:
        raise InputError(
            f"it has format version {version}, which is newer than this release reads ({VERSION}); upgrade nodoff"
        )
    require(version >= 1, f"there is no format version {version}")
    scaling = source.child("scaling")
    return {
        "name": source.text("name"),
        "task": _read_task(source),
        "mean": scaling.numbers("mean"),
        "scale": scaling.numbers("scale"),
        "classifier": _read_classifier(source.child("classifier")),
        "montage": source.choice("montage", Montage) if source.has("montage") else None,
        "provenance": source.child("provenance").value,
    }


def _plain(value: Any) -> Any:
    """JSON data for a part of a classifier. A number gets the fewest digits that keep its single precision."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f":
            value = value.astype(np.float32).astype(str).astype(np.float64)
        return value.tolist()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Classifier | Layer):
        shape = {} if isinstance(value, Layer) else {"shape": type(value).__name__.lower()}
        return shape | {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    return value


def to_document(model: ModelFields) -> dict[str, Any]:
    """The JSON document, with the short parts first."""
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "name": model.name,
        "montage": model.montage,
    }
    document["provenance"] = dict(model.provenance)
    task = model.task
    if isinstance(task, DetectionTask):
        context = {"context": asdict(task.features.context)} if task.features.context else {}
        document["features"] = {"set": task.features.name, **context}
        document["alert"] = {level: asdict(rule) for level, rule in task.rules.items()}
    else:
        document["features"] = dict(task.features)
        document["staging"] = {
            key: _plain(getattr(task, key)) for key in ("scheme", "classes", "epoch_s", "transitions")
        }
    document["scaling"] = {"mean": _plain(model.mean), "scale": _plain(model.scale)}
    document["classifier"] = _plain(model.classifier)
    if isinstance(task, DetectionTask) and task.eyes:
        document["eyes"] = {"thresholds": dict(task.eyes.thresholds), "classifier": _plain(task.eyes.classifier)}
    return document


def model_text(model: ModelFields) -> str:
    """The file's content: one top-level member on each line."""
    members = (
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'), allow_nan=False)}"
        for key, value in to_document(model).items()
    )
    return "{\n" + ",\n".join(members) + "\n}\n"
