"""Identifies innovation-form state-space models from outputs alone, by the N4SID subspace method.

    x[k+1] = A x[k] + K e[k]        y[k] = B x[k] + e[k]

Everything follows from one small covariance matrix for each signal, so a night is a few batched products.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from edge.base.arrays import Floats

RIDGE = 1e-10  # Of the signal's variance: keeps flat and rank-deficient signals solvable.


@dataclass(frozen=True)
class StateSpace:
    """One model for each signal: `a` is signals x order x order; `b` and `k` are signals x order."""

    a: Floats
    b: Floats
    k: Floats


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def _lagged_covariance(signals: Floats, size: int) -> Floats:
    """H Hᵀ / columns for the Hankel matrix H of `size` rows. Along a diagonal, entries differ by their ends."""
    columns = signals.shape[1] - size + 1
    shifted = sliding_window_view(signals, columns, axis=1)
    covariance = np.empty((len(signals), size, size))
    covariance[:, 0] = np.einsum("sj,sij->si", shifted[:, 0], shifted)
    head = signals[:, : size - 1]
    tail = signals[:, columns:]
    for row in range(1, size):
        change = tail[:, row - 1, None] * tail[:, row - 1 :] - head[:, row - 1, None] * head[:, row - 1 :]
        covariance[:, row, row:] = covariance[:, row - 1, row - 1 : -1] + change
    return np.asarray((np.triu(covariance) + _transposed(np.triu(covariance, 1))) / columns)


def _fix_basis(a: Floats, b: Floats, k: Floats) -> StateSpace:
    """Rotate uncorrelated unit states so that state j is what the j-th step's prediction adds to the earlier ones.

    That basis is unique and varies smoothly with the signal. In it, B is zero after its first entry, which
    is positive, and A is zero above its superdiagonal, which is positive.
    """
    order = a.shape[1]
    predictions = [b]
    for _ in range(order - 1):
        predictions.append(predictions[-1] @ a)
    q, r = np.linalg.qr(_transposed(np.concatenate(predictions, axis=1)))
    q = q * np.where(np.diagonal(r, axis1=1, axis2=2) < 0, -1, 1)[:, None]
    first_only = np.arange(order) == 0
    return StateSpace(np.tril(_transposed(q) @ a @ q, 1), (b @ q)[:, 0] * first_only, (_transposed(q) @ k)[:, :, 0])


def identify(signals: Floats, order: int, horizon: int) -> StateSpace:
    """Fit each row of `signals`, looking `horizon` samples back and ahead. A flat row gives zeros."""
    centred = signals - signals.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1)
    live = spread > 1e-9 * np.abs(signals).max(axis=1) + 1e-100
    spread = np.where(live, spread, 1.0)
    covariance = _lagged_covariance(centred / spread[:, None], 2 * horizon) + RIDGE * np.eye(2 * horizon)
    past = slice(horizon)
    future = slice(horizon, None)
    later_past = slice(1, horizon + 1)
    now = slice(horizon, horizon + 1)

    # The states are the directions of the past that best predict the future, scaled to unit variance.
    whiten = np.linalg.inv(np.linalg.cholesky(covariance[:, past, past]))
    directions = np.linalg.svd(covariance[:, future, past] @ _transposed(whiten))[2][:, :order]
    to_state = directions @ whiten

    # Least squares of y[k] and x[k+1] on x[k], and of x[k+1] on the innovation.
    b = covariance[:, now, past] @ _transposed(to_state)
    a = to_state @ covariance[:, later_past, past] @ _transposed(to_state)
    innovation = np.maximum(covariance[:, now, now] - b @ _transposed(b), RIDGE)
    k = (to_state @ covariance[:, later_past, now] - a @ _transposed(b)) / innovation
    model = _fix_basis(a, b, k)
    return StateSpace(
        model.a * live[:, None, None], model.b * (live * spread)[:, None], model.k * (live / spread)[:, None]
    )
