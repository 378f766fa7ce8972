"""Reads BrainVision, EEGLAB and FIF through MNE."""

import re
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

from edge.base.errors import InputError
from edge.base.files import open_input, read_limited
from edge.sources.files.library_errors import reading_as
from edge.sources.files.matlab import read_matlab
from edge.sources.mne_raw import RawRecording, Segment
from edge.sources.recording import Recording

MAX_HEADER_MB = 64
COMPANION_KEYS = {"DataFile": (".eeg", ".dat"), "MarkerFile": (".vmrk",)}
NEW_SEGMENT = re.compile(r"(?im)^Mk\d+=New Segment,[^,]*,(\d+),[^,]*,[^,\r\n]*(?:,(\d{20}))?")


def _companion(header: Path, text: str, key: str) -> Path | None:
    """The file that the header names, or else, as after a renaming, the one with the header's own name."""
    named = re.search(rf"(?im)^{key}=(.*?)\s*$", text)
    names = [named[1].encode("latin-1").decode(errors="replace"), named[1]] if named else []
    paths = [*(header.parent / name for name in names), *map(header.with_suffix, COMPANION_KEYS[key])]
    return next((path.resolve() for path in paths if path.is_file()), None)


def _segments(markers: Path | None) -> list[Segment]:
    """Each but the first, which gives the time from which the others count."""
    found = NEW_SEGMENT.findall(read_limited(markers, MAX_HEADER_MB).decode("latin-1")) if markers else []
    dates = [datetime.strptime(date, "%Y%m%d%H%M%S%f") if date.strip("0") else None for _, date in found]
    return [
        Segment(int(position) - 1, (date - dates[0]).total_seconds() if date and dates[0] else None)
        for (position, _), date in zip(found, dates, strict=True)
        if int(position) > 1
    ]


def _read_brainvision(mne: Any, path: Path) -> RawRecording:
    text = read_limited(path, MAX_HEADER_MB).decode("latin-1")
    companions = {key: _companion(path, text, key) for key in COMPANION_KEYS}
    if companions["DataFile"] is None:
        raise InputError(f"cannot read {path}: its samples are missing; put {path.stem}.eeg beside it")
    with tempfile.TemporaryDirectory(prefix="nodoff-") as folder:
        empty = Path(folder, "empty.vmrk")
        empty.write_text("Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n")
        encoding = "utf-8" if re.search(r"(?i)Codepage=UTF-8", text) else "cp1252"
        lines = text.split("\n")
        for key, companion in companions.items():
            value = str(companion or empty).encode(encoding, "replace").decode("latin-1")
            lines = [f"{key}={value}" if line.casefold().startswith(f"{key.casefold()}=") else line for line in lines]
        (header := Path(folder, "header.vhdr")).write_bytes("\n".join(lines).encode("latin-1"))
        raw = mne.io.read_raw_brainvision(header, verbose="error")
    return RawRecording(raw, str(path), "BrainVision", _segments(companions["MarkerFile"]))


def _read_eeglab(mne: Any, path: Path) -> Recording:
    with open_input(path) as file:
        if file.read(10) == b"MATLAB 7.3":
            import pymatreader  # noqa: F401 - MNE needs it for these, and does not say how to get it.
    try:
        return RawRecording(mne.io.read_raw_eeglab(path, verbose="error"), str(path), "EEGLAB")
    except (AttributeError, KeyError, ValueError, TypeError):
        if path.suffix.casefold() == ".set":
            raise
    return read_matlab(path)


def read_with_mne(path: Path, format: str) -> Recording:
    import mne

    recording: Recording
    with reading_as(path, format):
        if format == "FIF":
            recording = RawRecording(mne.io.read_raw_fif(path, verbose="error"), str(path), format)
        else:
            recording = (_read_eeglab if format == "EEGLAB" else _read_brainvision)(mne, path)
    recording.path = path
    return recording
