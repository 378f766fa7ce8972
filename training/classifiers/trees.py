"""Fits decision trees and their ensembles."""

import math
import threading
from typing import Any

import numpy as np
from sklearn.ensemble import (
    AdaBoostClassifier,
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.tree import DecisionTreeClassifier

from edge.base.errors import InputError
from edge.models.shapes import MAX_TREE_DEPTH, Trees
from training.classifiers import tree_arrays
from training.classifiers.training_set import Settings, TrainingSet

_IMPORTING = threading.Lock()


def _within_budget(problem: TrainingSet, settings: Settings, trees_per_round: int = 1) -> dict[str, Any]:
    """The settings with fewer or smaller trees, if the problem limits the size."""
    fitted = dict(settings) | {"random_state": problem.seed}
    fitted["max_depth"] = min(settings.get("max_depth") or MAX_TREE_DEPTH, MAX_TREE_DEPTH)
    if problem.max_numbers is None:
        return fitted
    total = problem.max_numbers / (4 + problem.outputs / trees_per_round) / trees_per_round
    leaves = min(2 ** fitted["max_depth"], settings.get("max_leaf_nodes") or len(problem.classes))
    rounds = 1
    if "n_estimators" in settings:  # Give up depth and trees together, but keep trees of 8 leaves or so.
        rounds = min(settings["n_estimators"], round(max(total / leaves, min(math.sqrt(total / 2), total / 8), 1)))
        fitted["n_estimators"] = rounds
    return fitted | {"max_leaf_nodes": max(2, min(leaves, int(total / rounds)))}


def fit_tree(problem: TrainingSet, settings: Settings) -> Trees:
    tree = DecisionTreeClassifier(**_within_budget(problem, settings)).fit(problem.inputs, problem.classes)
    return tree_arrays.mean_of_trees([tree], np.ones(1))


def _fit_ensemble(kind: Any, problem: TrainingSet, settings: Settings) -> Trees:
    forest = kind(**_within_budget(problem, settings)).fit(problem.inputs, problem.classes)
    return tree_arrays.mean_of_trees(forest.estimators_, np.ones(len(forest.estimators_)))


def fit_forest(problem: TrainingSet, settings: Settings) -> Trees:
    return _fit_ensemble(RandomForestClassifier, problem, settings)


def fit_extra_trees(problem: TrainingSet, settings: Settings) -> Trees:
    return _fit_ensemble(ExtraTreesClassifier, problem, settings)


def fit_boosted(problem: TrainingSet, settings: Settings) -> Trees:
    booster = GradientBoostingClassifier(init="zero", **_within_budget(problem, settings, problem.outputs))
    return tree_arrays.from_gradient_boosting(booster.fit(problem.inputs, problem.classes))


def _load_xgboost() -> Any:
    """One thread at a time: a thread that waits on another's failing import is given the half-made module."""
    try:
        with _IMPORTING:
            import xgboost
    except (ValueError, OSError):  # Its own error for a library that it cannot load is a ValueError.
        raise InputError(
            "XGBoost cannot load; on a Mac, run brew install libomp, or use the classifier boosted"
        ) from None
    return xgboost


def fit_xgboost(problem: TrainingSet, settings: Settings) -> Trees:
    xgboost = _load_xgboost()
    fitted = _within_budget(problem, settings, problem.outputs)
    if "max_leaf_nodes" in fitted:
        fitted |= {"max_leaves": fitted.pop("max_leaf_nodes"), "grow_policy": "lossguide"}
    if "min_child_weight" in fitted:  # It is meant for a full set of rows, and would leave a small one no split.
        fitted["min_child_weight"] = min(fitted["min_child_weight"], len(problem.classes) / 1000)
    booster = xgboost.XGBClassifier(base_score=0.5, n_jobs=1, **fitted)
    return tree_arrays.from_xgboost(booster.fit(problem.inputs, problem.classes))


def fit_adaboost(problem: TrainingSet, settings: Settings) -> Trees:
    fitted = _within_budget(problem, settings)
    rounds = fitted.pop("n_estimators")
    booster = AdaBoostClassifier(DecisionTreeClassifier(**fitted), n_estimators=rounds, random_state=problem.seed)
    return tree_arrays.from_adaboost(booster.fit(problem.inputs, problem.classes))


def fit_rusboost(problem: TrainingSet, settings: Settings) -> Trees:
    """RUSBoost (Seiffert et al. 2010): AdaBoost.M2, with every class cut to the rarest one's size each round."""
    fitted = _within_budget(problem, settings)
    rounds = fitted.pop("n_estimators")
    rate = fitted.pop("learning_rate")
    rng = np.random.default_rng(problem.seed)
    members = [np.flatnonzero(problem.classes == label) for label in range(problem.class_count)]
    true = problem.classes[:, None] == np.arange(problem.class_count)
    weights = (~true).astype(np.float64)  # One for each pair of a row and a wrong class.
    trees = []
    says = []
    for _ in range(rounds):
        weights /= weights.sum()
        rows = np.concatenate([rng.choice(of_class, min(map(len, members)), replace=False) for of_class in members])
        tree = DecisionTreeClassifier(**fitted)
        tree.fit(problem.inputs[rows], problem.classes[rows], sample_weight=weights[rows].sum(axis=1) * len(true))
        shares = tree.predict_proba(problem.inputs)
        margins = shares[true][:, None] - shares
        loss = np.clip((weights * (1 - margins)).sum() / 2, 1e-6, 0.499)
        trees.append(tree)
        says.append(rate * math.log((1 - loss) / loss))
        weights *= np.exp(-says[-1] * (1 + margins) / 2)
    return tree_arrays.mean_of_trees(trees, np.array(says))
