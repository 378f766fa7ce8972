"""Every classifier by name, with its default settings."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.metrics import balanced_accuracy_score
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier

from edge.base.errors import InputError
from training.classifiers import kernels, networks, trees, votes
from training.classifiers.swarm import SWARM
from training.classifiers.training_set import Predictor, Settings, TrainingSet, Unstorable, predict

TUNING_SHARE = 0.1
MIN_TUNING_ROWS = 600


@dataclass(frozen=True)
class ClassifierSpec:
    """How one classifier is fitted. `max_rows` keeps the time of a fit in bounds, and `grid` is for --tune."""

    fitter: Callable[[TrainingSet, Settings], Predictor]
    max_rows: int
    settings: Settings = field(default_factory=dict)
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    two_classes_only: bool = False
    storable: bool = True

    def fit(self, problem: TrainingSet) -> Predictor:
        problem = problem.first(self.max_rows)
        key = (self.fitter, tuple(self.settings.items()), problem.max_numbers)
        if key not in problem.fits:
            problem.fits[key] = self.fitter(problem, self.settings)
        fitted: Predictor = problem.fits[key]
        return fitted

    def tuned(self, problem: TrainingSet) -> "ClassifierSpec":
        """The grid's best settings by balanced accuracy, searched on a tenth of the rows."""
        part = problem.first(min(self.max_rows, max(MIN_TUNING_ROWS, int(TUNING_SHARE * len(problem.classes)))))
        held_out = part.held_out(0.3)
        if not held_out.any():
            return self
        training = part.subset(~held_out)
        testing = part.subset(held_out)

        def score(method: ClassifierSpec) -> float:
            guesses = predict(method.fit(training), testing.inputs).argmax(axis=1)
            return float(balanced_accuracy_score(testing.classes, guesses))

        choices = (dict(zip(self.grid, values, strict=True)) for values in itertools.product(*self.grid.values()))
        return max((replace(self, settings={**self.settings, **choice}) for choice in choices), key=score)


def _unstorable(kind: Any, max_rows: int, settings: Settings) -> ClassifierSpec:
    def fit(problem: TrainingSet, chosen: Settings) -> Predictor:
        return Unstorable(kind(**chosen).fit(problem.inputs, problem.classes))

    return ClassifierSpec(fit, max_rows, settings, storable=False)


def _voters() -> list[votes.Fitter]:
    return [METHODS[name].fit for name in VOTERS]


VOTERS = ("slp", "mlp", "svm-regression", "svm-weighted", "xgboost")
PAPER_DETECTORS = (*VOTERS, "vote", "weighted-vote")
_SVM = {"gamma": 0.1, "cost": 1.0}
_SVM_GRID = {"gamma": (0.001, 0.01, 0.1, 1.0), "cost": (0.1, 1.0, 10.0, 100.0)}
_TREE_GRID = {"max_depth": (2, 6, 12, 70), "min_samples_leaf": (4, 20)}
_BOOST_GRID = {"max_depth": (3, 5, 7), "learning_rate": (0.05, 0.15, 0.3)}
_SPLITS = {"min_samples_split": 2, "max_features": "sqrt"}

