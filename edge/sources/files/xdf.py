"""Reads the stream of EEG in an XDF file, as LabRecorder saves it."""

import struct
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from edge.base.arrays import Floats
from edge.base.errors import InputError, require, warn
from edge.base.files import open_input
from edge.base.options import Option
from edge.base.text import printable, quoted
from edge.sources.channels import MAX_CHANNELS, Channel
from edge.sources.files.file_clock import EMPTY, GapFiller, StampedClock
from edge.sources.files.library_errors import reading_as
from edge.sources.files.timestamps import rounded_rate, samples_per_unit
from edge.sources.files.xdf_chunks import SampleReader, Tag, chunks, content
from edge.sources.files.xdf_clock import SenderClock
from edge.sources.recording import Recording
from edge.sources.sample_counter import COUNTER_LABEL
from edge.sources.streams.discovery import Stream
from edge.sources.streams.stream_selection import eeg_rank

LEARNED_SAMPLES = 100_000
FORMATS = {"float32": "<f4", "double64": "<f8", "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}


@dataclass
class _Survey:
    """All that a file holds but its samples, by each stream's number."""

    start: datetime | None = None
    headers: dict[int, ElementTree.Element] = field(default_factory=dict)
    offsets: defaultdict[int, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))
    with_samples: set[int] = field(default_factory=set)
    is_damaged: bool = False


def _xml(text: bytes) -> ElementTree.Element:
    return ElementTree.fromstring(text.decode(errors="replace"))


def _text(element: ElementTree.Element, name: str) -> str:
    return printable(element.findtext(name) or "")


def _start(header: bytes) -> datetime | None:
    """By the recorder's own clock, as other formats give it."""
    with suppress(ValueError, ElementTree.ParseError):
        return datetime.fromisoformat(_text(_xml(header), "datetime")).replace(tzinfo=None)
    return None


def _survey(path: Path) -> _Survey:
    survey = _Survey()
    with open_input(path) as file:
        for chunk in chunks(file):
            if chunk is None or not chunk.whole:
                survey.is_damaged = True
            if chunk is None:
                continue
            if chunk.tag == Tag.SAMPLES:
                survey.with_samples.add(chunk.stream)
            elif chunk.tag == Tag.FILE_HEADER:
                survey.start = _start(content(file, chunk))
            elif chunk.tag == Tag.STREAM_HEADER:
                survey.headers[chunk.stream] = _xml(content(file, chunk))
            elif chunk.tag == Tag.CLOCK_OFFSET and chunk.size == struct.calcsize("<dd"):
                survey.offsets[chunk.stream].append(struct.unpack("<dd", content(file, chunk)))
    if survey.is_damaged and not survey.with_samples:
        raise ValueError("it has no samples before the damage")
    return survey


def _describe(number: int, header: ElementTree.Element, rate_hz: float) -> Stream:
    count = int(_text(header, "channel_count"))
    require(0 < count <= MAX_CHANNELS, f"a stream has {count} channels, and the limit is {MAX_CHANNELS}")
    elements = header.findall("desc/channels/channel")[:count]
    channels = [Channel(_text(element, "label"), _text(element, "unit"), rate_hz) for element in elements]
    channels += [Channel("", "", rate_hz)] * (count - len(channels))
    return Stream(
        _text(header, "name"),
        _text(header, "type"),
        _text(header, "source_id"),
        str(number),
        rate_hz,
        tuple(channels),
        count,
        _text(header, "channel_format") in FORMATS,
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


class XdfFile(Recording):
    """`wanted` is a stream's name, source or number."""

    path: Path

    def __init__(self, path: Path, rate_hz: float | None, wanted: str | None) -> None:
        self.path = path
        self.name = str(path)
        with reading_as(path, "XDF"):
            self._survey = _survey(path)
            numbers = [number for number in self._survey.headers if number in self._survey.with_samples]
            streams = [_describe(n, self._survey.headers[n], rate_hz or self._stream_rate(n)) for n in numbers]
        stream = _chosen(path, streams, wanted)
        if not stream.rate_hz:
            cure = f"give it with {Option.RATE.with_placeholder('HZ')}"
            raise InputError(f"{path}: its stream {stream} has no sampling rate; {cure}")
        if self._survey.is_damaged:
            warn(f"{path} is cut short or damaged; using the samples that are whole")
        self._number = int(stream.uid)
        counters = (index for index, channel in enumerate(stream.channels) if COUNTER_LABEL.search(channel.label))
        self._counter = next(counters, None)
        stamps, counts = self._head(self._number, self._counter)
        self._head_rows = len(stamps)
        self._clock = StampedClock(self.name, stamps, counts)
        self._rate_hz = rate_hz or self._clock.checked_rate(stream.rate_hz)
        self.channels = [replace(channel, rate_hz=self._rate_hz) for channel in stream.channels]
        self.format = f"{stream.sender} in XDF"
        self.start = self._survey.start

    def _stream_rate(self, number: int) -> float:
        header = self._survey.headers[number]
        stated_hz = float(_text(header, "nominal_srate"))
        if stated_hz or _text(header, "channel_format") not in FORMATS:
            return stated_hz
        stamps, _ = self._head(number, None)
        return rounded_rate(samples_per_unit(stamps) or 0)

    def _batches(self, number: int, counter: int | None) -> Iterator[tuple[NDArray[Any], Floats, Floats]]:
        """Rows, their timestamps, and their counter's values."""
        header = self._survey.headers[number]
        stated_hz = float(_text(header, "nominal_srate"))
        reader = SampleReader(
            dtype=np.dtype(FORMATS[_text(header, "channel_format")]),
            channel_count=int(_text(header, "channel_count")),
            step_s=1 / stated_hz if stated_hz > 0 else 0.0,
        )
        clock = SenderClock(self._survey.offsets[number])
        with open_input(self.path) as file:
            for rows, stamps in reader.batches(file, number):
                counts = EMPTY if counter is None else rows[:, counter].astype(np.float64)
                yield rows, clock.continued(stamps), counts

    def _head(self, number: int, counter: int | None) -> tuple[Floats, Floats]:
        stamps = EMPTY
        counts = EMPTY
        for _, more_stamps, more_counts in self._batches(number, counter):
            stamps = np.append(stamps, more_stamps)
            counts = np.append(counts, more_counts)
            if len(stamps) >= LEARNED_SAMPLES:
                break
        return stamps[:LEARNED_SAMPLES], counts[:LEARNED_SAMPLES]

    def _pieces(self) -> Iterator[NDArray[Any]]:
        gaps = GapFiller(self._clock, self._rate_hz)
        for batch in self._batches(self._number, self._counter):
            yield from gaps.fill_joined(*batch)
        gaps.finish()

    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        for piece in self._pieces():
            yield [piece[:, index].astype(np.float64) for index in indices]

    @cached_property
    def duration_s(self) -> float:
        return sum(map(len, self._pieces())) / self._rate_hz

    def lasts(self, seconds: float) -> bool:
        return self._head_rows >= seconds * self._rate_hz or super().lasts(seconds)
