"""Turns rows of class probabilities into one class for each epoch."""

from collections.abc import Iterable

import numpy as np

from edge.base.arrays import Floats, Integers

# The classifier has seen each epoch's neighbours already, so transitions count for less than in a plain HMM.
TRANSITION_WEIGHT = 0.4


def learn_transitions(nights: Iterable[Integers], class_count: int) -> Floats:
    """Log-scores of one class following another, from sequences in which -1 is unscored."""
    counts = np.ones((class_count, class_count))
    for classes in nights:
        known = (classes[:-1] >= 0) & (classes[1:] >= 0)
        np.add.at(counts, (classes[:-1][known], classes[1:][known]), 1)
    return np.asarray(TRANSITION_WEIGHT * np.log(counts / counts.sum(axis=1, keepdims=True)))


def viterbi(probabilities: Floats, transitions: Floats) -> Integers:
    """The sequence with the best total score. A NaN row favours no class."""
    scores = np.nan_to_num(np.log(np.maximum(probabilities, 1e-6)))
    best = scores[0]
    choices = []
    for row in scores[1:]:
        paths = best[:, None] + transitions
        choices.append(paths.argmax(axis=0))
        best = paths.max(axis=0) + row
    path = [best.argmax()]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    return np.array(path[::-1])


def likeliest(probabilities: Floats) -> Integers:
    """Each row's likeliest class, or -1 for a NaN row."""
    return np.where(np.isnan(probabilities[:, 0]), -1, np.nan_to_num(probabilities).argmax(axis=1))


def vote_shares(classes: Integers, rows_per_epoch: int, class_count: int) -> Floats:
    """The share of each epoch's rows that went to each class. Rows of -1 have no vote."""
    epochs = classes.reshape(-1, rows_per_epoch)
    votes = np.column_stack([(epochs == label).sum(axis=1) for label in range(class_count)])
    total = votes.sum(axis=1, keepdims=True)
    return np.asarray(votes / np.where(total > 0, total, np.nan))


def stage_epochs(probabilities: Floats, rows_per_epoch: int, transitions: Floats | None) -> Integers:
    """Each epoch's class, or -1 where it has no signal."""
    if rows_per_epoch > 1:
        probabilities = vote_shares(likeliest(probabilities), rows_per_epoch, probabilities.shape[1])
    classes = likeliest(probabilities)
    return classes if transitions is None else np.where(classes < 0, -1, viterbi(probabilities, transitions))


def posteriors(probabilities: Floats, transitions: Floats | None) -> Floats:
    """Each epoch's class probabilities given the whole night, by the forward-backward recursions."""
    if transitions is None:
        return probabilities
    likelihoods = np.nan_to_num(np.maximum(probabilities, 1e-6), nan=1.0)
    steps = np.exp(transitions - transitions.max())
    forward = likelihoods.copy()
    backward = np.ones_like(likelihoods)
    for row in range(1, len(forward)):
        forward[row] *= forward[row - 1] @ steps + 1e-300
        forward[row] /= forward[row].sum()
        backward[-row - 1] = steps @ (backward[-row] * likelihoods[-row]) + 1e-300
        backward[-row - 1] /= backward[-row - 1].sum()
    both = forward * backward
    return np.asarray(both / both.sum(axis=1, keepdims=True))
