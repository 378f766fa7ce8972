"""Converts a user's own fitted scikit-learn estimator to a model shape."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from edge.base.arrays import Floats, single
from edge.base.errors import InputError, require
from edge.models.evaluator import assemble
from edge.models.shapes import Activation, Dense, Kernel, KernelKind, Layer, Trees
from training.classifiers import tree_arrays
from training.classifiers.networks import MARGIN_TO_LOGIT
from training.classifiers.tree_arrays import Tree

Shape = Dense | Kernel | Trees

SCALERS = ("StandardScaler", "MinMaxScaler", "MaxAbsScaler", "RobustScaler")
CONVERTIBLE = (
    "a decision tree, a random or extra-trees forest, bagged trees, AdaBoost of trees, (Hist)GradientBoosting, "
    "XGBoost, a linear classifier, SVC with a linear, rbf or quadratic kernel, or MLPClassifier; alone or in a "
    f"Pipeline behind {', '.join(SCALERS)}"
)


def _refusal(what: str) -> InputError:
    return InputError(f"{what} cannot be converted; nodoff takes {CONVERTIBLE}")


def _kinds(estimator: Any) -> list[str]:
    """By name, so that XGBoost need not be imported."""
    return [kind.__name__ for kind in type(estimator).__mro__]


def _with_bias(trees: Trees, margin: Callable[[Floats], Any]) -> Trees:
    """Boosters start from a prior, which is what their margin has over their trees' sum."""
    origin = np.zeros((1, trees.inputs))
    our_scores = assemble(replace(trees, activation=Activation.IDENTITY)).predict(origin)
    return replace(trees, bias=single(np.ravel(margin(origin)) - our_scores[0]))


def _forest(estimator: Any) -> Trees:
    members = getattr(estimator, "estimators_", [estimator])
    if not all(hasattr(member, "tree_") and member.n_classes_ == 2 for member in members):
        raise _refusal(f"{type(estimator).__name__} of {type(members[0]).__name__}")
    trees = [tree_arrays.from_sklearn(member, member.tree_.value[:, 0, 1:] / len(members)) for member in members]
    for index, columns in enumerate(getattr(estimator, "estimators_features_", ())):
        trees[index] = replace(trees[index], features=columns[np.maximum(trees[index].features, 0)])
    return tree_arrays.join(trees, estimator.n_features_in_, np.zeros(1), Activation.IDENTITY)


def _adaboost(estimator: Any) -> Trees:
    if not hasattr(estimator.estimators_[0], "tree_"):
        raise _refusal(f"AdaBoost of {type(estimator.estimators_[0]).__name__}")
    return tree_arrays.from_adaboost(estimator)


def _gradient_boosting(estimator: Any) -> Trees:
    trees = _with_bias(tree_arrays.from_gradient_boosting(estimator), estimator.decision_function)
    gain = 2 if estimator.loss == "exponential" else 1
    return replace(trees, leaves=gain * trees.leaves, bias=gain * trees.bias)


def _histogram_boosting(estimator: Any) -> Trees:
    trees = []
    for (predictor,) in estimator._predictors:
        nodes = predictor.nodes
        left = np.where(nodes["is_leaf"], -1, nodes["left"].astype(int))
        thresholds = single(nodes["num_threshold"].clip(-1e30, 1e30))
        trees.append(Tree(left, nodes["right"], nodes["feature_idx"], thresholds, nodes["value"][:, None]))
    joined = tree_arrays.join(trees, estimator.n_features_in_, np.zeros(1), Activation.LOGISTIC)
    return _with_bias(joined, estimator.decision_function)


def _xgboost(estimator: Any) -> Trees:
    booster = estimator.get_booster()
    if (kind := json.loads(booster.save_config())["learner"]["gradient_booster"]["name"]) != "gbtree":
        raise _refusal(f"XGBoost's {kind}")
    used = booster[: getattr(estimator, "best_iteration", booster.num_boosted_rounds() - 1) + 1]
    trees = tree_arrays.from_booster(used, estimator.n_features_in_)
    return _with_bias(trees, lambda rows: estimator.predict(rows, output_margin=True, validate_features=False))


def _linear(estimator: Any) -> Dense:
    gain = 1.0 if hasattr(estimator, "predict_proba") else MARGIN_TO_LOGIT
    weights = gain * np.reshape(estimator.coef_, (1, -1))
    bias = gain * np.ravel(estimator.intercept_)
    if getattr(estimator, "loss", None) == "modified_huber":
        return Dense((Layer(single(weights / 2), single((bias + 1) / 2), Activation.CLIP),))
    return Dense((Layer(single(weights), single(bias), Activation.LOGISTIC),))


