"""Appends one channel to a BDF+ file that is whole and valid after every record."""

import os
from datetime import datetime
from pathlib import Path

import numpy as np

from edge.arrays import Floats
from edge.conditioning import LARGEST_SAMPLE
from edge.sources.channels import Selection
from edge.sources.edf import FLAG_TRANSDUCER, MISSING_FLAG, PADDING_FLAG
from edge.sources.edf_header import RECORD_COUNT_AT, SIGNAL_FIELDS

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


def physical_range(samples: Floats) -> float:
    """The range that suits a first second of signal, whatever its unit and offset."""
    limit = float(MICROVOLT_RANGE)
    while samples.std() < SMALLEST_SPREAD_UV * limit / MICROVOLT_RANGE and limit > 0.001:
        limit /= 1000
    while limit < 2 * np.abs(samples).max():
        limit *= 10
    return min(float(f"{limit:.1g}"), LARGEST_RANGE)


class BdfWriter:
    """A missing sample repeats the last value, and is marked in a second signal and by an annotation."""

    def __init__(self, path: Path, selection: Selection, start: datetime) -> None:
        self._selection, self._start = selection, start
        self._per_record = round(selection.rate_hz)
        self._record_s = float(f"{self._per_record / selection.rate_hz:.6f}")
        self._range: float | None = None
        self._records = 0
        self._pending = np.empty(0)
        self._held = 0.0
        self._notes: list[bytes] = []
        self.clipped = False
        self._file = path.open("xb", buffering=0)
        try:
            self._write(0, self._header())
        except OSError:
            self._file.close()
            raise

    def _header(self) -> bytes:
        start, limit = self._start, f"{self._range or MICROVOLT_RANGE:.7f}".rstrip("0").rstrip(".")
        digital = (-DIGITAL_LIMIT, DIGITAL_LIMIT)
        unit = "uV" if self._selection.in_microvolts or self._range in (None, MICROVOLT_RANGE) else ""
        signals = (
            (self._selection.label, "", unit, f"-{limit}", limit, *digital, "", self._per_record, ""),
            ("Missing", FLAG_TRANSDUCER, "", *digital, *digital, "", self._per_record, ""),
            (
                "BDF Annotations",
                "",
                "",
                -1,
                1,
                -DIGITAL_LIMIT - 1,
                DIGITAL_LIMIT,
                "",
                ANNOTATION_BYTES // 3,
                "",
            ),
        )
        fixed = (
            ("X X X X", 80),
            (f"Startdate {start:%d}-{MONTHS[start.month - 1]}-{start:%Y} X X nodoff", 80),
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
        self._file.seek(position)
        while data:
            data = data[self._file.write(data) :]

    def annotate(self, time_s: float, text: str) -> None:
        self._notes.append(f"+{time_s:.0f}\x14{text}\x14\0".encode())

    def append(self, samples: Floats) -> None:
        pending = np.concatenate([self._pending, samples])
        whole = len(pending) - len(pending) % self._per_record
        self._pending = pending[whole:]
        for record in pending[:whole].reshape(-1, self._per_record):
            self._append_record(record)

    def _annotations(self, missing: bool) -> bytes:
        onset = f"+{self._records * self._record_s:.6f}".rstrip("0").rstrip(".")
        text = f"{onset}\x14\x14\0".encode()
        if missing:  # MNE leaves out spans whose name starts with BAD.
            text += f"{onset}\x15{self._record_s:.7g}\x14BAD_missing\x14\0".encode()
        while self._notes and len(text) + len(self._notes[0]) <= ANNOTATION_BYTES:
            text += self._notes.pop(0)
        return text.ljust(ANNOTATION_BYTES, b"\0")

    def _append_record(self, samples: Floats) -> None:
        present = np.abs(samples) < LARGEST_SAMPLE
        flags = np.full(self._per_record, float(PADDING_FLAG))
        flags[: len(samples)] = np.where(present, 0, MISSING_FLAG)
        if self._range is None and present.any() and np.ptp(samples[present]) > 0:
            self._range = physical_range(samples[present])
            self._write(0, self._header())
        latest = np.maximum.accumulate(np.where(flags == 0, np.arange(1, len(flags) + 1), 0))
        values = np.concatenate([[self._held], samples])[latest]
        self._held = float(values[-1])
        digital = np.rint(values * (DIGITAL_LIMIT / (self._range or MICROVOLT_RANGE)))
        self.clipped |= bool(np.abs(digital).max() > DIGITAL_LIMIT)
        signals = np.concatenate([np.clip(digital, -DIGITAL_LIMIT, DIGITAL_LIMIT), flags])
        record = _three_bytes(signals) + self._annotations(present.mean() < 0.8)
        end = 1024 + self._records * len(record)
        try:
            self._write(end, record)
        except OSError:
            self._file.truncate(end)
            self._pending = np.empty(0)
            raise
        self._records += 1
        self._write(RECORD_COUNT_AT, _field(self._records, 8))

    def sync(self) -> None:
        """Push what is written to the disk itself, against a loss of power."""
        os.fsync(self._file.fileno())

    def close(self) -> None:
        with self._file:
            if len(self._pending):
                self._append_record(self._pending)
            self.sync()
