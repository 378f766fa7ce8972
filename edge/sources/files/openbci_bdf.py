"""Corrects what the OpenBCI GUI writes wrongly in a BDF: the scale of its samples, and the hour of its start."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from edge.base.arrays import Floats
from edge.sources.files.edf_header import Header, Signal

CYTON_STEP_UV = 187500 / 2**23
RAIL_UV = 187500
LEAST_CHANGE_UV = 0.7  # From one sample to the next. A scalp and a Cyton's own noise give more.


def is_electrode(signal: Signal) -> bool:
    return bool(re.fullmatch(r"EEG \d+", signal.channel.label))


def is_from_openbci(path: Path, header: Header) -> bool:
    """It names no maker, but its electrodes are numbered, and span a Cyton's range."""
    if header.sample_bytes != 3 or not header.signals or not is_electrode(header.signals[0]):
        return False
    return path.name.startswith("OpenBCI") or bool(np.isclose(header.signals[0].gain or 0, CYTON_STEP_UV))


def holds_microvolts(first_counts: Sequence[Floats]) -> bool:
    """Some versions store whole microvolts, which by the header's step would be too small to be EEG."""
    live = [counts for counts in first_counts if len(counts) and np.ptp(counts)]
    if not live or max(np.abs(counts).max() for counts in live) > RAIL_UV:
        return False
    changes = [np.abs(np.diff(counts)).mean() for counts in live]
    return bool(np.median(changes) * CYTON_STEP_UV < LEAST_CHANGE_UV)


def in_microvolts(header: Header) -> Header:
    signals = (replace(signal, gain=1.0, offset=0.0) if is_electrode(signal) else signal for signal in header.signals)
    return replace(header, signals=tuple(signals))


def true_start(path: Path, stated: datetime | None) -> datetime | None:
    """The header's hour is on a 12-hour clock, and the file's name has it on a 24-hour one."""
    with suppress(ValueError):
        named = datetime.strptime(path.stem[-19:], "%Y-%m-%d_%H-%M-%S")
        if stated and abs(abs(named - stated) - timedelta(hours=12)) < timedelta(minutes=1):
            return named
    return stated
