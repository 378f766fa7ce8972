"""Appends electrodes to a BDF+ file that appears with its first record, and is whole after every one."""

import os
from datetime import datetime
from io import FileIO
from pathlib import Path

import numpy as np

from edge.base.arrays import Flags, Floats
from edge.signal.conditioning import LARGEST_SAMPLE
from edge.sources.channels import role_text
from edge.sources.files.edf import FLAG_TRANSDUCER, PADDING_FLAGS
from edge.sources.files.edf_header import RECORD_COUNT_AT, SIGNAL_FIELDS
from edge.sources.selection import Selection

DIGITAL_LIMIT = 2**23 - 1
ANNOTATION_BYTES = 240
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# EEG in µV gets ±400 mV in steps of 0.05 µV. Signals that are evidently in mV or V get the same, in their unit.
MICROVOLT_RANGE = 400_000
SMALLEST_SPREAD_UV = 1.0
LARGEST_RANGE = 9_999_999  # The header has eight characters.


def _field(value: object, width: int) -> bytes:
    return str(value).encode("ascii", "replace")[:width].ljust(width)


def _three_bytes(values: Floats) -> bytes:
    return values.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3].tobytes()


def physical_range(samples: Floats, in_microvolts: bool) -> float:
    """The range that suits a first second of signal, whatever its unit and offset."""
    limit = float(MICROVOLT_RANGE)
    while not in_microvolts and samples.std() < SMALLEST_SPREAD_UV * limit / MICROVOLT_RANGE and limit > 0.001:
        limit /= 1000
    while limit < 2 * np.abs(samples).max():
        limit *= 10
    return min(float(f"{limit:.1g}"), LARGEST_RANGE)


