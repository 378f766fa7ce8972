"""Each classifier's Numba evaluation against the library that fitted it."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import expit, softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import (
    AdaBoostClassifier,
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC, SVR, LinearSVC
from sklearn.tree import DecisionTreeClassifier
from xgboost import XGBClassifier

from nodoff.training_arguments import CLASSIFIERS, COMPARE_ONLY
from tests.support.models import problem, rows_for
from training.classifiers import networks, swarm, votes
from training.classifiers.catalogue import METHODS, VOTERS
from training.classifiers.training_set import TrainingSet, predict


def from_margins(margins):
    return (
        np.column_stack([expit(-2 * margins), expit(2 * margins)])
        if margins.ndim == 1
        else softmax(2 * margins, axis=1)
    )


def against_the_rest(data, rows, **options):
    labels = [1] if data.class_count == 2 else range(3)
    margins = [SVC(**options).fit(data.inputs, data.classes == label).decision_function(rows) for label in labels]
    return from_margins(np.column_stack(margins).squeeze())


def library(kind, **fixed):
    return lambda data, rows, settings: kind(**settings | fixed).fit(data.inputs, data.classes).predict_proba(rows)


ORACLES = {
    "tree": library(DecisionTreeClassifier, random_state=0),
    "forest": library(RandomForestClassifier, random_state=0),
    "extra-trees": library(ExtraTreesClassifier, random_state=0),
    "bagged-trees": library(RandomForestClassifier, random_state=0, max_depth=None),
    "boosted": library(GradientBoostingClassifier, random_state=0, init="zero"),
    "xgboost": library(XGBClassifier, base_score=0.5, n_jobs=1),
    "adaboost": lambda d, rows, s: AdaBoostClassifier(random_state=0).fit(d.inputs, d.classes).predict_proba(rows),
    "logistic": library(LogisticRegression),
    "lda": library(LinearDiscriminantAnalysis, solver="lsqr"),
    "linear-svm": lambda d, rows, s: from_margins(
        LinearSVC(C=s["cost"]).fit(d.inputs, d.classes).decision_function(rows)
    ),
    "rbf-svm": lambda d, rows, s: against_the_rest(d, rows, gamma=1 / 6),
    "quadratic-svm": lambda d, rows, s: against_the_rest(d, rows, kernel="poly", degree=2, coef0=1, gamma=1 / 6),
}


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", ORACLES)
def test_evaluation_matches_the_library(name, classes):
    data = problem(classes)
    classifier = METHODS[name].fit(data)
    rows = rows_for(classifier)
    np.testing.assert_allclose(
        predict(classifier, rows), ORACLES[name](data, rows, dict(METHODS[name].settings)), atol=2e-5
    )


def test_the_papers_svms_match_scikit_learn_with_the_papers_settings():
    data = problem()
    weighted, regression = (METHODS[name].fit(data) for name in ("svm-weighted", "svm-regression"))
    rows = rows_for(weighted)
    expected = against_the_rest(data, rows, gamma=0.1, C=1, class_weight={0: 0.2, 1: 1.0})
    np.testing.assert_allclose(predict(weighted, rows), expected, atol=2e-5)
    mean = data.classes.mean()
    spread = data.classes.std()
    estimate = mean + spread * SVR(gamma=0.1, C=1).fit(data.inputs, (data.classes - mean) / spread).predict(rows)
    np.testing.assert_allclose(predict(regression, rows)[:, 1], np.clip(estimate, 0, 1), atol=2e-5)


@pytest.mark.parametrize("classes", [2, 3])
def test_merged_networks_give_the_mean_of_their_log_odds(classes):
    data = problem(classes)
    members = [
        MLPClassifier(5, random_state=seed).partial_fit(data.inputs, data.classes, classes=range(classes))
        for seed in (0, 1)
    ]
    merged = networks.from_networks(members)
    rows = rows_for(merged)
    expected = softmax(np.mean([member.predict_log_proba(rows) for member in members], axis=0), axis=1)
    np.testing.assert_allclose(predict(merged, rows), expected, atol=1e-5)


def test_the_papers_perceptron_has_its_shape_and_evaluates_as_numpy_does():
    mlp = METHODS["mlp"].fit(problem(width=31, rows=200))
    assert [layer.weights.shape for layer in mlp.layers] == [(46, 31), (10, 46), (1, 10)]
    values = rows = rows_for(mlp)
    for layer in mlp.layers:
        values = expit(values @ layer.weights.T + layer.bias)
    np.testing.assert_allclose(predict(mlp, rows)[:, 1:], values, atol=1e-9)


def test_backpropagation_matches_finite_differences():
    data = problem(rows=30)
    widths = [6, 4, 3, 1]
    weights = np.random.default_rng(0).normal(size=28 + 15 + 4)

    def loss(flat):
        values = data.inputs
        for layer in networks.unpack(flat, widths):
            values = expit(values @ layer[:-1] + layer[-1])
        return ((values[:, 0] - data.classes) ** 2).sum() / 2

    gradient = networks.squared_error_gradient(weights, widths, data.inputs, data.classes)
    np.testing.assert_allclose(gradient, approx_fprime(weights, loss), atol=1e-5)


def test_rprop_takes_back_a_step_that_overshoots_and_halves_the_next():
    path = [networks.rprop(lambda w: w, np.array([0.15]), steps)[0] for steps in range(1, 5)]
    assert path == pytest.approx([0.05, -0.05, 0.05, 0.0])


def test_the_swarm_finds_a_minimum_with_the_papers_constants():
    assert (swarm.SWARM["inertia"], swarm.SWARM["own_pull"], swarm.SWARM["global_pull"]) == (1, 0.4, 0.7)
    assert swarm.minimise(lambda x: ((x - 3) ** 2).sum(axis=1), 8, swarm.SWARM, 0) == pytest.approx([3] * 8, abs=0.1)


@pytest.mark.parametrize("name", METHODS)
def test_every_classifier_learns(name):
    unseen = problem(seed=5)
    assert (predict(METHODS[name].fit(problem(rows=500)), unseen.inputs).argmax(axis=1) == unseen.classes).mean() > 0.7


def test_a_vote_is_the_majority_of_the_five():
    data = problem(rows=300)
    vote = METHODS["vote"].fit(data)
    rows = rows_for(vote)
    says = np.sum([predict(METHODS[name].fit(data), rows)[:, 1] > 0.5 for name in VOTERS], axis=0)
    assert set(says) == set(range(6))
    np.testing.assert_allclose(predict(vote, rows)[:, 1], says / 5, atol=1e-6)


def test_a_weighted_vote_does_not_trust_a_member_that_memorises():
    data = problem()
    noise = TrainingSet(
        np.column_stack([data.inputs[:, 0], np.random.default_rng(9).normal(size=900)]), data.classes, data.subjects, 0
    )

    def memoriser(part):
        blind = TrainingSet(part.inputs * [0, 1], part.classes, part.subjects, 0)
        return METHODS["bagged-trees"].fit(blind)

    vote = votes.fit_weighted(noise, [memoriser, METHODS["logistic"].fit], swarm.SWARM)
    assert (predict(vote.members[0], noise.inputs).argmax(axis=1) == noise.classes).mean() > 0.98
    assert vote.weights[1] > 0.5


def test_a_reduced_set_keeps_most_decisions():
    data = problem()
    full = METHODS["rbf-svm"].fit(data)
    small = METHODS["rbf-svm"].fit(TrainingSet(data.inputs, data.classes, data.subjects, 0, max_numbers=7 * 50))
    rows = rows_for(full)
    assert len(full.vectors) > 300 and len(small.vectors) == 50
    assert (predict(full, rows).argmax(axis=1) == predict(small, rows).argmax(axis=1)).mean() > 0.95


def test_the_help_names_every_classifier():
    assert set(CLASSIFIERS.split(", ")) == {name for name, method in METHODS.items() if method.storable}
    assert set(COMPARE_ONLY.split(", ")) == {name for name, method in METHODS.items() if not method.storable}
