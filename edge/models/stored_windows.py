"""Classifies a recording's stored windows in order, as the live detector does."""

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, Struct
from edge.compiling.kernels import entry_point
from edge.features.doze_guard import guard_baselines
from edge.features.extraction import Windows, make_inputs
from edge.features.sets import FeatureSet
from edge.models.evaluator import EVALUATION, Program, classify


@entry_point
def _classify_rows(
    feature_set: int,
    context: Struct,
    features: Floats,
    verdicts: Integers,
    evaluation: Struct,
    code: Integers,
    data: Floats,
    inputs: Floats,
    p: Floats,
    dozing: Flags,
) -> None:
    for row in range(len(features)):
        made = inputs[row % len(inputs)]
        if make_inputs(feature_set, context[0], features[row], verdicts[row, 0], verdicts[row, 1], made):
            classify(evaluation[0], code, data, made, p[row : row + 1])
            dozing[row] = guard_baselines(context[0], p[row], False)


def _classify(windows: Windows, features: FeatureSet, program: Program, inputs: Floats) -> tuple[Floats, Flags]:
    """`inputs` has a row for each window, or one that serves them all."""
    p = np.full(len(windows.faults), np.nan)
    dozing = np.zeros(len(p), bool)
    evaluation = np.zeros(1, EVALUATION)
    _classify_rows(*windows.kernel_arguments(features), evaluation, program.code, program.data, inputs, p, dozing)
    return p, dozing


def classify_windows(windows: Windows, features: FeatureSet, program: Program) -> tuple[Floats, Flags]:
    """Each window's probability of sleep or NaN, and whether a doze is under way in it.

    Guarded baselines depend on the probabilities before them, so the inputs cannot all be made first.
    """
    return _classify(windows, features, program, np.zeros((1, len(features.input_names))))


def classified_inputs(windows: Windows, features: FeatureSet, program: Program) -> tuple[Floats, Floats]:
    """Each window's inputs as the classifier gets them live, and its probability of sleep or NaN."""
    inputs = np.zeros((len(windows.faults), len(features.input_names)))
    p, _ = _classify(windows, features, program, inputs)
    return inputs, p
