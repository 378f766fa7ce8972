"""Converts the trees of scikit-learn and XGBoost to the runtime's arrays."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from edge.base.arrays import Floats, Integers, single
from edge.models.shapes import Activation, Trees


@dataclass(frozen=True)
class Tree:
    """One tree as its library holds it: node 0 is the root, and a leaf's left child is negative."""

    left: Integers
    right: Integers
    features: Integers
    thresholds: Floats
    values: Floats
    offset: int = 0


def join(trees: Sequence[Tree], inputs: int, bias: Any, activation: Activation) -> Trees:
    """Number all splits and all leaves in one sequence each."""
    roots = []
    parts = []
    splits = 0
    leaves = 0
    for tree in trees:
        inner = tree.left >= 0
        links = np.where(inner, splits + np.cumsum(inner) - 1, -(leaves + np.cumsum(~inner)))
        roots.append(links[0])
        children = links[tree.left[inner]], links[tree.right[inner]]
        parts.append((tree.features[inner], tree.thresholds[inner], *children, tree.values[~inner]))
        splits = splits + int(inner.sum())
        leaves = leaves + int((~inner).sum())
    features, thresholds, left, right, values = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    offsets = np.array([tree.offset for tree in trees])
    return Trees(
        inputs,
        np.array(roots),
        offsets,
        features,
        thresholds,
        left,
        right,
        single(values),
        single(bias),
        activation,
    )


def from_sklearn(estimator: Any, values: Floats, offset: int = 0) -> Tree:
    """scikit-learn compares single-precision inputs with double thresholds; rounding those down is exact."""
    tree = estimator.tree_
    nearest = tree.threshold.astype(np.float32)
    thresholds = np.where(nearest > tree.threshold, np.nextafter(nearest, np.float32(-np.inf)), nearest)
    return Tree(tree.children_left, tree.children_right, tree.feature, single(thresholds), values, offset)


def mean_of_trees(estimators: Sequence[Any], weights: Floats) -> Trees:
    """A weighted mean of classification trees' class shares."""
    trees = []
    for estimator, weight in zip(estimators, weights / weights.sum(), strict=True):
        shares = estimator.tree_.value[:, 0]
        trees.append(from_sklearn(estimator, weight * (shares if shares.shape[1] > 2 else shares[:, 1:])))
    return join(trees, estimators[0].n_features_in_, np.zeros(trees[0].values.shape[1]), Activation.IDENTITY)


def link(outputs: int) -> Activation:
    """What turns scores into probabilities."""
    return Activation.LOGISTIC if outputs == 1 else Activation.SOFTMAX


def from_gradient_boosting(estimator: Any) -> Trees:
    """A GradientBoostingClassifier that was fitted with init="zero"."""
    outputs = estimator.estimators_.shape[1]
    trees = [
        from_sklearn(tree, estimator.learning_rate * tree.tree_.value[:, 0], output)
        for stage in estimator.estimators_
        for output, tree in enumerate(stage)
    ]
    return join(trees, estimator.n_features_in_, np.zeros(outputs), link(outputs))


def from_adaboost(estimator: Any) -> Trees:
    """SAMME: each tree adds to the class that it picks, and takes equally from the others."""
    count = estimator.n_classes_
    trees = []
    for tree, weight in zip(estimator.estimators_, estimator.estimator_weights_, strict=False):
        picked = tree.tree_.value[:, 0].argmax(axis=1)[:, None] == np.arange(count)
        votes = np.where(picked, 1, -1 / (count - 1)) * weight / estimator.estimator_weights_.sum()
        trees.append(from_sklearn(tree, votes / (count - 1) if count > 2 else 2 * votes[:, 1:]))
    outputs = trees[0].values.shape[1]
    return join(trees, estimator.n_features_in_, np.zeros(outputs), link(outputs))


def from_xgboost(estimator: Any) -> Trees:
    """An XGBClassifier that was fitted with base_score=0.5, which adds nothing to any class's odds."""
    return from_booster(estimator.get_booster(), estimator.n_features_in_)


def from_booster(booster: Any, inputs: int) -> Trees:
    model = json.loads(booster.save_raw("json"))["learner"]["gradient_booster"]["model"]
    trees = []
    for tree, output in zip(model["trees"], model["tree_info"], strict=True):
        conditions = np.array(tree["split_conditions"], np.float32)  # At a leaf, its value.
        # XGBoost goes left below the threshold, which is at or below the number just under it.
        thresholds = single(np.nextafter(conditions, np.float32(-np.inf)))
        left, right, features = (np.array(tree[key]) for key in ("left_children", "right_children", "split_indices"))
        trees.append(Tree(left, right, features, thresholds, single(conditions)[:, None], output))
    outputs = max(model["tree_info"]) + 1
    return join(trees, inputs, np.zeros(outputs), link(outputs))
