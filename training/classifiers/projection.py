"""Keeps the most useful inputs, which for the `psg` set are channels."""

from enum import StrEnum

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.feature_selection import f_classif

from edge.base.arrays import Floats, Integers, single
from edge.base.errors import InputError
from edge.base.options import Option

MAX_ROWS = 20_000


class Selector(StrEnum):
    IMPORTANCE = "importance"
    UNIVARIATE = "univariate"
    PCA = "pca"


def find_projection(inputs: Floats, classes: Integers, selector: Selector, keep: int | None, seed: int) -> Floats:
    """A matrix with one row for each new input: a single 1 for a chosen input, or a principal axis."""
    width = inputs.shape[1]
    keep = keep or max(1, width // 2)
    if not 1 <= keep <= width:
        raise InputError(f"{Option.KEEP} is {keep}, and must be 1 to {width}, the number of inputs")
    inputs = inputs[:MAX_ROWS]
    classes = classes[:MAX_ROWS]
    varies = np.ptp(inputs, axis=0) > 0
    if selector is Selector.PCA:
        scale = np.where(varies, inputs.std(axis=0), 1.0)
        standard = (inputs - inputs.mean(axis=0)) / scale
        return single(np.linalg.eigh(standard.T @ standard)[1].T[::-1][:keep] / scale)
    if selector is Selector.IMPORTANCE:
        forest = ExtraTreesClassifier(50, min_samples_leaf=5, random_state=seed)
        scores = forest.fit(inputs, classes).feature_importances_
    else:
        scores = np.zeros(width)
        with np.errstate(divide="ignore"):
            scores[varies] = f_classif(inputs[:, varies], classes)[0]
    return np.asarray(np.eye(width)[np.argsort(-scores, kind="stable")[:keep]])
