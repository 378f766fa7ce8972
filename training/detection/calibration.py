"""Shifts a classifier's log-odds so that a chosen share of stage 1 lies above a half."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from edge.base.arrays import Floats, single
from edge.base.errors import InputError
from edge.base.options import Option
from edge.models.shapes import Activation, Dense, Kernel, Trees
from training.classifiers.training_set import Predictor
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage


def shift_for_tpr(recordings: Sequence[LabelledRecording], probabilities: Sequence[Floats], tpr: float) -> float:
    """What to add to the log-odds so that this share of stage 1 lies above a half."""
    stage_one = np.concatenate([p[r.stages == Stage.S1] for r, p in zip(recordings, probabilities, strict=True)])
    if np.isnan(stage_one).all():
        raise InputError(f"{Option.TARGET_TPR} needs stage 1 in the data, and there is none")
    return float(-logit(np.clip(np.nanquantile(stage_one, 1 - tpr), 1e-6, 1 - 1e-6)))


def shifted_probabilities(probabilities: Floats, shift: float) -> Floats:
    return np.asarray(expit(logit(np.clip(probabilities, 1e-12, 1 - 1e-12)) + shift))


def shifted(predictor: Predictor, shift: float) -> Predictor:
    """The classifier with `shift` added to its log-odds."""
    if not isinstance(predictor, Dense | Kernel | Trees) or predictor.activation != Activation.LOGISTIC:
        raise InputError(
            f"{Option.TARGET_TPR} needs a classifier that gives log-odds, such as network, xgboost or rbf-svm"
        )
    if isinstance(predictor, Dense):
        *hidden, last = predictor.layers
        return Dense((*hidden, replace(last, bias=single(last.bias + shift))))
    return replace(predictor, bias=single(predictor.bias + shift))
