"""Lets a detector of the 5-s FFT learn from feature tables, which describe each 30 s in other terms.

`python -m benchmarks.derive` prints the constants here, from recordings on which both can be measured.
"""

import numpy as np

from edge.base.arrays import Floats

# Ridge regression of each band's mean log power, and of `burst`, on `levels`. The last row is the constant.
TO_BANDS = np.array(
    [
        [0.278, 0.612, 0.124, -0.058, -0.021, 0.114, 0.051, -0.041, -0.003, -0.015, -0.019],
        [-0.449, 0.257, 0.259, -0.581, -0.594, 0.273, -0.214, -0.124, 0.037, 0.036, 0.116],
        [0.109, -0.147, 0.138, 0.502, 0.359, 0.025, -0.171, 0.231, 0.232, 0.183, 0.062],
        [0.401, -0.019, 0.343, 0.204, 0.016, 0.656, 0.610, 0.486, 0.249, 0.342, -0.027],
        [0.838, -0.047, -0.014, -0.039, -0.080, -0.036, 0.016, -0.107, -0.223, -0.117, 0.116],
        [0.130, -0.021, 0.346, 0.724, 0.056, -0.626, -0.150, -0.080, -0.097, 0.026, -0.020],
        [0.129, 0.069, -0.201, -0.253, 0.504, 0.885, -0.013, -0.267, -0.211, -0.014, -0.047],
        [-0.259, -0.048, -0.145, -0.471, -0.560, -0.259, 0.163, 0.347, 0.308, -0.011, 0.067],
        [-0.004, -0.033, -0.066, 0.015, 0.099, -0.070, -0.284, 0.080, 0.553, 0.913, 0.013],
        [-0.065, 0.081, -0.231, -0.350, -0.257, -0.349, -0.797, -0.687, -0.624, -0.711, 0.235],
    ]
)


def levels(table: Floats) -> tuple[Floats, Floats]:
    """Nine log powers less their middle, then a one; and that middle, which carries the gain."""
    logs = np.log10(table + 1e-30)
    scale = np.log10((table[:, 2] + table[:, 3] + 1e-30) / (table[:, 7] + table[:, 8] + 1e-30))
    powers = np.column_stack([logs[:, 1:5], logs[:, 6:11] + scale[:, None]])
    middle = powers[:, 5:8].mean(axis=1, keepdims=True)
    return np.hstack([powers - middle, np.ones_like(middle)]), middle


def as_bands(table: Floats) -> Floats:
    shape, middle = levels(table)
    bands = shape @ TO_BANDS
    bands[:, :-1] += middle
    return np.asarray(bands)
