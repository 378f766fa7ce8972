"""Every format keeps time alike, and no table is refused for what nobody asked of it."""

from datetime import UTC, datetime, timedelta

import hdf5storage
import mne
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import nodoff
from nodoff import InputError, InputWarning
from tests.support.commands import refusal, succeed
from tests.support.formats import (
    START,
    WRITERS,
    discontinuous_edf,
    write_brainvision,
    write_lines,
    write_xdf,
    xdf_stream,
)
from tests.support.signals import awake

RATE_HZ = 200
X = awake(30).round(2)
T = np.arange(len(X)) / RATE_HZ


def samples(source, channel="0", **options):
    recording = nodoff.read(source, **options)
    return recording.read(recording.select(channel))


def raw_of(x):
    return mne.io.RawArray(x[None], mne.create_info(["Cz"], RATE_HZ, "eeg"), verbose="error")


@settings(max_examples=12)
@given(
    pauses=st.lists(st.tuples(st.integers(4, 22), st.integers(1, 5)), max_size=3),
    losses=st.lists(st.tuples(st.integers(700, 5500), st.integers(1, 90)), max_size=6),
    later_s=st.integers(0, 100_000),
)
@example(pauses=[], losses=[(700, 1), (702, 1)], later_s=0)
def test_every_format_gives_the_same_timeline(pauses, losses, later_s, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    start = START + timedelta(seconds=later_s)
    expected = X.copy()
    for first, count in [(RATE_HZ * at_s, RATE_HZ * length_s) for at_s, length_s in pauses] + losses:
        expected[first : first + count] = np.nan
    writers = WRITERS | ({} if losses else {"EDF+D": discontinuous_edf})
    for number, (name, write) in enumerate(writers.items()):
        path = write(folder / str(number), X, np.flatnonzero(np.isfinite(expected)), RATE_HZ, start)
        np.testing.assert_allclose(samples(path), expected, atol=0.011, err_msg=name)
        if name in ("seconds", "ISO dates", "XDF", "BrainVision", "EDF+D"):
            assert nodoff.read(path).start == start


def test_a_counter_shows_the_losses_of_a_ganglion_whose_clock_cannot(tmp_path):
    kept = np.flatnonzero(np.repeat(np.r_[True, np.random.default_rng(0).random(len(X) // 2 - 2) >= 0.35, True], 2))
    rows = (f"{i % 200 + 1}, {X[i]}, 0, 0, 0, 22:54:{(i // 4 + 1) * 0.02:06.3f}" for i in kept.tolist())
    path = write_lines(
        tmp_path / "g.txt", "%OpenBCI Raw EEG Data", "%Number of channels = 1", "%Sample Rate = 200", *rows
    )
    np.testing.assert_array_equal(np.flatnonzero(np.isfinite(samples(path))), kept)


def test_time_that_cannot_be_placed_is_a_warning(tmp_path):
    reset = write_lines(tmp_path / "reset.csv", "time,Cz", *(f"{t % 20:.3f},{x}" for t, x in zip(T, X, strict=True)))
    undated = write_brainvision(tmp_path / "undated.vhdr", X, RATE_HZ, [(0, None), (4000, None)])
    joined = mne.concatenate_raws([raw_of(X[:4000]), raw_of(X[4000:])], verbose="error")
    for source in (reset, undated, joined):
        with pytest.warns(InputWarning, match="break at 0:00:20 of unknown length"):
            assert len(samples(source)) == len(X)
    rows = (f"{i // 12 * 0.065:.3f},{x}" for i, x in enumerate(X))
    with pytest.warns(InputWarning, match="timestamps span 32 s, and its samples 30 s"):
        samples(write_lines(tmp_path / "lossy.csv", "# fs: 200", "time,Cz", *rows))


def test_timestamps_overrule_a_declared_rate_that_they_deny(tmp_path):
    xdf = write_xdf(tmp_path / "daisy.xdf", xdf_stream(1, "EEG", ["Cz"], 400, X[:, None], T))
    table = write_lines(tmp_path / "a.csv", "# fs: 400", "time,Cz", *(f"{t},{x}" for t, x in zip(T, X, strict=True)))
    for path in (xdf, table):
        with pytest.warns(InputWarning, match="states 400 Hz, but its timestamps give 200.*sample_rate="):
            assert nodoff.read(path).duration_s == 30


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("name", ["notes.csv", "notes.txt", None])
def test_a_cropped_raws_annotations_keep_their_place(dated, name, tmp_path):
    raw = raw_of(X * 1e-6).set_meas_date(START.replace(tzinfo=UTC) if dated else None)
    raw.set_annotations(mne.Annotations([0, 20], [20, 10], ["Sleep stage W", "Sleep stage 1"])).crop(12)
    raw.save(tmp_path / "cropped_raw.fif", verbose="error")
    if name:
        raw.annotations.save(tmp_path / name, verbose="error")
    scoring = nodoff.read_hypnogram(tmp_path / name if name else raw.annotations, tmp_path / "cropped_raw.fif")
    assert scoring.at([0.5, 7.5, 8.5, 17.5]).tolist() == ["W", "W", "S1", "S1"]
    assert nodoff.read(raw).start == (START + timedelta(seconds=12) if dated else None)


def rows(form):
    return [
        form.format(i=i, t=t, x=x, unix=1.7e9 + t, ms=1.7e12 + 1e3 * t)
        for i, (t, x) in enumerate(zip(T, X, strict=True))
    ]


PLAIN = rows("{t},{x}")
TABLES = {
    "an event first": ["time,Cz,Elements", "0,,/muse/event/connected MuseS", *rows("{t},{x}")],
    "text among the samples": ["time,Cz", "started, at last", *PLAIN[:900], "time,Cz", "", "paused", *PLAIN[900:]],
    "an unnamed marker": ["time,Cz", *PLAIN[:12], *(row + ",0" for row in PLAIN[12:])],
    "a column of numbers and words": ["mark,time,Cz", *rows("0,{t},{x}")[:3000], *rows("go,{t},{x}")[3000:]],
    "two clocks": ["unix_ms,lsl_unix_ts,Cz", *rows("{ms:.0f},{unix:.3f},{x}")],
    "row names with no heading": ["Cz,time", *rows("{i},{x},{t}")],
    "labels in the title": [
        "title:run, sampling:200, labels:COUNTER Cz TIME_STAMP_s TIME_STAMP_ms, chan:4",
        *(f"{i % 128}, {x}, {i // 200}, {i % 200 * 5}" for i, x in enumerate(X)),
    ],
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_as_they_are_saved(name, tmp_path):
    path = write_lines(tmp_path / "saved.csv", *TABLES[name])
    np.testing.assert_array_equal(samples(path, None), X)
    recording = nodoff.read(path)
    assert (recording.sample_rate, recording.duration_s) == (200, 30) and "unix_ms" not in recording.labels


@pytest.mark.parametrize(("width", "rate_hz", "repeats", "choice"), [(15, 200, 2, "C3,C4"), (8, 256, 12, "AF7,AF8")])
def test_brainflows_files_are_told_by_their_width(width, rate_hz, repeats, choice, tmp_path):
    table = np.zeros((len(X), width))
    index = np.arange(len(X))
    table[:, 0] = index // repeats % 100 + 100
    table[:, 1:5] = X[:, None]
    table[:, -2] = 1.7e9 + index / rate_hz
    np.savetxt(tmp_path / "board.csv", table, "%.6f", "\t")
    said = succeed("info", tmp_path / "board.csv").out
    assert all(part in said for part in ("through BrainFlow", f"{rate_hz} Hz", f"choice    {choice}"))


def test_a_flag_chooses_among_an_xdfs_streams(tmp_path):
    streams = (xdf_stream(n, "EEG", ["Cz"], RATE_HZ, n * X[:, None], name=f"head {n}") for n in (1, 2))
    path = write_xdf(tmp_path / "two.xdf", *streams)
    assert "--stream 'head 2'" in refusal("detect", path) and "no stream 'x'" in refusal("info", path, "--stream", "x")
    np.testing.assert_array_equal(samples(path, stream="head 2"), 2 * X)
    assert "0:00:30 monitored" in succeed("detect", path, "--stream", "head 1").out
    with pytest.raises(InputError, match="with stream="):
        nodoff.detect(path)


def test_laboratory_files_are_read_or_refused_in_our_words(tmp_path):
    renamed = write_brainvision(tmp_path / "renamed.vhdr", X, RATE_HZ, [(0, START)], points_to="old")
    np.testing.assert_allclose(samples(renamed), X, atol=1e-3)
    renamed.with_suffix(".eeg").unlink()
    assert "put renamed.eeg beside it" in refusal("info", renamed)
    savemat(tmp_path / "own.mat", {"EEG": {"data": X, "rate": 200}})
    assert "a MATLAB file, but not one of EEGLAB's" in refusal("info", tmp_path / "own.mat")
    savemat(tmp_path / "seed.mat", {"EEG": {"data": X, "sample_rate": 200}})
    assert "its data is not a matrix of numbers" in refusal("info", tmp_path / "seed.mat")
    fields = {"nbchan": 1.0, "trials": 1.0, "pnts": 6000.0, "srate": 200.0, "xmin": 0.0, "xmax": 30.0}
    fields |= {"event": np.zeros(0), "data": X[None].astype("f4"), "chanlocs": {"labels": "Cz"}}
    path = tmp_path / "v73.set"
    hdf5storage.savemat(str(path), {"EEG": fields}, appendmat=False, format="7.3", store_python_metadata=False)
    np.testing.assert_allclose(samples(path), X, atol=1e-3)


def test_a_wrong_unit_is_named():
    with pytest.warns(InputWarning, match="too large for EEG throughout.*unit="):
        nodoff.detect(raw_of(X))
    assert nodoff.detect(raw_of(X), unit="uV").states[-1] == "awake"


@pytest.mark.parametrize(
    ("date", "day"),
    [
        ("14/03/2026", 14),
        ("3/14/2026", 14),
        ("04.03.2026", 4),
        ("2026/03/04", 4),
        ("4 Mar 2026", 4),
        ("04/03/2026", None),
    ],
)
def test_a_date_that_has_one_reading_gives_the_start_and_a_total_is_no_sample(date, day, tmp_path):
    rows = [f"{date} 22:05:{index / 100:06.3f},{index % 7}.5" for index in range(600)]
    (tmp_path / "a.csv").write_text("\n".join(["timestamp,Cz", *rows, "Total,2095\n"]))
    recording = nodoff.read(tmp_path / "a.csv")
    assert (recording.start, recording.duration_s) == (day and datetime(2026, 3, day, 22, 5), 6)
