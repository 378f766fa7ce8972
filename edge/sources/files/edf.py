"""Reads chosen channels of an EDF or BDF file in blocks, so that memory does not grow with its length."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edge.base.arrays import Floats
from edge.base.errors import FileError, InputError
from edge.base.files import open_input
from edge.base.options import Option
from edge.sources.channels import Channel, Role, with_role
from edge.sources.files import openbci_bdf
from edge.sources.files.edf_header import Signal, decoded, read_header
from edge.sources.files.file_clock import LEAST_JUMP_S, LostTime
from edge.sources.headsets import NOT_EEG
from edge.sources.recording import Annotation, Recording
from edge.sources.selection import ChannelOptions, Selection

BLOCK_BYTES = 1 << 18

# EDF has no NaN. In a recording that nodoff made, a signal with one of these transducer texts flags the others.
FLAG_TRANSDUCER_1 = "nodoff recording 1: 0 present, 1 missing, 2 padding"
FLAG_TRANSDUCER = "nodoff recording 2: bit n set where signal n is missing, -1 padding"
PADDING_FLAGS = {FLAG_TRANSDUCER_1: 2, FLAG_TRANSDUCER: -1}

_ANNOTATION = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14([^\0]*)")

Records = NDArray[np.uint8]


class EdfFile(Recording):
    """An EDF, EDF+, BDF or BDF+ file, whatever its extension."""

    path: Path

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)
        self.header = read_header(path)
        self.format = "EDF" if self.header.sample_bytes == 2 else "BDF"
        self.start = self.header.start
        self.origin = self.header.origin
        self._flags = next((s for s in self.header.signals if s.transducer.startswith("nodoff recording")), None)
        if self._flags and self._flags.transducer not in PADDING_FLAGS:
            raise FileError(f"{path} was recorded by a newer release, in a format that this one cannot read")
        if openbci_bdf.is_from_openbci(path, self.header):
            self._correct_openbci()
        self.channels = [self._channel(signal) for signal in self.header.signals]

    def _correct_openbci(self) -> None:
        self.format = "OpenBCI BDF"
        self.start = openbci_bdf.true_start(self.path, self.start)
        records = next(self._records(), None)
        if records is None:
            return
        electrodes = filter(openbci_bdf.is_electrode, self.header.signals)
        if openbci_bdf.holds_microvolts([self._digital(records, signal).astype(np.float64) for signal in electrodes]):
            self.header = openbci_bdf.in_microvolts(self.header)

    def _channel(self, signal: Signal) -> Channel:
        return (
            replace(signal.channel, site=NOT_EEG)
            if signal is self._flags
            else with_role(signal.channel, signal.transducer)
        )

    @cached_property
    def duration_s(self) -> float:
        gaps_s = sum(gap_s for gap_s, _ in self._runs()) if self.header.discontinuous else 0.0
        return self.header.record_count * self.header.record_s + gaps_s

    def is_signal(self, index: int) -> bool:
        signal = self.header.signals[index]
        return bool(signal.gain and signal.samples and signal is not self._flags)

    def _select(self, choice: ChannelOptions) -> Selection:
        """A spare that cannot be read is no reason to fail. Format 1 wrote "uV" for any signal that might be in µV."""
        selection = super()._select(choice)
        readable = (e for e in selection.electrodes if e.role is Role.MONITORED or self.is_signal(e.terms[0][0]))
        guessed = self._flags is not None and self._flags.transducer == FLAG_TRANSDUCER_1 and not choice.unit
        return replace(selection, electrodes=tuple(readable), in_microvolts=selection.in_microvolts and not guessed)

    def channel_blocks(self, indices: Sequence[int]) -> Iterator[list[Floats]]:
        signals = [self.header.signals[index] for index in indices]
        for signal in signals:
            if signal.gain is None:
                raise InputError(
                    f"{self.path}: channel {signal.channel.label!r} has no scale, because its minimum and "
                    f"maximum are equal or unreadable; choose another with {Option.CHANNEL}"
                )
        for gap_s, records in self._runs():
            for second in range(0, int(np.ceil(gap_s)), 60):
                end = min(gap_s, second + 60)
                rates = (signal.channel.rate_hz for signal in signals)
                yield [np.full(round(end * rate) - round(second * rate), np.nan) for rate in rates]
            yield [self._physical(records, signal) for signal in signals]

    def annotations(self) -> Iterator[Annotation]:
        """In seconds from the first sample, which can lie a fraction after the header's start."""
        width = self.header.sample_bytes
        first_s = None
        if self.header.annotations:
            for records in self._records():
                for record, signal in itertools.product(records, self.header.annotations):
                    content = record[signal.start_byte :][: signal.samples * width].tobytes()
                    for onset, duration, texts in _ANNOTATION.findall(content):
                        if first_s is None:
                            first_s = float(onset) if not texts.split(b"\x14")[0] and abs(float(onset)) < 1 else 0.0
                        for text in filter(None, texts.split(b"\x14")):
                            yield Annotation(
                                float(onset) - first_s, float(duration) if duration else None, decoded(text)
                            )

    def _digital(self, records: Records, signal: Signal) -> NDArray[np.int16 | np.int32]:
        width = self.header.sample_bytes
        data = np.ascontiguousarray(records[:, signal.start_byte : signal.start_byte + signal.samples * width])
        if width == 2:
            return data.ravel().view("<i2")
        padded = np.zeros((data.size // 3, 4), np.uint8)
        padded[:, 1:] = data.reshape(-1, 3)
        return np.asarray(padded.view("<i4").ravel() >> 8)

    def _physical(self, records: Records, signal: Signal) -> Floats:
        values = self._digital(records, signal).astype(np.float64)
        values *= signal.gain or 1.0
        values += signal.offset
        if self._flags and self._flags is not signal and self._flags.samples == signal.samples:
            flags = self._digital(records, self._flags)
            values[flags >> self.header.signals.index(signal) & 1 == 1] = np.nan
            values = values[flags != PADDING_FLAGS[self._flags.transducer]]
        return values

    def _records(self) -> Iterator[Records]:
        size = self.header.record_bytes
        step = max(1, BLOCK_BYTES // size)
        with open_input(self.path) as file:
            file.seek(self.header.header_bytes)
            for first in range(0, self.header.record_count, step):
                wanted = min(step, self.header.record_count - first) * size
                data = file.read(wanted)
                if len(data) < wanted:
                    raise FileError(f"{self.path} became shorter while it was being read")
                yield np.frombuffer(data, np.uint8).reshape(-1, size)

    def _runs(self) -> Iterator[tuple[float, Records]]:
        """Runs of adjoining records, each with the length of the gap before it."""
        if not (self.header.discontinuous and self.header.annotations):
            yield from ((0.0, records) for records in self._records())
            return
        clock = self.header.annotations[0]
        expected_s: float | None = None
        lost = LostTime(str(self.path))
        for records in self._records():
            gap_s = 0.0
            start = 0
            for row, record in enumerate(records):
                stamp = re.match(rb"[+-]\d{1,12}(\.\d*)?(?=\x14)", record[clock.start_byte :][:64].tobytes())
                if stamp is None:
                    raise FileError(f"{self.path} is discontinuous (EDF+D), but a record has no start time")
                start_s = float(stamp[0])
                if expected_s is not None and start_s < expected_s - LEAST_JUMP_S:
                    raise FileError(f"{self.path} is damaged: its records overlap in time")
                jump_s = 0.0 if expected_s is None else lost.between_segments(expected_s, start_s)
                expected_s = start_s + self.header.record_s
                if jump_s:
                    yield gap_s, records[start:row]
                    gap_s = jump_s
                    start = row
            yield gap_s, records[start:]
