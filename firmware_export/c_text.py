"""Writes numbers and text as C."""

import re
import textwrap
from typing import Any

import numpy as np

LINE_WIDTH = 116


def comment_text(text: str) -> str:
    """Only characters that can end no comment, string or line, and start no trigraph."""
    return re.sub(r"[^A-Za-z0-9 ._+-]", "_", text[:80])


class CString(str):
    """Text that is to be written as a string."""


def literal(value: Any) -> str:
    """An integer, a single-precision number, a string, or nested braces of them."""
    if isinstance(value, CString):
        return '"' + ",".join(map(comment_text, value.split(","))) + '"'
    if isinstance(value, tuple | list | np.ndarray):
        return "{" + ", ".join(map(literal, value)) + "}"
    if isinstance(value, int | np.integer):
        return str(int(value))
    if np.isnan(value):
        return "NAN"
    largest = float(np.finfo(np.float32).max)
    return f"{np.float32(0 if abs(value) < 1e-37 else min(max(value, -largest), largest))!s}f"


def _lines(value: Any) -> list[str]:
    return textwrap.wrap(literal(value), LINE_WIDTH - 6, break_on_hyphens=False)


def macro(name: str, value: Any) -> str:
    lines = [literal(value)] if isinstance(value, CString) else _lines(value)
    return f"#define {name} " + (lines[0] if len(lines[0]) < 70 else "\\\n    " + " \\\n    ".join(lines))


def array(kind: str, name: str, values: Any) -> str:
    shape = "".join(f"[{length}]" for length in (values.shape if isinstance(values, np.ndarray) else [len(values)]))
    return f"static const {kind} {name}{shape} =\n    " + "\n    ".join(_lines(values)) + ";"
