"""Reads and checks the header of an EDF or BDF file. A field that the job does not need never fails it."""

import math
import os
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from edge.base.errors import FileError, InputError, warn
from edge.base.files import open_input
from edge.base.text import printable
from edge.sources.channels import MAX_CHANNELS, Channel

MAX_RECORD_MB = 256
# The widths of the fields that each signal has, in the order of the header.
SIGNAL_FIELDS = {
    **{"label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8},
    **{"digital_min": 8, "digital_max": 8, "prefiltering": 80, "samples": 8, "reserved": 32},
}
RECORD_COUNT_AT = 236


@dataclass(frozen=True)
class Signal:
    """Where a signal lies in each record. A value is gain * digital + offset; gain is None if unusable."""

    channel: Channel
    transducer: str
    start_byte: int
    samples: int
    gain: float | None
    offset: float


@dataclass(frozen=True)
class Header:
    sample_bytes: int
    header_bytes: int
    record_bytes: int
    record_count: int
    record_s: float
    discontinuous: bool
    signals: tuple[Signal, ...]
    annotations: tuple[Signal, ...]
    start: datetime | None
    origin: str


def decoded(field: bytes) -> str:
    try:
        text = field.decode("utf-8")
    except UnicodeDecodeError:
        text = field.decode("latin-1")
    return printable(text.strip(" \0"))


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < 1e100 else math.nan


def _whole(text: str, what: str, least: int) -> int:
    value = _number(text)
    if not (value >= least and value.is_integer()):
        raise InputError(f"its header is damaged: {what} is {text!r}")
    return int(value)


def _signals(table: bytes, count: int, sample_bytes: int, record_s: float) -> list[Signal]:
    columns: dict[str, list[str]] = {}
    at = 0
    for name, width in SIGNAL_FIELDS.items():
        columns[name] = [decoded(table[at + i * width : at + (i + 1) * width]) for i in range(count)]
        at += count * width
    signals = []
    start_byte = 0
    for i in range(count):
        label = columns["label"][i]
        samples = _whole(columns["samples"][i], f"the number of samples in a record of {label!r}", 0)
        low, high, digital_low, digital_high = (
            _number(columns[name][i]) for name in ("physical_min", "physical_max", "digital_min", "digital_max")
        )
        gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else math.nan
        channel = Channel(label, columns["unit"][i], samples / record_s if record_s > 0 else 0.0)
        usable = gain if 0 < abs(gain) < 1e100 else None
        signals.append(Signal(channel, columns["transducer"][i], start_byte, samples, usable, low - gain * digital_low))
        start_byte += samples * sample_bytes
    return signals


def _count_records(path: Path, field: str, data_bytes: int, record_bytes: int) -> int:
    claimed = _whole(field or "-1", "the number of records", -1)
    whole, remainder = divmod(data_bytes, record_bytes)
    if claimed > 0 and not whole:
        raise InputError(f"its header claims {claimed} records, but the file holds none: it is cut off or damaged")
    if claimed > whole + 1:
        message = f"{path} is cut short: its header claims {claimed} records; using the {whole} whole ones"
    elif remainder or claimed > whole:
        message = f"{path}: the last record is cut off; using the {whole} whole ones"
    elif 0 < claimed < whole:
        message = f"{path}: the header claims {claimed} records; using all {whole} that the file holds"
    else:
        return whole
    warn(message)
    return whole


def _full_year(two_digits: int, recording_field: bytes) -> int:
    """EDF+ gives all four digits. Two alone stand for 1985 to 2084, and a Pi with no clock may start in 1970."""
    stated = re.match(rb"Startdate \d\d?-[A-Za-z]{3}-(\d{4})", recording_field)
    if stated and int(stated[1]) % 100 == two_digits:
        return int(stated[1])
    return two_digits + (1900 if two_digits >= 85 else 2000)


def _start(fixed: bytes) -> datetime | None:
    try:
        day, month, year, hour, minute, second = map(int, re.findall(rb"\d\d?", fixed[168:176] + b" " + fixed[176:184]))
        return datetime(_full_year(year, fixed[88:168]), month, day, hour, minute, second)
    except ValueError:
        return None


def is_edf(head: bytes) -> bool:
    return (head[:1] == b"\xff" and head[1:2] != b"\xfe") or (
        head[:8].strip(b" \0") == b"0" and b"\n" not in head[:256]
    )


def _parse(path: Path, fixed: bytes, table: bytes, size: int) -> Header:
    if not is_edf(fixed):
        raise InputError("it is not an EDF or BDF file")
    if len(fixed) < 256:
        raise InputError("it is not a whole EDF or BDF file: its header is cut off")
    count = _whole(decoded(fixed[252:256]), "the number of signals", 1)
    if count > MAX_CHANNELS:
        raise InputError(f"it has {count} channels, and the limit is {MAX_CHANNELS}")
    if len(table) < 256 * count:
        raise InputError(f"its header claims {count} signals, but is cut off")
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    record_s = _number(decoded(fixed[244:252]))
    everything = _signals(table, count, sample_bytes, record_s)
    annotations = tuple(s for s in everything if s.channel.label in ("EDF Annotations", "BDF Annotations"))
    signals = tuple(signal for signal in everything if signal not in annotations)
    if signals and not 1e-6 <= record_s <= 1e6:
        raise InputError(f"its header is damaged: the duration of a record is {decoded(fixed[244:252])!r}")
    record_bytes = sample_bytes * sum(signal.samples for signal in everything)
    if not 0 < record_bytes <= MAX_RECORD_MB * 1e6:
        raise InputError(
            f"its header claims records of {record_bytes} bytes; the limit is 1 byte to {MAX_RECORD_MB} MB"
        )
    header_bytes = 256 * (count + 1)
    claimed = decoded(fixed[RECORD_COUNT_AT : RECORD_COUNT_AT + 8])
    records = _count_records(path, claimed, size - header_bytes, record_bytes)
    discontinuous = fixed[192:197] in (b"EDF+D", b"BDF+D")
    sizes = (sample_bytes, header_bytes, record_bytes, records, record_s)
    return Header(*sizes, discontinuous, signals, annotations, _start(fixed), decoded(fixed[88:168]))


def read_header(path: Path) -> Header:
    """Read the header, and check it against the file's size."""
    with open_input(path) as file:
        fixed = file.read(256)
        table = file.read(256 * MAX_CHANNELS)
        size = os.fstat(file.fileno()).st_size
    try:
        return _parse(path, fixed, table, size)
    except InputError as error:
        raise FileError(f"cannot read {path}: {error}") from None