METHODS: dict[str, ClassifierSpec] = {
    "network": ClassifierSpec(
        networks.fit_network,
        200_000,
        {"members": 3, "hidden": 8, "alpha": 0.6, "learning_rate": 0.004, "steps": 2000},
        {"alpha": (0.1, 0.6, 3.0)},
    ),
    "tree": ClassifierSpec(trees.fit_tree, 100_000, {"max_depth": 8, "min_samples_leaf": 20}, _TREE_GRID),
    "forest": ClassifierSpec(
        trees.fit_forest,
        60_000,
        {"n_estimators": 40, "max_depth": 6, "min_samples_leaf": 20, **_SPLITS},
        _TREE_GRID,
    ),
    "extra-trees": ClassifierSpec(
        trees.fit_extra_trees,
        60_000,
        {"n_estimators": 40, "max_depth": 8, "min_samples_leaf": 20, **_SPLITS},
        _TREE_GRID,
    ),
    "bagged-trees": ClassifierSpec(
        trees.fit_forest,
        30_000,
        {"n_estimators": 30, "max_depth": 0, "min_samples_leaf": 1, "max_features": 1.0},
        _TREE_GRID,
    ),
    "boosted": ClassifierSpec(
        trees.fit_boosted,
        30_000,
        {"n_estimators": 60, "max_depth": 4, "learning_rate": 0.15, "max_features": "sqrt"},
        _BOOST_GRID,
    ),
    "xgboost": ClassifierSpec(
        trees.fit_xgboost, 100_000, {"n_estimators": 40, "max_depth": 5, "learning_rate": 0.15}, _BOOST_GRID
    ),
    "adaboost": ClassifierSpec(trees.fit_adaboost, 20_000, {"n_estimators": 50, "max_depth": 1}),
    "rusboost": ClassifierSpec(
        trees.fit_rusboost, 30_000, {"n_estimators": 30, "max_leaf_nodes": 21, "learning_rate": 0.1}
    ),
    "logistic": ClassifierSpec(networks.fit_logistic, 100_000, {"C": 1.0}, {"C": (0.001, 0.03, 1.0)}),
    "lda": ClassifierSpec(networks.fit_lda, 200_000, {"shrinkage": 0.01}),
    "linear-svm": ClassifierSpec(networks.fit_linear_svm, 100_000, {"cost": 0.1}, {"cost": (0.001, 0.01, 0.1, 1.0)}),
    "rbf-svm": ClassifierSpec(kernels.fit_rbf_svm, 8000, {"gamma": 0.0, "cost": 1.0}, _SVM_GRID),
    "quadratic-svm": ClassifierSpec(
        kernels.fit_quadratic_svm, 8000, {"gamma": 0.0, "cost": 1.0}, {"cost": (0.1, 1.0, 10.0)}
    ),
    "slp": ClassifierSpec(networks.fit_slp, 20_000, SWARM, two_classes_only=True),
    "mlp": ClassifierSpec(
        networks.fit_mlp, 20_000, {"hidden1": 46, "hidden2": 10, "steps": 200}, two_classes_only=True
    ),
    "svm-regression": ClassifierSpec(
        kernels.fit_regression_svm, 8000, {**_SVM, "epsilon": 0.1}, _SVM_GRID, two_classes_only=True
    ),
    "svm-weighted": ClassifierSpec(
        kernels.fit_weighted_svm,
        8000,
        {**_SVM, "wake_weight": 0.2, "sleep_weight": 1.0},
        _SVM_GRID,
        two_classes_only=True,
    ),
    "vote": ClassifierSpec(lambda problem, _: votes.fit_majority(problem, _voters()), 100_000, two_classes_only=True),
    "weighted-vote": ClassifierSpec(
        lambda problem, settings: votes.fit_weighted(problem, _voters(), settings),
        100_000,
        SWARM,
        two_classes_only=True,
    ),
    "qda": _unstorable(QuadraticDiscriminantAnalysis, 200_000, {"solver": "eigen", "shrinkage": 0.1}),
    "naive-bayes": _unstorable(GaussianNB, 200_000, {}),
    "knn": _unstorable(KNeighborsClassifier, 30_000, {"n_neighbors": 1}),
}

# Table 4 of Arslan et al. Their "max_features": 250 exceeds the number of channels, so it means all of them.
_PSG: dict[str, Settings] = {
    "forest": {"n_estimators": 400, "min_samples_split": 10, "min_samples_leaf": 4, "max_depth": 70},
    "extra-trees": {"n_estimators": 100, "min_samples_split": 20, "max_features": 1.0, "max_depth": 0},
    "tree": {"max_depth": 2, "min_samples_leaf": 5},
    "knn": {"n_neighbors": 5},
}
_WITH_CONTEXT: dict[str, Settings] = {
    "network": {"hidden": 12, "alpha": 0.1, "steps": 2500},
    "boosted": {"n_estimators": 150},
    "xgboost": {
        "n_estimators": 96,
        "max_depth": 3,
        "learning_rate": 0.3,
        "colsample_bytree": 0.3,
        "min_child_weight": 100.0,
    },
}
_SETTINGS_FOR_SET: dict[str, Mapping[str, Settings]] = {
    "psg": _PSG,
    "psg-epoch": _PSG,
    "rolling": _WITH_CONTEXT,
    "trend": _WITH_CONTEXT,
    "epoch": {"network": {"hidden": 12, "alpha": 1.5, "learning_rate": 0.001, "steps": 2400}},
    "night": {"network": {"hidden": 64, "alpha": 2.0, "learning_rate": 0.0007, "steps": 2400}},
}
PSG_FOREST_ROWS = 20_000  # 400 deep trees of more rows would not fit in a model file.


def find_method(name: str, feature_set: str) -> ClassifierSpec:
    """A classifier with the defaults that go with a feature set."""
    if name not in METHODS:
        raise InputError(f"unknown classifier {name!r}; choose from {', '.join(METHODS)}")
    method = METHODS[name]
    if feature_set == "psg" and name == "forest":
        method = replace(method, max_rows=PSG_FOREST_ROWS)
    return replace(method, settings={**method.settings, **_SETTINGS_FOR_SET.get(feature_set, {}).get(name, {})})
