"""Writes a classifier as single-precision C: unrolled by m2cgen, or as tables where that would be too large."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
from m2cgen.interpreters.c.code_generator import CCodeGenerator
from m2cgen.interpreters.c.interpreter import CInterpreter
from m2cgen.interpreters.code_generator import CodeTemplate

from edge.models.fixed_point import is_rounded, step_of
from edge.models.shapes import Classifier, Dense, Kernel, KernelKind, Member, Trees, Vote
from firmware_export.byte_trees import SPLIT_BYTES, byte_trees_body, has_byte_form
from firmware_export.c_text import LINE_WIDTH, array, literal
from firmware_export.expressions import Expression, member_expression, plain_inputs, vote_expression
from firmware_export.packed_trees import PackedTrees, pack_trees

# Bytes of Cortex-M4F code for each split or weight, as measured with GCC 12 at -O2.
UNROLLED_SPLIT_BYTES = 34
UNROLLED_WEIGHT_BYTES = 18
SHORT_LINKS = 2**15


class _Generator(CCodeGenerator):  # type: ignore[misc]
    """m2cgen's own C is all `double`, which a Cortex-M4F computes in software."""

    tpl_scalar_var_declare = CodeTemplate("float {var_name};")

    def num_value(self, value: float) -> str:
        return literal(float(value))


class _Interpreter(CInterpreter):  # type: ignore[misc]
    exponent_function_name = "nodoff_exp"
    sigmoid_function_name = "nodoff_logistic"

    def interpret_pow_expr(self, expr: Expression, **kwargs: Any) -> str:
        return f"nodoff_square({self._do_interpret(expr.base_expr, **kwargs)})"

    def body(self, expression: Expression) -> list[str]:
        self._cg = _Generator(indent=4)
        self._cg.add_return_statement(self._do_interpret(expression))
        lines = self._cg.finalize_and_get_generated_code().splitlines()
        indents = (" " * (len(line) - len(line.lstrip()) + 4) for line in lines)
        return [
            part
            for line, indent in zip(lines, indents, strict=True)
            for part in textwrap.wrap(line, LINE_WIDTH + len(indent), subsequent_indent=indent, break_on_hyphens=False)
        ]


def _function(name: str, body: list[str]) -> str:
    unused = [] if any("input" in line for line in body) else ["(void)input;"]
    return f"static float {name}(const float *input) {{\n" + "".join(f"    {line}\n" for line in unused + body) + "}"


def members_of(classifier: Classifier) -> tuple[Member, ...]:
    return classifier.members if isinstance(classifier, Vote) else (classifier,)


def weight_count(member: Dense | Kernel) -> int:
    if isinstance(member, Kernel):
        return member.vectors.size + member.weights.size
    return sum(layer.weights.size + layer.bias.size for layer in member.layers)


def unrolled_bytes(member: Member) -> int:
    if isinstance(member, Trees):
        return (SPLIT_BYTES if has_byte_form(member) else UNROLLED_SPLIT_BYTES) * len(member.leaves)
    return UNROLLED_WEIGHT_BYTES * weight_count(member)


def _has_short_links(classifier: Classifier) -> bool:
    return all(len(member.leaves) < SHORT_LINKS for member in members_of(classifier) if isinstance(member, Trees))


def _linked_bytes(trees: Trees) -> int:
    return (16 if _has_short_links(trees) else 20) * len(trees.leaves)


def _packed(member: Member) -> PackedTrees | None:
    """Deep, sparse trees are smaller with links."""
    packed = pack_trees(member) if isinstance(member, Trees) else None
    return packed if isinstance(member, Trees) and packed and packed.size_bytes < _linked_bytes(member) else None


def _table_bytes(member: Member) -> int:
    if packed := _packed(member):
        return packed.size_bytes
    if isinstance(member, Dense) and is_rounded(*(layer.weights for layer in member.layers)):
        return 2 * weight_count(member)
    return _linked_bytes(member) if isinstance(member, Trees) else 4 * weight_count(member)


def _as_packed_trees(name: str, trees: Trees, packed: PackedTrees) -> list[str]:
    count, splits = packed.features.shape
    tables = f"{name}_features, {name}_thresholds, {name}_leaves"
    score = f"{literal(trees.bias[0])} + {literal(packed.leaf_step)} * (float)total"
    body = [
        f"short steps[{trees.inputs}];",
        f"nodoff_count_steps(input, {trees.inputs}, {literal(1 / packed.threshold_step)}, steps);",
        f"const long total = nodoff_packed_trees(steps, {count}, {splits.bit_length()}, {tables});",
        f"return nodoff_activate(NODOFF_{trees.activation.name}, {score});",
    ]
    return [
        array("unsigned char", f"{name}_features", packed.features.ravel()),
        array("short", f"{name}_thresholds", -packed.thresholds.ravel()),
        array("short", f"{name}_leaves", packed.leaves.ravel()),
        _function(name, body),
    ]