class BdfWriter:
    """A missing sample repeats the last value, and is marked in one more signal and by an annotation."""

    def __init__(self, path: Path, selection: Selection, start: datetime, origin: str = "nodoff") -> None:
        self._selection = selection
        self._start = start
        self._origin = origin
        self._per_record = round(selection.rate_hz)
        self._record_s = float(f"{self._per_record / selection.rate_hz:.6f}")
        self._ranges: list[float | None] = [None] * len(selection.electrodes)
        self._records = 0
        self._pending = np.empty((0, len(self._ranges)))
        self._held = np.zeros((1, len(self._ranges)))
        self._notes: list[bytes] = []
        self.clipped = False
        self._path = path
        self._file: FileIO | None = None

    def take_up(self, records: int) -> None:
        """Go on after this many records of the file, which another writer began with the same electrodes."""
        self._file = self._path.open("r+b", buffering=0)
        count = len(self._ranges)
        width = SIGNAL_FIELDS["physical_max"]
        before = sum(SIGNAL_FIELDS[name] for name in ("label", "transducer", "unit", "physical_min"))
        self._file.seek(256 + before * (count + 2))
        self._ranges = [float(self._file.read(width)) for _ in range(count)]
        self._records = records
        self._file.truncate(self._end_of_records())
        self._write(RECORD_COUNT_AT, _field(records, 8))

    def _end_of_records(self) -> int:
        count = len(self._ranges)
        return 256 * (count + 3) + self._records * (3 * (count + 1) * self._per_record + ANNOTATION_BYTES)

    def _electrode_fields(self, index: int) -> tuple[object, ...]:
        electrode = self._selection.electrodes[index]
        limit = self._ranges[index] or MICROVOLT_RANGE
        size = f"{limit:.7f}".rstrip("0").rstrip(".")
        unit = "uV" if self._selection.in_microvolts else ""
        role = role_text(electrode.role, electrode.site, electrode.lids)
        return (electrode.label, role, unit, f"-{size}", size, -DIGITAL_LIMIT, DIGITAL_LIMIT, "", self._per_record, "")

    def _header(self) -> bytes:
        start = self._start
        digital = (-DIGITAL_LIMIT, DIGITAL_LIMIT)
        signals = (
            *map(self._electrode_fields, range(len(self._ranges))),
            ("Missing", FLAG_TRANSDUCER, "", *digital, *digital, "", self._per_record, ""),
            ("BDF Annotations", "", "", -1, 1, -DIGITAL_LIMIT - 1, DIGITAL_LIMIT, "", ANNOTATION_BYTES // 3, ""),
        )
        fixed = (
            ("X X X X", 80),
            (f"Startdate {start:%d}-{MONTHS[start.month - 1]}-{start:%Y} X X {self._origin}", 80),
            (f"{start:%d.%m.%y%H.%M.%S}", 16),
            (256 * (len(signals) + 1), 8),
            ("BDF+C", 44),
            (self._records, 8),
            (f"{self._record_s:.7g}", 8),
            (len(signals), 4),
        )
        table = ((signal[i], width) for i, width in enumerate(SIGNAL_FIELDS.values()) for signal in signals)
        return b"\xffBIOSEMI" + b"".join(_field(*field) for field in (*fixed, *table))

    def _write(self, position: int, data: bytes) -> None:
        assert self._file
        self._file.seek(position)
        while data:
            data = data[self._file.write(data) :]

    def annotate(self, time_s: float, text: str) -> None:
        self._notes.append(f"+{time_s:.2f}\x14{text}\x14\0".encode())

    def append(self, samples: Floats) -> None:
        """Take samples x electrodes."""
        pending = np.concatenate([self._pending, samples])
        whole = len(pending) - len(pending) % self._per_record
        self._pending = pending[whole:]
        for record in pending[:whole].reshape(-1, self._per_record, len(self._ranges)):
            self._append_record(record)

    def _annotations(self, missing: bool) -> bytes:
        onset = f"+{self._records * self._record_s:.6f}".rstrip("0").rstrip(".")
        text = f"{onset}\x14\x14\0".encode()
        if missing:  # MNE leaves out spans whose name starts with BAD.
            text += f"{onset}\x15{self._record_s:.7g}\x14BAD_missing\x14\0".encode()
        while self._notes and len(text) + len(self._notes[0]) <= ANNOTATION_BYTES:
            text += self._notes.pop(0)
        return text.ljust(ANNOTATION_BYTES, b"\0")

    def _choose_ranges(self, samples: Floats, present: Flags) -> None:
        """Each electrode's first second that moves fixes its range."""
        for index, (signal, known) in enumerate(zip(samples.T, present.T, strict=True)):
            if self._ranges[index] is None and known.any() and np.ptp(signal[known]) > 0:
                self._ranges[index] = physical_range(signal[known], self._selection.in_microvolts)
                if self._file:
                    self._write(0, self._header())

    def _digital(self, samples: Floats, present: Flags) -> Floats:
        """A whole record of samples x electrodes, in which the last value is held wherever there is none."""
        positions = np.zeros((self._per_record, len(self._ranges)), np.intp)
        positions[: len(samples)] = np.where(present, np.arange(1, len(samples) + 1)[:, None], 0)
        values = np.take_along_axis(np.concatenate([self._held, samples]), np.maximum.accumulate(positions), axis=0)
        self._held = values[-1:]
        digital = np.rint(values * [DIGITAL_LIMIT / (limit or MICROVOLT_RANGE) for limit in self._ranges])
        self.clipped |= bool(np.abs(digital).max() > DIGITAL_LIMIT)
        return np.asarray(np.clip(digital, -DIGITAL_LIMIT, DIGITAL_LIMIT))

    def _append_record(self, samples: Floats) -> None:
        present = np.abs(samples) < LARGEST_SAMPLE
        self._choose_ranges(samples, present)
        flags = np.full(self._per_record, float(PADDING_FLAGS[FLAG_TRANSDUCER]))
        flags[: len(samples)] = ~present @ 2 ** np.arange(len(self._ranges))
        signals = np.concatenate([self._digital(samples, present).T.ravel(), flags])
        record = _three_bytes(signals) + self._annotations(len(samples) > 0 and present.mean(axis=0).max() < 0.8)
        try:
            self._store(record)
        except OSError:
            self._pending = self._pending[:0]
            raise

    def _store(self, record: bytes) -> None:
        """Add a record, or else leave the file as it was; which before the first is not there."""
        end = self._end_of_records()
        self._records += 1
        first = self._file is None
        self._file = self._file or self._path.open("xb", buffering=0)
        try:
            self._write(*((0, self._header() + record) if first else (end, record)))
        except OSError:
            self._file.truncate(end)
            if first:
                self._file.close()
                self._file = None
                self._path.unlink()
            raise
        self._write(RECORD_COUNT_AT, _field(self._records, 8))

    def sync(self) -> None:
        """Push what is written to the disk itself, against a loss of power."""
        if self._file:
            os.fsync(self._file.fileno())

    def close(self) -> None:
        try:
            while len(self._pending) or (self._notes and self._file):  # The last notes may need a record of padding.
                samples = self._pending
                self._pending = self._pending[:0]
                self._append_record(samples)
            self.sync()
        finally:
            if self._file:
                self._file.close()
