"""Recordings as headsets' and laboratories' own programs save them."""

import gzip
import warnings
import zipfile
from datetime import datetime, timedelta

import mne
import numpy as np
import pandas
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import nodoff
from edge.sources.files import table
from edge.sources.selection import ChannelOptions
from nodoff import InputError
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.formats import xdf_stream
from tests.support.signals import MUSE, awake, write_edf

UNIX_S = 1.7e9


def eeg(rate_hz, count):
    return np.column_stack([awake(12, rate_hz, seed) for seed in range(count)]).round(3)


def text(columns, head="", delimiter=","):
    return head + "".join(delimiter.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def muselsl(x, t):
    return text([t + 8000, *x.T, 0 * t, 0 * t], "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0\n")


def two_clocks(x, t):
    bunched = UNIX_S + np.floor(t * 256 / 12) * 12 / 256
    return text([bunched, UNIX_S + t, *x.T], "time,timestamps,TP9,AF7,AF8,TP10\n")


def numbered_muse(x, t):
    return text([UNIX_S + t * 256 / 257, *x.T, [""] * len(t)], "timestamps,eeg_1,eeg_2,eeg_3,eeg_4,note\n")


def mind_monitor(x, t):
    stamps = [f"{datetime(2024, 1, 1) + timedelta(seconds=s):%Y-%m-%d %H:%M:%S.%f}"[:-3] for s in t]
    head = "TimeStamp,Delta_TP9,Alpha_AF7," + ",".join(f"RAW_{site}" for site in MUSE) + ",Elements\n"
    lines = text([stamps, 0 * t + 0.5, 0 * t + 0.7, *x.T, [""] * len(t)], head).splitlines(keepends=True)
    lines.insert(500, f"{stamps[499]},,,,,,,/muse/elements/blink\n")
    return "".join(lines)


def brainflow(x, t):
    return text([np.arange(len(t)) % 256.0, *x.T, *[0 * t] * 13, UNIX_S + t, 0 * t], delimiter="\t")


def openbci(x, t):
    head = "%OpenBCI Raw EEG Data\n%Number of channels = 8\n%Sample Rate = 250 Hz\n"
    return text([np.arange(len(t)) % 256, *x.T, *[0 * t] * 3], head, ", ")


def emotiv(x, t):
    head = "title:x, sampling rate:eeg_128;mot_32\nTimestamp,EEG.Counter,EEG.AF3,EEG.AF4,CQ.AF3,EQ.AF3\n"
    return text([UNIX_S + t, np.arange(len(t)) % 128, *x.T, 0 * t + 4, 0 * t + 4], head)


def unicorn(x, t):
    head = ",".join(f"EEG {n}" for n in range(1, 9)) + ",Accelerometer X,Battery Level,Counter,Validation Indicator\n"
    return text([*x.T, 0 * t, 0 * t + 93, np.arange(len(t)), 0 * t + 1], head)


def german_sheet(x, t):
    return "\ufeff" + text([1000 * t, *x.T], "Time [ms];Cz [µV]\n-;(uV)\n", ";").replace(".", ",").replace("\n", "\r\n")


FORMS = {
    muselsl: (256, 4, "AF7"),
    two_clocks: (256, 4, "AF7"),
    numbered_muse: (256, 4, "AF7"),
    mind_monitor: (256, 4, "RAW_AF7"),
    brainflow: (250, 8, "Fp2"),
    openbci: (250, 8, "Fp2"),
    emotiv: (128, 2, "EEG.AF4"),
    unicorn: (250, 8, "C3"),
    german_sheet: (200, 1, "Cz"),
}


def saved(form, folder):
    rate_hz, count, _ = FORMS[form]
    x = eeg(rate_hz, count)
    (folder / "saved.csv").write_bytes(form(x, np.arange(len(x)) / rate_hz).encode())
    return folder / "saved.csv", x[:, min(1, count - 1)]


def signal(path, channel, rate_hz=None):
    recording = nodoff.read(path, rate_hz)
    return recording.read(recording.select(channel))


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.__name__)
def test_each_programs_file_needs_no_flag_and_gives_its_samples(form, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "BLOCK_CHARACTERS", 50_000)
    (path, expected), (rate_hz, _, channel) = saved(form, tmp_path), FORMS[form]
    assert nodoff.read(path).sample_rate == rate_hz
    np.testing.assert_array_equal(signal(path, channel), expected)
    assert "0:00:12 monitored" in succeed("detect", path).out


def test_zipped_and_gzipped_files_are_told_by_content(tmp_path):
    path, expected = saved(mind_monitor, tmp_path)
    (tmp_path / "a.bin").write_bytes(gzip.compress(path.read_bytes()))
    with zipfile.ZipFile(tmp_path / "b.bin", "w") as archive:
        archive.write(path, "../../night.csv")
    for name in ("a.bin", "b.bin"):
        np.testing.assert_array_equal(signal(tmp_path / name, "RAW_AF7"), expected)
    (tmp_path / "bomb").write_bytes(gzip.compress(b"0\n" * 30_000_000, 1))
    assert "unpack it yourself" in refusal("info", tmp_path / "bomb")
    (tmp_path / "a.bin").write_bytes((tmp_path / "a.bin").read_bytes()[:900])
    assert "cannot unpack" in refusal("info", tmp_path / "a.bin")


def test_a_gap_in_the_timestamps_is_kept(tmp_path):
    x = eeg(256, 4)
    t = np.arange(12 * 256) / 256
    (tmp_path / "gap.csv").write_text(muselsl(x, t + 3 * (t >= 6)))
    expected = np.concatenate([x[:1536, 1], np.full(768, np.nan), x[1536:, 1]])
    np.testing.assert_array_equal(signal(tmp_path / "gap.csv", "AF7"), expected)