def _unrolled(name: str, member: Member) -> str:
    if isinstance(member, Trees) and has_byte_form(member):
        return "NODOFF_SELDOM " + _function(name, byte_trees_body(member))
    return _function(name, _Interpreter().body(member_expression(member, plain_inputs(member.inputs))))


def _as_tables(name: str, member: Member) -> list[str]:
    activation = f"NODOFF_{member.activation.name}"
    if isinstance(member, Trees) and (packed := _packed(member)):
        return _as_packed_trees(name, member, packed)
    if isinstance(member, Trees):
        splits = [*zip(member.thresholds, member.left, member.right, member.features, strict=True)] or [
            (0.0, -1, -1, 0)
        ]
        tables = [array("NODOFF_LINK", f"{name}_roots", member.roots), array("nodoff_split", f"{name}_splits", splits)]
        tables.append(array("float", f"{name}_leaves", member.leaves[:, 0]))
        score = f"nodoff_trees(input, {name}_roots, {len(member.roots)}, {name}_splits, {name}_leaves)"
    elif isinstance(member, Kernel):
        tables = [array("float", f"{name}_rows", np.hstack([member.vectors, member.weights]).ravel())]
        is_rbf = int(member.kind == KernelKind.RBF)
        score = f"nodoff_kernel(input, {name}_rows, {len(member.vectors)}, {is_rbf}, {literal(member.gamma)})"
    else:
        tables = []
        body = []
        values = "input"
        for index, layer in enumerate(member.layers):
            outputs, inputs = layer.weights.shape
            ending = f"NODOFF_{layer.activation.name}, layer{index}, {outputs});"
            if is_rounded(layer.weights):
                step = step_of(layer.weights)
                tables.append(array("short", f"{name}_weights{index}", (layer.weights / step).astype(np.int64).ravel()))
                tables.append(array("float", f"{name}_biases{index}", layer.bias))
                given = f"{name}_weights{index}, {literal(step)}, {name}_biases{index}"
                call = f"nodoff_packed_layer({values}, {inputs}, {given}, {ending}"
            else:
                rows = np.column_stack([layer.weights, layer.bias]).ravel()
                tables.append(array("float", f"{name}_rows{index}", rows))
                call = f"nodoff_layer({values}, {inputs}, {name}_rows{index}, {ending}"
            body += [f"float layer{index}[{outputs}];", call]
            values = f"layer{index}"
        return [*tables, _function(name, [*body, f"return {values}[0];"])]
    return [*tables, _function(name, [f"return nodoff_activate({activation}, {literal(member.bias[0])} + {score});"])]


@dataclass(frozen=True)
class ClassifierSource:
    """`tabled` counts the members that are held as tables."""

    text: str
    members: int
    tabled: int
    estimated_bytes: int
    is_in_bytes: bool = False

    @property
    def form(self) -> str:
        if not self.tabled:
            return "unrolled, in integers" if self.is_in_bytes else "unrolled by m2cgen"
        return "in constant tables" + (
            f" for {self.tabled} of its {self.members} members" if self.tabled < self.members else ""
        )


def classifier_source(classifier: Classifier, room_bytes: int, name: str = "nodoff_classify") -> ClassifierSource:
    """Members become tables, the largest first, until the estimated size is within the room."""
    members = members_of(classifier)
    sizes = [unrolled_bytes(member) for member in members]
    tabled = set()
    for index in sorted(range(len(members)), key=sizes.__getitem__, reverse=True):
        if sum(sizes) > room_bytes:
            tabled.add(index)
            sizes[index] = _table_bytes(members[index])
    parts = ['/* The classifier, written from the model file. */\n#include "nodoff_stages.h"']
    if tabled:
        parts.append(
            f'#define NODOFF_LINK {"short" if _has_short_links(classifier) else "long"}\n#include "nodoff_tables.h"'
        )
    for index, member in enumerate(members):
        if index in tabled:
            parts += _as_tables(f"member{index}", member)
        else:
            parts.append(_unrolled(f"member{index}", member))
    body = "return member0(input);"
    if isinstance(classifier, Vote):
        parts.append(_function("vote", _Interpreter().body(vote_expression(classifier, plain_inputs(len(members))))))
        outputs = ", ".join(f"member{index}(input)" for index in range(len(members)))
        body = f"const float outputs[] = {{{outputs}}};\n    return vote(outputs);"
    parts.append(f"float {name}(const float *input) {{\n    {body}\n}}\n")
    return ClassifierSource("\n\n".join(parts), len(members), len(tabled), sum(sizes), has_byte_form(members[0]))