def _svm(machine: Any) -> Dense | Kernel:
    """With `probability=True`, Platt's sigmoid is folded into the weights."""
    platt = hasattr(machine, "predict_proba")
    gain, shift = (-machine._probA[0], machine._probB[0]) if platt else (MARGIN_TO_LOGIT, 0.0)
    weights = gain * machine.dual_coef_.T
    bias = single(gain * machine.intercept_ + shift)
    if machine.kernel == "linear":
        return Dense((Layer(single(weights.T @ machine.support_vectors_), bias, Activation.LOGISTIC),))
    kind = KernelKind.RBF
    gamma = float(machine._gamma)
    if machine.kernel == "poly" and machine.degree == 2 and machine.coef0 > 0:
        kind = KernelKind.QUADRATIC
        gamma = gamma / machine.coef0
        weights = weights * machine.coef0**2
    elif machine.kernel != "rbf":
        raise _refusal(f"SVC with the kernel {machine.kernel!r} (a quadratic one has degree=2 and coef0 above 0)")
    return Kernel(kind, gamma, single(machine.support_vectors_), single(weights), bias, Activation.LOGISTIC)


def _network(network: Any) -> Dense:
    """tanh(x) is 2 logistic(2x) - 1, which the layers on either side absorb."""
    tanh = network.activation == "tanh"
    layers = []
    for index, (weights, bias) in enumerate(zip(network.coefs_, network.intercepts_, strict=True)):
        last = index == len(network.coefs_) - 1
        if tanh and index:
            bias = bias - weights.sum(axis=0)
            weights = 2 * weights
        gain = 2 if tanh and not last else 1
        activation = Activation.LOGISTIC if last or tanh else Activation(network.activation)
        layers.append(Layer(single(gain * weights.T), single(gain * bias), activation))
    return Dense(tuple(layers))


_CONVERTERS: dict[str, Callable[[Any], Shape]] = {
    **dict.fromkeys(("DecisionTreeClassifier", "ForestClassifier", "BaggingClassifier"), _forest),
    **{"AdaBoostClassifier": _adaboost, "GradientBoostingClassifier": _gradient_boosting},
    **{"HistGradientBoostingClassifier": _histogram_boosting, "XGBClassifier": _xgboost},
    **{"LinearClassifierMixin": _linear, "BaseSVC": _svm, "MLPClassifier": _network},
}


def _steps(estimator: Any) -> list[Any]:
    """Pipelines and searches can hold one another."""
    if hasattr(estimator, "best_estimator_"):
        return _steps(estimator.best_estimator_)
    if hasattr(estimator, "param_grid") or hasattr(estimator, "param_distributions"):
        raise InputError(f"the {type(estimator).__name__} has no best estimator; fit it, with refit=True")
    if hasattr(estimator, "steps"):
        return [inner for _, step in estimator.steps if step not in (None, "passthrough") for inner in _steps(step)]
    return [estimator]


def split_pipeline(estimator: Any) -> tuple[list[Any], Any]:
    """The scalers and the classifier. A search stands for its best estimator."""
    steps = _steps(estimator)
    for step in steps[:-1]:
        if type(step).__name__ not in SCALERS:
            raise _refusal(f"the step {type(step).__name__}")
    if not any(kind in _CONVERTERS for kind in _kinds(steps[-1])):
        raise _refusal(type(steps[-1]).__name__)
    require(hasattr(steps[-1], "n_features_in_"), f"the {type(steps[-1]).__name__} has not been fitted")
    return steps[:-1], steps[-1]


def convert(scalers: list[Any], classifier: Any) -> tuple[Floats, Floats, Shape]:
    """The mean and scale that stand for the scalers, and a shape that gives the second class's probability."""
    probes = np.outer([0.0, 1.0], np.ones(classifier.n_features_in_))
    for scaler in scalers:
        if getattr(scaler, "clip", False):
            raise _refusal("a scaler that clips")
        probes = scaler.transform(probes)
    scale = 1 / (probes[1] - probes[0])
    converter = next(_CONVERTERS[kind] for kind in _kinds(classifier) if kind in _CONVERTERS)
    return single(-probes[0] * scale), single(scale), converter(classifier)


def complement(shape: Shape) -> Shape:
    """The shape that gives one minus this one's probability."""
    offset = 0.0 if shape.activation == Activation.LOGISTIC else 1.0
    if isinstance(shape, Dense):
        *hidden, last = shape.layers
        return Dense((*hidden, replace(last, weights=-last.weights, bias=single(offset - last.bias))))
    if isinstance(shape, Kernel):
        return replace(shape, weights=-shape.weights, bias=offset - shape.bias)
    return replace(shape, leaves=-shape.leaves, bias=offset - shape.bias)


def second_class_probability(estimator: Any, rows: Floats) -> Floats:
    if hasattr(estimator, "predict_proba"):
        return np.asarray(estimator.predict_proba(rows)[:, 1])
    return np.asarray(expit(MARGIN_TO_LOGIT * estimator.decision_function(rows)))
