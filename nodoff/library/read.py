"""`nodoff.read`."""

import os
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from edge.sources.mne_raw import is_raw
from edge.sources.readers import open_recording
from edge.sources.recording import Recording
from nodoff.packages import require_extra


def read(
    source: Any,
    sample_rate: float | None = None,
    *,
    channels: Sequence[str] | None = None,
    unit: str | None = None,
    stream: str | None = None,
) -> Recording:
    """Open a file of any supported format, an MNE Raw, or an array of samples x channels with its `sample_rate`.

    `channels` labels an array's columns, and `unit` is theirs, such as "uV". Files are read when they are used.
    """
    with require_extra():
        return open_recording(source, sample_rate, channels, unit, stream)


def names(channels: str | int | Sequence[str | int] | None) -> str | None:
    """One name or several, as the command line gives them."""
    if channels is None:
        return None
    return (
        str(channels)
        if isinstance(channels, str) or not hasattr(channels, "__iter__")
        else ",".join(map(str, channels))
    )


def each_recording(given: Any) -> list[Any]:
    """Several recordings in any sequence or iterator, or one, as a list. Samples and their rate are one."""
    if isinstance(given, str | os.PathLike | Recording) or hasattr(given, "shape") or not isinstance(given, Iterable):
        return list(given) if getattr(getattr(given, "dtype", None), "kind", "") in ("U", "O", "T") else [given]
    if is_raw(given):
        return [given]
    items = list(given)
    return [given] if items and isinstance(items[-1], Real) else items
