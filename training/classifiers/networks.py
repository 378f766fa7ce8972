"""Fits perceptrons and other classifiers that are dense networks."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import expit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.svm import LinearSVC

from edge.base.arrays import Floats, single
from edge.models.shapes import Activation, Dense, Layer
from training.classifiers import swarm
from training.classifiers.training_set import Settings, TrainingSet
from training.classifiers.tree_arrays import link

MARGIN_TO_LOGIT = 2.0  # Puts an SVM's margins at probabilities of 0.12 and 0.88.
BATCH_ROWS = 512
STEPS_PER_ROUND = 50


def from_linear(estimator: Any, gain: float = 1.0) -> Dense:
    weights = single(gain * estimator.coef_)
    bias = single(gain * estimator.intercept_)
    return Dense((Layer(weights, bias, link(len(bias))),))


def fit_logistic(problem: TrainingSet, settings: Settings) -> Dense:
    return from_linear(LogisticRegression(max_iter=2000, **settings).fit(problem.inputs, problem.classes))


def fit_lda(problem: TrainingSet, settings: Settings) -> Dense:
    return from_linear(LinearDiscriminantAnalysis(solver="lsqr", **settings).fit(problem.inputs, problem.classes))


def fit_linear_svm(problem: TrainingSet, settings: Settings) -> Dense:
    machine = LinearSVC(dual=False, C=settings["cost"]).fit(problem.inputs, problem.classes)
    return from_linear(machine, MARGIN_TO_LOGIT)


def fit_slp(problem: TrainingSet, settings: Settings) -> Dense:
    """A single-layer perceptron: the swarm minimises the number of wrong rows."""
    rows = np.column_stack([problem.inputs, np.ones(len(problem.inputs))]).astype(np.float32)
    asleep = problem.classes.astype(bool)

    def errors(positions: Floats) -> Floats:
        return np.asarray(np.count_nonzero((positions.astype(np.float32) @ rows.T > 0) != asleep, axis=1))

    best = swarm.minimise(errors, rows.shape[1], settings, problem.seed)
    best *= MARGIN_TO_LOGIT / max(float((rows @ best).std()), 1e-9)  # The decision is the same at any scale.
    return Dense((Layer(single(best[None, :-1]), single(best[-1:]), Activation.LOGISTIC),))


def _narrowed(problem: TrainingSet, widths: Sequence[int]) -> list[int]:
    """Hidden widths, cut in proportion until the weights fit the problem's budget."""
    for share in np.linspace(1, 0, 200):
        hidden = [max(1, round(share * width)) for width in widths]
        sizes = itertools.pairwise([problem.inputs.shape[1], *hidden, problem.outputs])
        if problem.max_numbers is None or sum((before + 1) * after for before, after in sizes) <= problem.max_numbers:
            break
    return hidden


def rprop(loss_gradient: Callable[[Floats], Floats], weights: Floats, steps: int) -> Floats:
    """Resilient backpropagation with weight backtracking (Riedmiller and Braun 1993)."""
    sizes = np.full_like(weights, 0.1)
    previous = np.zeros_like(weights)
    change = np.zeros_like(weights)
    for _ in range(steps):
        gradient = loss_gradient(weights)
        agreement = np.sign(gradient) * np.sign(previous)
        sizes = np.clip(sizes * np.select([agreement > 0, agreement < 0], [1.2, 0.5], 1.0), 1e-8, 0.1)
        change = np.where(agreement < 0, -change, -np.sign(gradient) * sizes)
        previous = np.where(agreement < 0, 0.0, gradient)
        weights = weights + change
    return weights


def unpack(weights: Floats, widths: Sequence[int]) -> list[Floats]:
    """One matrix for each layer, with the biases as its last row."""
    shapes = [(before + 1, after) for before, after in itertools.pairwise(widths)]
    parts = np.split(weights, np.cumsum([rows * columns for rows, columns in shapes])[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def squared_error_gradient(weights: Floats, widths: Sequence[int], inputs: Any, targets: Any) -> Floats:
    """The gradient of half the summed squared error of a network of logistic units."""
    layers = unpack(weights.astype(inputs.dtype), widths)
    outputs = [inputs]
    for layer in layers:
        outputs.append(expit(np.clip(outputs[-1] @ layer[:-1] + layer[-1], -20, 20)))
    error = outputs[-1] - targets[:, None]
    gradients: list[Floats] = []
    for layer, below, above in reversed(list(zip(layers, outputs, outputs[1:], strict=False))):
        error = error * above * (1 - above)
        gradients.insert(0, np.vstack([below.T @ error, error.sum(axis=0)]).ravel())
        error = error @ layer[:-1].T
    return np.concatenate(gradients, dtype=np.float64)


def fit_mlp(problem: TrainingSet, settings: Settings) -> Dense:
    """Pasieczna and Korczak's perceptron: logistic units, squared error, resilient backpropagation."""
    widths = [problem.inputs.shape[1], *_narrowed(problem, [settings["hidden1"], settings["hidden2"]]), 1]
    rng = np.random.default_rng(problem.seed)
    start = [rng.normal(0, before**-0.5, (before + 1) * after) for before, after in itertools.pairwise(widths)]
    inputs = problem.inputs.astype(np.float32)
    targets = problem.classes.astype(np.float32)
    weights = rprop(
        lambda w: squared_error_gradient(w, widths, inputs, targets), np.concatenate(start), settings["steps"]
    )
    return Dense(tuple(Layer(single(m[:-1].T), single(m[-1]), Activation.LOGISTIC) for m in unpack(weights, widths)))


def from_networks(networks: Sequence[Any]) -> Dense:
    """Scikit-learn networks with one hidden layer, side by side as one whose scores are their mean."""
    hidden = Layer(
        single(np.vstack([network.coefs_[0].T for network in networks])),
        single(np.concatenate([network.intercepts_[0] for network in networks])),
        Activation.RELU,
    )
    weights = np.hstack([network.coefs_[1].T for network in networks]) / len(networks)
    bias = np.mean([network.intercepts_[1] for network in networks], axis=0)
    return Dense((hidden, Layer(single(weights), single(bias), link(len(bias)))))


def _fit_member(problem: TrainingSet, settings: Settings, units: int, member: int) -> Any:
    """One network, with its weights averaged over the last third of training, which evens out their jitter."""
    random = np.random.RandomState([problem.seed, member])
    network = MLPClassifier(
        (units,),
        alpha=settings["alpha"],
        batch_size=BATCH_ROWS,
        learning_rate_init=settings["learning_rate"],
        random_state=random,
    )
    rounds = max(1, settings["steps"] // STEPS_PER_ROUND)
    late = []
    for done in range(rounds):
        rows = random.randint(len(problem.classes), size=STEPS_PER_ROUND * BATCH_ROWS)
        network.partial_fit(
            problem.inputs[rows].astype(np.float32), problem.classes[rows], classes=range(problem.class_count)
        )
        if done >= 2 * rounds // 3:
            late.append([array.copy() for array in network.coefs_ + network.intercepts_])
    means = [np.mean(arrays, axis=0) for arrays in zip(*late, strict=True)]
    network.coefs_ = means[:2]
    network.intercepts_ = means[2:]
    return network


def fit_network(problem: TrainingSet, settings: Settings) -> Dense:
    """A few small, strongly regularised networks, averaged."""
    (units,) = _narrowed(problem, [settings["members"] * settings["hidden"]])
    members = min(settings["members"], units)
    return from_networks([_fit_member(problem, settings, units // members, member) for member in range(members)])
