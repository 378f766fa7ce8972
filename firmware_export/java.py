"""Writes Java in pieces: a method may hold 64 kB of code, and a class about 32,000 numbers."""

import copy
import re
import textwrap
from collections import Counter
from collections.abc import Iterator

from m2cgen import ast
from m2cgen.interpreters import JavaInterpreter

from firmware_export.expressions import Expression, IdExpr

METHOD_NODES = 1500
CLASS_NODES = 24_000
CLASS_METHODS = 2000
_METHOD = re.compile(r"^    (?:public|private) static .*?^    }$", re.MULTILINE | re.DOTALL)


def _children(node: Expression) -> Iterator[Expression]:
    for value in vars(node).values():
        yield from (child for child in (value if isinstance(value, list) else [value]) if isinstance(child, ast.Expr))


class _Splitter:
    """Gives each shared or large part of an expression a place after the inputs, and a method that fills it."""

    def __init__(self, root: Expression, inputs: int) -> None:
        self.parts: list[tuple[Expression, int]] = []
        self._inputs = inputs
        self._uses = Counter[int]()
        self._done: dict[int, tuple[Expression, int]] = {}
        waiting = [root]
        while waiting:
            self._uses[id(node := waiting.pop())] += 1
            waiting += _children(node) if self._uses[id(node)] == 1 else ()

    def _placed(self, node: Expression, size: int) -> tuple[Expression, int]:
        self.parts.append((node, size))
        return ast.FeatureRef(self._inputs + len(self.parts) - 1), 1

    def split(self, node: Expression) -> tuple[Expression, int]:
        """The node with its parts taken out, and its size then."""
        if id(node) not in self._done:
            part, size = self.split(node.expr) if isinstance(node, IdExpr) else self._rebuilt(node)
            shared = self._uses[id(node)] > 1 and size > 1
            movable = part.output_size == 1 and not isinstance(part, ast.CompExpr)
            self._done[id(node)] = (
                self._placed(part, size) if movable and (shared or 2 * size > METHOD_NODES) else (part, size)
            )
        return self._done[id(node)]

    def _rebuilt(self, node: Expression) -> tuple[Expression, int]:
        duplicate = copy.copy(node)
        for name, value in vars(node).items():
            if isinstance(value, list):
                setattr(duplicate, name, [self.split(child)[0] for child in value])
            elif isinstance(value, ast.Expr):
                setattr(duplicate, name, self.split(value)[0])
        return duplicate, 1 + sum(self.split(child)[1] for child in _children(node))


def _groups(sizes: list[int]) -> list[range]:
    starts = list[int]()
    total = CLASS_NODES
    for index, size in enumerate(sizes):
        if total + size > CLASS_NODES or index - starts[-1] == CLASS_METHODS:
            starts = [*starts, index]
            total = 0
        total += size
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(sizes)], strict=False)]


def java_source(expression: Expression, inputs: int) -> str:
    splitter = _Splitter(expression, inputs)
    helpers = dict[str, None]()
    root = splitter.split(expression)[0]

    def method(name: str, node: Expression) -> str:
        interpreter = JavaInterpreter(function_name=name)
        interpreter.ast_size_per_subroutine_threshold = CLASS_NODES
        method, *needed = _METHOD.findall(interpreter.interpret(node))
        helpers.update(dict.fromkeys(needed))
        return str(method).replace("public static", "private static", 1)

    groups = _groups([size for _, size in splitter.parts])
    members = [method("result", root)]
    for number, group in enumerate(groups):
        calls = "".join(f"        input[{inputs + i}] = value{inputs + i}(input);\n" for i in group)
        methods = (method(f"value{inputs + i}", splitter.parts[i][0]) for i in group)
        body = "\n".join([f"    static void fill(double[] input) {{\n{calls}    }}", *methods])
        members.append(f"    private static final class Part{number} {{\n{textwrap.indent(body, '    ')}\n    }}")
    fills = "".join(f"        Part{number}.fill(values);\n" for number in range(len(groups)))
    score = (
        f"    public static double{'[]' if root.output_size > 1 else ''} score(double[] input) {{\n"
        f"        double[] values = java.util.Arrays.copyOf(input, {inputs + len(splitter.parts)});\n"
        f"{fills}        return result(values);\n    }}"
    )
    return "public class Model {\n" + "\n".join([score, *members, *helpers]) + "\n}\n"
