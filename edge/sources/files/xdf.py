"""Reads XDF through pyxdf."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.text import printable, quoted
from edge.sources.channels import Channel
from edge.sources.files.file_clock import EMPTY, GapFiller, StampedClock
from edge.sources.files.library_errors import reading_as
from edge.sources.files.timestamps import rounded_rate, samples_per_unit
from edge.sources.in_memory import ArrayRecording
from edge.sources.recording import Recording
from edge.sources.sample_counter import COUNTER_LABEL
from edge.sources.streams.discovery import Stream
from edge.sources.streams.stream_selection import eeg_rank

MAX_XDF_SAMPLES = 200_000_000  # With its gaps filled in.
LEARNED_SAMPLES = 100_000


def _field(element: Any, *names: str) -> Any:
    """pyxdf holds each XML element as a list of dictionaries, or None where it is empty."""
    for name in names:
        element = ((element or {}).get(name) or [None])[0]
    return element


def _text(element: Any, name: str) -> str:
    return printable(_field(element, name) or "")


def _describe(stream: Any, rate_hz: float | None) -> Stream:
    info = stream["info"]
    stamps = stream["time_stamps"]
    count = int(_field(info, "channel_count"))
    rate_hz = rate_hz or float(_field(info, "nominal_srate")) or rounded_rate(samples_per_unit(stamps) or 0)
    described = [*((_field(info, "desc", "channels") or {}).get("channel") or []), *[None] * count][:count]
    channels = tuple(Channel(_text(element, "label"), _text(element, "unit"), rate_hz) for element in described)
    name = _text(info, "name")
    kind = _text(info, "type")
    return Stream(
        name,
        kind,
        _text(info, "source_id"),
        str(info["stream_id"]),
        rate_hz,
        channels,
        count,
        _field(info, "channel_format") != "string",
    )


def _chosen(path: Path, streams: Sequence[Stream], wanted: str | None) -> Stream:
    """The stream of EEG, as `monitor` would choose it, among those with the wanted name, source or number."""
    named = [
        stream for stream in streams if stream.numeric and wanted in (None, stream.name, stream.source_id, stream.uid)
    ]
    ranks = {stream.uid: rank for stream in named if (rank := eeg_rank(stream, stream.rate_hz)) is not None}
    best = [stream for stream in named if ranks.get(stream.uid) == min(ranks.values(), default=None if wanted else -1)]
    if len(best) == 1:
        return best[0]
    listed = best or [stream for stream in streams if stream.numeric]
    unique = len({stream.name for stream in listed}) == len(listed)
    choices = "; ".join(
        f"{stream} with {Option.STREAM} {quoted(stream.name if unique else stream.uid)}" for stream in listed
    )
    problem = f"no stream {wanted!r}" if wanted and not best else f"{len(best) or 'no'} streams that could be the EEG"
    if choices:
        problem += f"; take {choices}"
    raise InputError(f"{path} has {problem}")


def _start(header: Any) -> datetime | None:
    """By the recorder's own clock, as other formats give it."""
    with suppress(ValueError):
        return datetime.fromisoformat(_text((header or {}).get("info"), "datetime")).replace(tzinfo=None)
    return None


def read_xdf(path: Path, rate_hz: float | None, wanted: str | None) -> Recording:
    import pyxdf

    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    with reading_as(path, "XDF"):
        loaded, header = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)
        streams = {
            _describe(loaded_stream, rate_hz): loaded_stream
            for loaded_stream in loaded
            if len(loaded_stream["time_stamps"])
        }
    stream = _chosen(path, list(streams), wanted)
    rows = streams[stream]["time_series"]
    stamps = streams[stream]["time_stamps"]
    counts = next(
        (rows[:, i] * 1.0 for i, channel in enumerate(stream.channels) if COUNTER_LABEL.search(channel.label)), EMPTY
    )
    if not stream.rate_hz:
        raise InputError(
            f"{path}: its stream {stream} has no sampling rate; give it with {Option.RATE.with_placeholder('HZ')}"
        )
    learned = StampedClock(str(path), stamps[:LEARNED_SAMPLES], counts[:LEARNED_SAMPLES])
    rate_hz = rate_hz or learned.checked_rate(stream.rate_hz)
    gaps = GapFiller(learned, rate_hz)
    pieces = gaps.fill(rows, stamps, counts)
    gaps.finish()
    if sum(piece.size for piece in pieces) > max(MAX_XDF_SAMPLES, 2 * rows.size):
        raise InputError(f"cannot read {path}: the gaps in its timestamps are too long to fill")
    channels = [replace(channel, rate_hz=rate_hz) for channel in stream.channels]
    recording = ArrayRecording(pieces[0] if len(pieces) == 1 else np.concatenate(pieces), channels)
    recording.name = str(path)
    recording.format = f"{stream.sender} in XDF"
    recording.listed = False
    recording.path = path
    recording.start = _start(header)
    return recording
