"""Evaluates any classifier with Numba, from one array of integers and one of numbers."""

import math
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats, Integers, Struct
from edge.compiling.kernels import entry_point, kernel
from edge.models.shapes import (
    MAX_WIDTH,
    Activation,
    Classifier,
    Dense,
    Kernel,
    KernelKind,
    Member,
    Trees,
    Vote,
)
from edge.signal.resampling import dot

IDENTITY, LOGISTIC, RELU, CLIP, SOFTMAX = range(5)
TREES, DENSE, KERNEL = range(3)

EVALUATION = np.dtype([("scaled", "f8", MAX_WIDTH), ("layers", "f8", (2, MAX_WIDTH))], align=True)


@dataclass(frozen=True)
class Program:
    """A classifier and its scaling, laid flat so that one compiled function serves every model.

    `code` is: inputs, outputs, voters (0 for a lone classifier), then for each member its shape and where
    its code and data start. `data` is: the means, the reciprocal scales, the voters' weights, the members.
    """

    code: Integers
    data: Floats

    def predict(self, inputs: Floats) -> Floats:
        """One row of outputs for each row of unscaled inputs."""
        if inputs.ndim != 2 or inputs.shape[1] != self.code[0]:
            raise ValueError(f"the classifier takes rows of {self.code[0]} inputs, not {inputs.shape}")
        outputs = np.empty((len(inputs), int(self.code[1])))
        rows = np.require(inputs, np.float64, ["C", "W"])
        evaluate_rows(np.zeros(1, EVALUATION), self.code, self.data, rows, outputs)
        return outputs


def _flatten(member: Member) -> tuple[int, Integers, Floats]:
    number = list(Activation).index
    if isinstance(member, Trees):
        head = [len(member.roots), len(member.features), member.leaves.shape[1], number(member.activation)]
        splits = np.column_stack([member.features, member.left, member.right]).ravel()
        code = np.concatenate([head, member.roots, member.offsets, splits])
        return TREES, code, np.concatenate([member.bias, member.thresholds, member.leaves.ravel()])
    if isinstance(member, Dense):
        sizes = [value for layer in member.layers for value in (len(layer.bias), number(layer.activation))]
        arrays = [array.ravel() for layer in member.layers for array in (layer.bias, layer.weights)]
        return DENSE, np.array([len(member.layers), *sizes]), np.concatenate(arrays)
    assert isinstance(member, Kernel)
    code = np.array([len(member.vectors), member.kind == KernelKind.RBF, number(member.activation)])
    rows = np.hstack([member.vectors, member.weights]).ravel()
    return KERNEL, code, np.concatenate([[member.gamma], member.bias, rows])


def assemble(classifier: Classifier, mean: Floats | None = None, scale: Floats | None = None) -> Program:
    """Lay a classifier flat. Without a mean and scale, inputs reach it unchanged."""
    members, weights = (
        ((classifier,), np.empty(0)) if not isinstance(classifier, Vote) else (classifier.members, classifier.weights)
    )
    mean = np.zeros(classifier.inputs) if mean is None else mean
    scale = np.ones(classifier.inputs) if scale is None else scale
    directory = [classifier.inputs, classifier.outputs, len(weights)]
    codes: list[Integers] = []
    data: list[Floats] = [mean, 1 / scale, weights]
    for member in members:
        shape, code, numbers = _flatten(member)
        directory += [shape, 3 + 3 * len(members) + sum(map(len, codes)), sum(map(len, data))]
        codes.append(code)
        data.append(numbers)
    return Program(np.concatenate([directory, *codes]).astype(np.int32), np.concatenate(data))


@kernel
def _activate(activation: int, values: Floats) -> None:
    if activation == SOFTMAX:
        largest = -math.inf
        total = 0.0
        for i in range(len(values)):
            largest = max(largest, values[i])
        for i in range(len(values)):
            values[i] = math.exp(values[i] - largest)
            total += values[i]
        for i in range(len(values)):
            values[i] /= total
    elif activation == LOGISTIC:
        for i in range(len(values)):
            values[i] = 1 / (1 + math.exp(-values[i]))
    elif activation != IDENTITY:
        ceiling = 1.0 if activation == CLIP else math.inf
        for i in range(len(values)):
            values[i] = min(max(values[i], 0.0), ceiling)


@kernel
def _trees(code: Integers, data: Floats, inputs: Floats, outputs: Floats) -> None:
    trees = code[0]
    splits = code[1]
    width = code[2]
    links = code[4 + 2 * trees :]
    thresholds = data[len(outputs) :]
    leaves = thresholds[splits:]
    for i in range(len(outputs)):
        outputs[i] = data[i]
    for tree in range(trees):
        node = code[4 + tree]
        while node >= 0:
            right = not np.float32(inputs[links[3 * node]]) <= thresholds[node]
            node = links[3 * node + 1 + right]
        for i in range(width):
            outputs[code[4 + trees + tree] + i] += leaves[(-node - 1) * width + i]
    _activate(code[3], outputs)


@kernel
def _dense(code: Integers, data: Floats, inputs: Floats, outputs: Floats, scratch: Floats) -> None:
    for layer in range(code[0]):
        width = code[1 + 2 * layer]
        sums = outputs if layer == code[0] - 1 else scratch[layer % 2][:width]
        for i in range(width):
            sums[i] = data[i] + dot(inputs, data[width + i * len(inputs) :])
        _activate(code[2 + 2 * layer], sums)
        data = data[width * (1 + len(inputs)) :]
        inputs = sums


@kernel
def _kernel(code: Integers, data: Floats, inputs: Floats, outputs: Floats) -> None:
    gamma = data[0]
    for i in range(len(outputs)):
        outputs[i] = data[1 + i]
    for index in range(code[0]):
        row = data[1 + len(outputs) + index * (len(inputs) + len(outputs)) :]
        if code[1]:
            distance = 0.0
            for i in range(len(inputs)):
                distance += (inputs[i] - row[i]) ** 2
            likeness = math.exp(-gamma * distance)
        else:
            likeness = (1 + gamma * dot(inputs, row)) ** 2
        for i in range(len(outputs)):
            outputs[i] += likeness * row[len(inputs) + i]
    _activate(code[2], outputs)


@kernel
def classify(evaluation: Struct, code: Integers, data: Floats, inputs: Floats, outputs: Floats) -> None:
    """Scale one row of inputs and evaluate the program on it."""
    width = code[0]
    voters = code[2]
    scaled = evaluation.scaled[:width]
    for i in range(width):
        scaled[i] = (inputs[i] - data[i]) * data[width + i]
    total = 0.0
    for member in range(max(voters, 1)):
        shape = code[3 + 3 * member]
        member_code = code[code[4 + 3 * member] :]
        member_data = data[code[5 + 3 * member] :]
        if shape == TREES:
            _trees(member_code, member_data, scaled, outputs)
        elif shape == DENSE:
            _dense(member_code, member_data, scaled, outputs, evaluation.layers)
        else:
            _kernel(member_code, member_data, scaled, outputs)
        if voters and outputs[0] > 0.5:
            total += data[2 * width + member]
    if voters:
        outputs[0] = total


@entry_point
def evaluate_rows(evaluation: Struct, code: Integers, data: Floats, inputs: Floats, outputs: Floats) -> None:
    for row in range(len(inputs)):
        classify(evaluation[0], code, data, inputs[row], outputs[row])
