"""Finds out which of Numba's private parts are there. Each only saves time, or guards the cache against damage."""

import importlib
from typing import Any


def find(module: str, name: str) -> Any:
    """None if this Numba lacks it."""
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


FunctionCache = find("numba.core.caching", "FunctionCache")
CAN_SKIP_REFERENCE_COUNTS = hasattr(find("numba.core.options", "DefaultOptions"), "_nrt")
