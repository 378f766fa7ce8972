"""Opens a path, an MNE Raw or an array as a Recording."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from edge.base.errors import InputError, require
from edge.base.files import open_input
from edge.base.options import Option
from edge.sources.files.archives import GZIP, ZIP, unpack
from edge.sources.files.edf import EdfFile
from edge.sources.files.edf_header import is_edf
from edge.sources.files.mne_formats import read_with_mne
from edge.sources.files.table import TableFile
from edge.sources.files.xdf import XdfFile
from edge.sources.in_memory import from_array
from edge.sources.mne_raw import RawRecording, is_raw
from edge.sources.recording import Recording

MNE_MAGIC = {
    b"\0\0\0d\0\0\0\x1f": "FIF",
    **dict.fromkeys((b"Brain Vision Data Exchange Header", b"BrainVision Data Exchange Header"), "BrainVision"),
    b"MATLAB": "EEGLAB",
}
COMPANIONS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}  # A file that has no header, and the one that has it.


def _open_plain(path: Path, head: bytes, rate_hz: float | None, stream: str | None) -> Recording:
    require(
        stream is None or head.startswith(b"XDF:"),
        f"{Option.STREAM} chooses among an XDF's streams, and {path} is not one",
    )
    if path.suffix in COMPANIONS and (header := path.with_suffix(COMPANIONS[path.suffix])).is_file():
        return open_file(header)
    if format := next(
        (name for magic, name in MNE_MAGIC.items() if head.removeprefix(b"\xef\xbb\xbf").startswith(magic)), None
    ):
        return read_with_mne(path, format)
    if head.startswith(b"XDF:"):
        return XdfFile(path, rate_hz, stream)
    return EdfFile(path) if is_edf(head) else TableFile(path, rate_hz)


def _head(path: Path) -> bytes:
    with open_input(path) as file:
        return file.read(256)


def open_file(path: Path, rate_hz: float | None = None, stream: str | None = None) -> Recording:
    """Any format, told by its content. `rate_hz` is for those that may not state one, and `stream` for an XDF."""
    head = _head(path)
    if not head.startswith((GZIP, ZIP)):
        return _open_plain(path, head, rate_hz, stream)
    folder = Path(tempfile.mkdtemp(prefix="nodoff-"))
    try:
        inner = unpack(path, head.startswith(ZIP), folder)
        recording = _open_plain(inner, _head(inner), rate_hz, stream)
    except BaseException as error:
        shutil.rmtree(folder)
        if isinstance(error, InputError):
            raise InputError(str(error).replace(str(folder), str(path))) from None
        raise
    weakref.finalize(recording, shutil.rmtree, folder, ignore_errors=True)
    recording.name = str(path)
    return recording


def open_recording(
    source: Any,
    rate_hz: float | None = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
    stream: str | None = None,
) -> Recording:
    """A path, an MNE Raw, an array or a data frame with its rate, or a pair of those two."""
    if isinstance(source, Recording | str | os.PathLike) or is_raw(source):
        require(labels is None, "channel_names labels an array's columns; to choose among a recording's, give channel")
        if isinstance(source, str | os.PathLike):
            return open_file(Path(source), rate_hz, stream)
        return source if isinstance(source, Recording) else RawRecording(source)
    if (
        isinstance(source, tuple)
        and len(source) == 2
        and hasattr(source[0], "__len__")
        and not hasattr(source[1], "__len__")
    ):
        source, rate_hz = source
    if not hasattr(source, "__len__"):
        raise InputError(
            f"a recording is a path, an MNE Raw, or an array with its sample_rate, not {type(source).__name__}"
        )
    if rate_hz is None:
        raise InputError("an array needs its sampling rate: give sample_rate")
    return from_array(source, rate_hz, getattr(source, "columns", None) if labels is None else labels, unit)
