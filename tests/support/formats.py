"""Writes one signal in each format that can say which of its samples were lost."""

import struct
from datetime import datetime, timedelta

import edfio
import numpy as np

START = datetime(2024, 3, 5, 23, 59, 50)  # So that a clock of the day wraps.


def xdf_stream(number, kind, labels, rate_hz, rows, stamps=None, name=None, source=""):
    def chunk(tag, body):
        return struct.pack("<BIHI", 4, len(body) + 6, tag, number) + body

    channels = "".join(f"<channel><label>{label}</label><unit>microvolts</unit></channel>" for label in labels)
    header = (
        f"<info><name>{name or f's{number}'}</name><type>{kind}</type><channel_count>{len(labels)}</channel_count>"
        f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>double64</channel_format>"
        f"<source_id>{source}</source_id><desc><channels>{channels}</channels></desc></info>"
    )
    stamps = 50 + np.arange(len(rows)) / rate_hz if stamps is None else stamps
    samples = b"".join(struct.pack("<Bd", 8, stamp) + row.tobytes() for stamp, row in zip(stamps, rows, strict=True))
    return chunk(2, header.encode()) + chunk(3, struct.pack("<BI", 4, len(rows)) + samples)


def write_xdf(path, *streams, start=START):
    header = f"<info><version>1.0</version><datetime>{start:%Y-%m-%dT%H:%M:%S}+0100</datetime></info>".encode()
    path.write_bytes(b"XDF:" + struct.pack("<BIH", 4, len(header) + 2, 1) + header + b"".join(streams))
    return path


def write_brainvision(path, x, rate_hz, segments, points_to=None):
    """`segments` are pairs of a first sample and its time, or None."""
    path.with_suffix(".eeg").write_bytes(np.asarray(x, "<f4").tobytes())
    common = f"\n[Common Infos]\nCodepage=UTF-8\nDataFile={points_to or path.stem}.eeg\n"
    header = (
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile={points_to or path.stem}.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\nSamplingInterval={1e6 / rate_hz:g}\n"
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=Cz,,1,µV\n"
    )
    dates = [f",{time:%Y%m%d%H%M%S%f}" if time else "" for _, time in segments]
    marks = "".join(f"Mk{n + 1}=New Segment,,{segment[0] + 1},1,0{dates[n]}\n" for n, segment in enumerate(segments))
    path.write_text(header, "utf-8")
    markers = f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n{marks}"
    path.with_suffix(".vmrk").write_text(markers, "utf-8")
    return path


def write_lines(path, *lines):
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return path


def _table(heading, stamp, preamble=()):
    def write(path, x, kept, rate_hz, start):
        rows = (f"{stamp(i / rate_hz, start)},{x[i]}" for i in kept.tolist())
        return write_lines(path, *preamble, f"{heading},Cz", *rows)

    return write


def _written(form):
    return lambda t, start: f"{start + timedelta(seconds=t):{form}}"


def _brainvision(path, x, kept, rate_hz, start):
    firsts = np.flatnonzero(np.diff(kept, prepend=-9) > 1)
    segments = [(first, start + timedelta(seconds=kept[first] / rate_hz)) for first in firsts]
    return write_brainvision(path.with_suffix(".vhdr"), x[kept], rate_hz, segments)


def _xdf(path, x, kept, rate_hz, start):
    return write_xdf(path, xdf_stream(1, "EEG", ["Cz"], rate_hz, x[kept, None], 900 + kept / rate_hz), start=start)


def _openbci(path, x, kept, rate_hz, start):
    """Its counter shows short losses, and its clock, which is read as packets arrive, the pauses."""
    arrival = _written("%H:%M:%S.%f")
    rows = (f"{i % 256}, {x[i]}, 0, 0, 0, {arrival(i / rate_hz, start)[:-3]}" for i in kept.tolist())
    return write_lines(path, "%OpenBCI Raw EEG Data", "%Number of channels = 1", f"%Sample Rate = {rate_hz} Hz", *rows)


def discontinuous_edf(path, x, kept, rate_hz, start):
    """It can lose only whole records, which are seconds."""
    signal = edfio.EdfSignal(x[kept], rate_hz, label="Cz", physical_dimension="uV", physical_range=(-327.68, 327.67))
    padding = [edfio.EdfAnnotation(0, None, "x" * 20)]
    edfio.Edf(
        [signal], recording=edfio.Recording(startdate=start.date()), starttime=start.time(), annotations=padding
    ).write(path)
    content = bytearray(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    size = (len(content) - 768) * rate_hz // len(kept)
    for record, first in enumerate(kept[::rate_hz].tolist()):
        stamp = f"+{first // rate_hz}\x14\x14".encode().ljust(size - 2 * rate_hz, b"\0")
        content[768 + record * size + 2 * rate_hz : 768 + (record + 1) * size] = stamp
    path.write_bytes(content)
    return path


RATE_LINE = ("# sample rate: 200",)
WRITERS = {
    "seconds": _table("time", lambda t, start: f"{start.timestamp() + t:.4f}"),
    "nanoseconds": _table("unix_ns", lambda t, start: round((start.timestamp() + t) * 1e9)),
    "minutes": _table("Time (min)", lambda t, _: f"{t / 60:.8f}"),
    "a spreadsheet's days": _table("Date", lambda t, _: f"{45356.5 + t / 86400:.10f}", RATE_LINE),
    "micros() that wraps": _table("time_us", lambda t, _: (2**32 - 9_000_000 + round(t * 1e6)) % 2**32),
    "a foreign heading": _table("Zeit", lambda t, _: f"{t:.3f}"),
    "ISO dates": _table("time", _written("%Y-%m-%d %H:%M:%S.%f")),
    "American dates": _table("time", _written("%m/%d/%Y %I:%M:%S.%f %p")),
    "OpenBCI": _openbci,
    "XDF": _xdf,
    "BrainVision": _brainvision,
}