def test_a_table_with_no_rate_asks_for_it_and_then_serves_every_command(tmp_path):
    path = tmp_path / "bare.txt"
    x = awake(120)
    np.savetxt(path, x)
    assert "--rate HZ" in refusal("detect", path)
    np.testing.assert_array_equal(signal(path, "0", 200), x)
    for command, *more in (("features", "--set", "spectrum"), ("stage",)):
        succeed(command, path, *more, "--rate", 200, "--channel", 0, "-o", tmp_path / f"{command}.csv")
    assert len(pandas.read_csv(tmp_path / "stage.csv")) == 4


def test_unusable_tables_name_the_cause(tmp_path):
    path = tmp_path / "bad.csv"
    x = eeg(256, 4)
    path.write_text(mind_monitor(x, np.arange(len(x), dtype=float)))
    assert "Recording Interval to Constant" in refusal("detect", path)
    path.write_text(muselsl(x, np.arange(len(x)) / 256).replace(f",{x[3000, 1]},", ",oops,"))
    assert "not a number" in refusal("detect", path)
    path.write_text("Dear diary,\nI slept.\n")
    assert "any format that nodoff reads" in refusal("detect", path)


def test_one_wild_timestamp_changes_nothing(tmp_path):
    path = tmp_path / "wild.csv"
    t = UNIX_S + np.arange(30) // 2 / 100  # Stamped on arrival, in pairs.
    path.write_text(text([np.r_[0, t[1:]], awake(1)[:30]], "seconds,Cz\n"))
    assert nodoff.read(path).duration_s == nodoff.read(path, 200).duration_s == 30 / 200


@given(
    form=st.sampled_from(list(FORMS)),
    edits=st.lists(st.tuples(st.integers(0, 900), st.integers(0, 9), st.binary(max_size=4)), min_size=1, max_size=3),
)
@example(form=two_clocks, edits=[(28, 2, b"\r")])  # The first row ends before its time.
def test_randomly_damaged_tables_are_read_or_refused(form, edits, tmp_path_factory):
    rate_hz, count, _ = FORMS[form]
    content = form(np.random.default_rng(0).normal(size=(510, count)).round(2), np.arange(510) / rate_hz).encode()[
        :4000
    ]
    for at, length, junk in edits:
        content = content[:at] + junk + content[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged-table"
    path.write_bytes(content)
    with warnings.catch_warnings(action="ignore"):
        try:
            assert nodoff.read(path).duration_s >= 0
        except InputError as error:
            assert path.name in str(error)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["night.vhdr", "night.set", "night_raw.fif"])
def test_laboratories_formats_come_through_mne_in_their_unit(name, tmp_path):
    x = eeg(200, 2)
    raw = mne.io.RawArray(x.T * 1e-6, mne.create_info(["O1", "Cz"], 200, "eeg"), verbose="error")
    raw.save(tmp_path / name, verbose="error") if "fif" in name else raw.export(tmp_path / name, verbose="error")
    recording = nodoff.read(tmp_path / name)
    selection = recording.select(ChannelOptions())
    assert selection.label == "Cz"
    np.testing.assert_allclose(recording.read(selection), x[:, 1], atol=0.01)


def test_the_eeg_is_found_among_an_xdfs_streams(tmp_path):
    x = eeg(256, 3)
    streams = xdf_stream(1, "ACC", "XYZ", 52, x[:600]) + xdf_stream(2, "EEG", ["AUX1", "EEG_AF7", "AUX2"], 256, x)
    (tmp_path / "run.xdf").write_bytes(b"XDF:" + streams)
    np.testing.assert_array_equal(signal(tmp_path / "run.xdf", None), x[:, 1])


def test_emotivs_edf_needs_no_flag(tmp_path):
    x = awake(12, 128)
    labels = ("COUNTER", "INTERPOLATED", "AF3", "F7", "AF4", "CQ_AF3", "EQ_AF3", "CQ_AF4")
    said = succeed("info", write_edf(tmp_path / "e.edf", dict.fromkeys(labels, x), 128)).out
    assert "choice    AF3,AF4" in said and "CQ_AF3" not in said.partition("choice")[2]


def test_info_gives_format_start_length_rate_channels_and_choice(tmp_path):
    lines = succeed("info", saved(mind_monitor, tmp_path)[0]).out.splitlines()
    assert lines[:5] == [
        "format    Muse through Mind Monitor",
        "start     2024-01-01 00:00:00",
        "length    0:00:12",
        "rate      256 Hz",
        "channels  6",
    ]
    assert "model frontal" in lines[-1]


@needs.shared
@pytest.mark.parametrize(
    ("name", "column", "options"),
    [
        ("muselsl.csv", "AF7", {}),
        ("muselsl-unix-time.csv", "AF7", {}),
        ("OpenBCI-RAW-2016.txt", 2, {"header": None}),
        ("OpenBCI-RAW-v4.txt", 2, {"header": None}),
        ("OpenBCI-RAW-v6.txt", " EXG Channel 1", {}),
    ],
)
def test_real_files_give_the_samples_that_pandas_reads(name, column, options):
    path = needs.FORMATS / "headsets" / name
    recording = nodoff.read(path)
    expected = pandas.read_csv(path, comment="%", **options)[column].to_numpy()
    found = recording.to_frame().iloc[:, 2].dropna().to_numpy()
    assert len(found) >= len(expected) - 1
    np.testing.assert_allclose(found, expected[-len(found) :], rtol=1e-12)
