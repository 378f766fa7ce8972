"""`nodoff.read`."""

import os
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from edge.base.errors import require
from edge.sources.mne_raw import is_raw
from edge.sources.readers import open_recording
from edge.sources.recording import Recording
from nodoff.packages import require_extra


def read(
    source: Any,
    sample_rate: float | None = None,
    *,
    channel_names: Sequence[str] | None = None,
    unit: str | None = None,
    stream: str | None = None,
    channels: Sequence[str] | None = None,
) -> Recording:
    """Open a file, an MNE Raw or an array as a Recording. A file's samples are read only when they are used.

    Parameters
    ----------
    source : path, Recording, mne.io.Raw or array
        A file of any supported format, or samples x channels.
    sample_rate : float, optional
        In Hz. An array needs it; for a file it replaces an absent or wrong rate.
    channel_names : sequence of str, optional
        A label for each of an array's columns.
    unit : str, optional
        The unit of an array's samples, such as "uV".
    stream : str, optional
        In an XDF file with several EEG streams, the name of the one to take.
    channels : sequence of str, optional
        The older name of `channel_names`.

    Returns
    -------
    Recording
        Its channels, rate and length.

    Raises
    ------
    InputError
        If the file cannot be read, or an array has no `sample_rate`.

    Examples
    --------
    >>> nodoff.read(np.zeros((2560, 2)), 256, channel_names=["AF7", "AF8"]).duration_s
    10.0
    """
    require(channel_names is None or channels is None, "channels is the older name of channel_names; give one of them")
    with require_extra():
        return open_recording(source, sample_rate, channels if channel_names is None else channel_names, unit, stream)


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
