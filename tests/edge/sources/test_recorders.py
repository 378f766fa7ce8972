"""Files as recorders really save them: with counters, copies, other sensors and clocks that start again."""

import runpy
import struct
import sys
import warnings

import numpy as np
import pytest
import pyxdf

import nodoff
from edge.sources.files import table, table_numbers, xdf_chunks
from edge.sources.selection import ChannelOptions
from tests.support import needs
from tests.support.formats import write_lines, write_xdf, xdf_stream

ROWS = np.random.default_rng(0).normal(0, 30, (5376, 4)).round(2)
STAMPS = 1.7e9 + np.arange(len(ROWS)) / 256


def samples(path, **options):
    return nodoff.read(path, **options).to_frame().to_numpy()[:, 1:]


def cells(row):
    return ",".join(map(str, row))


@pytest.mark.parametrize(
    "leading",
    [lambda i: [i % 16], lambda i: [i // 12, 0], lambda i: [77.5 + i // 8 / 32], lambda i: [1, 4 * i, i % 256]],
)
def test_sites_go_to_the_signals_whatever_comes_before_them(leading, tmp_path):
    path = write_lines(tmp_path / "a.csv", *(cells([*leading(i), *row]) for i, row in enumerate(ROWS)))
    recording = nodoff.read(path, 256)
    selection = recording.select(ChannelOptions(sites="O1,Cz"))
    assert np.array_equal(recording.read(selection), ROWS[:, 1])
    assert f"column {len(leading(0)) + 1} is Cz" in selection.assumed


def test_empty_sites_still_pass_over_columns_and_too_many_are_refused(tmp_path):
    recording = nodoff.read(write_lines(tmp_path / "a.csv", *(cells([i, *row]) for i, row in enumerate(ROWS))), 256)
    assert np.array_equal(recording.read(recording.select(ChannelOptions(sites=",,Cz"))), ROWS[:, 1])
    with pytest.raises(nodoff.InputError, match="5 sites for 4 channels that could be EEG"):
        recording.select(ChannelOptions(sites="Cz,C3,C4,O1,O2"))


@pytest.mark.parametrize(("packet", "copies"), [(12, [1, 2, 3]), (12, [2]), (1, [1, 2]), (32, [1, 1, 1, 2])])
def test_copies_of_packets_are_left_out(packet, copies, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "BLOCK_CHARACTERS", 100_000)
    rng = np.random.default_rng(1)
    lines = ["timestamps,TP9,AF7,AF8,TP10"]
    for first in range(0, len(ROWS), packet):
        lines += [cells([STAMPS[first], *row]) for row in ROWS[first : first + packet]] * rng.choice(copies)
    with pytest.warns(nodoff.InputWarning, match=f"repeat in packets of {packet}"):
        assert np.array_equal(samples(write_lines(tmp_path / "a.csv", *lines)), ROWS)


@pytest.mark.parametrize("signal", [np.rint(np.cumsum(ROWS[:, 0]) / 50), np.tile(ROWS[:32, 0], 160)])
def test_a_coarse_or_periodic_signal_loses_no_rows(signal, tmp_path):
    assert np.array_equal(samples(write_lines(tmp_path / "a.csv", *map(str, signal)), sample_rate=256)[:, 0], signal)


def test_a_rate_that_the_headset_cannot_have_is_a_warning(tmp_path):
    lines = (cells([1.7e9 + i / 358, *row]) for i, row in enumerate(ROWS))
    with pytest.warns(nodoff.InputWarning, match="358 Hz, which no Muse has"):
        nodoff.read(write_lines(tmp_path / "a.csv", "timestamps,TP9,AF7,AF8,TP10", *lines))


@pytest.mark.parametrize(
    ("head", "eeg", "other"),
    [("time,x,C3,C4,O1,O2", "{},,{}", "{},0.98,,,,"), ("", "{}, /muse/eeg, {}", "{}, /muse/acc, 1.5, 2.5, 3.5")],
)
def test_other_sensors_rows_are_no_samples(head, eeg, other, tmp_path):
    lines = [head]
    for i, (stamp, row) in enumerate(zip(STAMPS, ROWS, strict=True)):
        lines += [eeg.format(stamp, cells(row)), *[other.format(stamp + 0.001)] * (i % 3 == 0)]
    assert np.array_equal(samples(write_lines(tmp_path / "a.csv", *lines)), ROWS)


def test_pyarrow_reads_what_numpy_reads(tmp_path, monkeypatch):
    lines = [cells([stamp, *row]) for stamp, row in zip(STAMPS, ROWS / 7, strict=True)]
    for odd in ([], ["# a note", f"{STAMPS[-1] + 1 / 256},,nan,1e3,-0"]):
        path = write_lines(tmp_path / "a.csv", "timestamps,TP9,AF7,AF8,TP10", *lines, *odd)
        monkeypatch.setattr(table_numbers, "LEAST_ARROW_CHARACTERS", 10**9)
        plain = samples(path)
        monkeypatch.setattr(table_numbers, "LEAST_ARROW_CHARACTERS", 0)
        assert np.array_equal(samples(path), plain, equal_nan=True)


def samples_chunk(first, end, stamped_every=1):
    body = b"".join(
        (struct.pack("<Bd", 8, STAMPS[i]) if i % stamped_every == 0 else b"\0") + ROWS[i].tobytes()
        for i in range(first, end)
    )
    return struct.pack("<BIHIBI", 4, len(body) + 11, 3, 1, 4, end - first) + body


HEADER = xdf_stream(1, "EEG", ["C3", "C4", "O1", "O2"], 256, ROWS[:0])


@pytest.mark.parametrize("stamped_every", [1, 7, 10**6])
def test_xdf_is_read_as_pyxdf_reads_it(stamped_every, tmp_path, monkeypatch):
    monkeypatch.setattr(xdf_chunks, "BATCH_BYTES", 3000)
    parts = (samples_chunk(first, first + 128, stamped_every) for first in range(0, len(ROWS), 128))
    path = write_xdf(tmp_path / "a.xdf", HEADER, *parts)
    (stream,), _ = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)
    assert np.array_equal(samples(path), stream["time_series"])


def test_a_damaged_xdf_is_taken_up_again_at_its_true_time(tmp_path):
    boundary = struct.pack("<BBH", 1, 18, 5) + xdf_chunks.BOUNDARY
    parts = [samples_chunk(0, 2000), b"\x77" * 99, boundary, samples_chunk(2500, len(ROWS))[:-50]]
    with pytest.warns(nodoff.InputWarning, match="cut short or damaged"):
        read = samples(write_xdf(tmp_path / "a.xdf", HEADER, *parts))
    expected = ROWS[:-2].copy()
    expected[2000:2500] = np.nan
    assert np.array_equal(read, expected, equal_nan=True)


@pytest.mark.parametrize("new_clock", [-900.0, 5e5])
def test_clock_offsets_place_a_sender_that_restarted(new_clock, tmp_path):
    times_s = np.arange(len(ROWS)) / 256
    kept = (times_s < 6) | (times_s >= 11)
    stamps = times_s + np.where(times_s < 6, 100, new_clock)
    offsets = [(103, 700), (13 + new_clock, 800 - new_clock), (18 + new_clock, 800 - new_clock)]
    noted = (struct.pack("<BBHIdd", 1, 22, 4, 1, *offset) for offset in offsets)
    path = write_xdf(tmp_path / "a.xdf", xdf_stream(1, "EEG", ["Cz"], 256, ROWS[kept, :1], stamps[kept]), *noted)
    assert np.array_equal(samples(path)[:, 0], np.where(kept, ROWS[:, 0], np.nan), equal_nan=True)


@needs.shared
@pytest.mark.parametrize(
    "kind",
    [
        *("counters_and_clocks", "repeated_packets", "other_sensors", "spreadsheet_times", "opensignals"),
        *("openbci_bdf", "clock_reset", "no_raw_eeg", "muse_by_sites", "rows_of_units"),
    ],
)
def test_each_shared_case_is_right(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["recorders.py", str(tmp_path)])
    script = runpy.run_path(needs.SHARED / "cases/recorders.py")
    warnings.simplefilter("ignore")
    for case in script[kind]():
        said = script["outcome"](case, None)
        if case.recording:
            assert said == case.right
        elif case.clean:
            clean = nodoff.detect(case.clean.samples, sample_rate=case.clean.rate_hz, channel_names=case.clean.labels)
            found = nodoff.detect(tmp_path / case.name, **case.options)
            assert (found.model.name, len(found.channels)) == (clean.model.name, len(clean.channels))
            np.testing.assert_allclose(found.p, clean.p, atol=0.1)
            assert ("repeat" in said) == ("repeat" in case.right)
        elif "refusal" in case.right:
            assert ("a row a minute" in said or "band powers and no raw EEG" in said) and "rate" not in said
        else:
            assert "A4 at 1000 Hz" in said and "is unknown" in said and said.endswith("23:54:00")
