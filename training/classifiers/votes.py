"""Fits the two votes of Pasieczna and Korczak."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, single
from edge.models.shapes import Member, Vote
from training.classifiers import swarm
from training.classifiers.training_set import Predictor, Settings, TrainingSet, predict

Fitter = Callable[[TrainingSet], Predictor]
HELD_OUT_SHARE = 0.25
MAX_HELD_OUT_ROWS = 8000


def _members(problem: TrainingSet, fits: Sequence[Fitter]) -> tuple[Member, ...]:
    if problem.max_numbers is not None:  # The first member, the perceptron, takes next to nothing.
        problem = replace(problem, max_numbers=problem.max_numbers // (len(fits) - 1))
    return tuple(member for fit in fits if isinstance(member := fit(problem), Member))


def fit_majority(problem: TrainingSet, fits: Sequence[Fitter]) -> Vote:
    return Vote(_members(problem, fits), single(np.full(len(fits), 1 / len(fits))))


def best_weights(says: Flags, classes: Integers, settings: Settings, seed: int) -> Floats:
    """The weights, found by the swarm, whose vote has the least FNR + FPR. `says` has a column per member."""
    patterns, index = np.unique(says, axis=0, return_inverse=True)
    wake, sleep = (np.bincount(index.ravel(), classes == label, len(patterns)) for label in (0, 1))

    def shares(positions: Floats) -> Floats:
        return np.asarray(np.abs(positions) / np.abs(positions).sum(axis=-1, keepdims=True))

    def errors(positions: Floats) -> Floats:
        asleep = shares(positions) @ patterns.T > 0.5
        return np.asarray(~asleep @ sleep / max(sleep.sum(), 1) + asleep @ wake / max(wake.sum(), 1))

    return shares(swarm.minimise(errors, says.shape[1], settings, seed))


def fit_weighted(problem: TrainingSet, fits: Sequence[Fitter], settings: Settings) -> Vote:
    """The weights come from subjects held out of a first fit; the members are then fitted to all rows."""
    if "held out" not in problem.fits:
        held_out = problem.held_out(HELD_OUT_SHARE)
        problem.fits["held out"] = (
            problem.subset(~held_out),
            problem.subset(held_out).first(MAX_HELD_OUT_ROWS),
        )
    training, testing = problem.fits["held out"]
    trial = _members(replace(training, max_numbers=problem.max_numbers), fits)
    says = np.column_stack([predict(member, testing.inputs)[:, 1] > 0.5 for member in trial])
    return Vote(_members(problem, fits), single(best_weights(says, testing.classes, settings, problem.seed)))
