"""Fits kernel SVMs, and shrinks them to a reduced set of vectors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.metrics.pairwise import polynomial_kernel, rbf_kernel
from sklearn.svm import SVC, SVR

from edge.base.arrays import Floats, single
from edge.models.evaluator import assemble
from edge.models.shapes import Activation, Kernel, KernelKind
from training.classifiers.networks import MARGIN_TO_LOGIT
from training.classifiers.training_set import Settings, TrainingSet
from training.classifiers.tree_arrays import link

SPARE_CANDIDATES = 1000


def from_machines(machines: Sequence[Any], inputs: Floats, gain: float, activation: Activation) -> Kernel:
    """Scikit-learn SVMs of the same rows, one for each output. Vectors that repeat are stored once."""
    weights = np.zeros((len(inputs), len(machines)))
    for output, machine in enumerate(machines):
        weights[machine.support_, output] = gain * machine.dual_coef_[0]
    used = weights.any(axis=1)
    vectors, index = np.unique(single(inputs[used]), axis=0, return_inverse=True)
    merged = np.zeros((len(vectors), len(machines)))
    np.add.at(merged, index.ravel(), weights[used])
    kind = KernelKind.RBF if machines[0].kernel == "rbf" else KernelKind.QUADRATIC
    bias = [gain * machine.intercept_[0] for machine in machines]
    return Kernel(kind, float(machines[0].gamma), vectors, single(merged), single(bias), activation)


def _most_telling(likeness: Floats, scores: Floats, count: int) -> list[int]:
    """Orthogonal least squares: again and again, the column that explains most of what is left of the scores."""
    centred = (likeness - likeness.mean(axis=0)).astype(np.float32)
    gram = (centred.T @ centred).astype(np.float64)
    overlap = centred.T @ (scores - scores.mean(axis=0))
    unexplained = gram.diagonal().copy()
    floor = 1e-5 * gram.diagonal() + 1e-30
    basis = np.empty((count, len(gram)))
    chosen: list[int] = []
    while len(chosen) < count and (unexplained > floor).any():
        best = int(
            np.where(unexplained > floor, (overlap**2).sum(axis=1) / np.maximum(unexplained, floor), -1).argmax()
        )
        earlier = basis[: len(chosen)]
        length = np.sqrt(unexplained[best])
        row = (gram[best] - earlier[:, best] @ earlier) / length
        basis[len(chosen)] = row
        overlap -= np.outer(row, overlap[best] / length)
        unexplained -= row**2
        chosen.append(best)
    return chosen or [0]


def reduce_set(kernel: Kernel, problem: TrainingSet) -> Kernel:
    """Keep the most telling support vectors, and weigh them so that the scores change least on the rows."""
    if problem.max_numbers is None:
        return kernel
    count = max(1, problem.max_numbers // (kernel.inputs + kernel.outputs))
    if count >= len(kernel.vectors):
        return kernel
    candidates = np.random.default_rng(problem.seed).permutation(kernel.vectors)[: count + SPARE_CANDIDATES]
    if kernel.kind == KernelKind.RBF:
        likeness = rbf_kernel(problem.inputs, candidates, gamma=kernel.gamma)
    else:
        likeness = polynomial_kernel(problem.inputs, candidates, degree=2, gamma=kernel.gamma, coef0=1)
    scores = assemble(replace(kernel, activation=Activation.IDENTITY)).predict(problem.inputs)
    chosen = _most_telling(likeness, scores, count)
    design = np.column_stack([likeness[:, chosen], np.ones(len(likeness))])
    gram = design.T @ design
    solution = np.linalg.solve(gram + 1e-7 * np.trace(gram) / len(gram) * np.eye(len(gram)), design.T @ scores)
    return replace(kernel, vectors=candidates[chosen], weights=single(solution[:-1]), bias=single(solution[-1]))


def _gamma(problem: TrainingSet, settings: Settings) -> float:
    return float(settings["gamma"] or 1 / problem.inputs.shape[1])


def _fit_classifying(problem: TrainingSet, settings: Settings, **options: Any) -> Kernel:
    """With more than two classes, one machine sets each class against the rest."""
    key = (tuple(settings.items()), repr(options))
    if key not in problem.fits:
        labels = range(problem.class_count) if problem.outputs > 1 else [1]
        machines = [
            SVC(gamma=_gamma(problem, settings), C=settings["cost"], **options).fit(
                problem.inputs, problem.classes == label
            )
            for label in labels
        ]
        problem.fits[key] = from_machines(machines, problem.inputs, MARGIN_TO_LOGIT, link(problem.outputs))
    return reduce_set(problem.fits[key], problem)


def fit_rbf_svm(problem: TrainingSet, settings: Settings) -> Kernel:
    return _fit_classifying(problem, settings)


def fit_quadratic_svm(problem: TrainingSet, settings: Settings) -> Kernel:
    return _fit_classifying(problem, settings, kernel="poly", degree=2, coef0=1)


def fit_weighted_svm(problem: TrainingSet, settings: Settings) -> Kernel:
    weights = {False: settings["wake_weight"], True: settings["sleep_weight"]}
    return _fit_classifying(problem, settings, class_weight=weights)


def fit_regression_svm(problem: TrainingSet, settings: Settings) -> Kernel:
    """Regression on the label, standardised as R's e1071 does it; the estimate is clipped to 0 to 1."""
    key = tuple(settings.items())
    if key not in problem.fits:
        mean = problem.classes.mean()
        spread = problem.classes.std()
        machine = SVR(gamma=_gamma(problem, settings), C=settings["cost"], epsilon=settings["epsilon"])
        machine.fit(problem.inputs, (problem.classes - mean) / spread)
        kernel = from_machines([machine], problem.inputs, float(spread), Activation.CLIP)
        problem.fits[key] = replace(kernel, bias=single(kernel.bias + mean))
    return reduce_set(problem.fits[key], problem)
