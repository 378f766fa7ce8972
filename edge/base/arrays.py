"""Names for the array types that pass between stages."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.floating[Any]]  # Of either precision.
Integers: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]

# One element of a structured array. Kernels keep their state in these, as the C runtime does in structs.
Struct: TypeAlias = Any

TINY_POWER = 1e-30  # Added to a power that might be zero, before a logarithm or a division.


def single(values: Any) -> Floats:
    """Round to single precision, which is what a model file and a microcontroller hold."""
    return np.ascontiguousarray(values, np.float32).astype(np.float64)


def spans(flags: Flags) -> Integers:
    """A row of (start, end) for each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
