import warnings

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.sources.channels import Channel
from edge.sources.files.edf import EdfFile
from edge.sources.selection import ChannelOptions, select
from nodoff import InputError, InputWarning
from tests.support import needs
from tests.support.commands import run
from tests.support.signals import awake, changes, patch, read_signal, write_edf

CZ = awake(20)
FPZ = awake(20, seed=1)
UNIT_AT, PHYSICAL_MIN_AT, PHYSICAL_MAX_AT = (256 + 2 * offset for offset in (96, 104, 112))


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "night.edf", {"EEG Cz": CZ, "Fpz.": FPZ})


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [(None, CZ), ("cz", CZ), ("EEG FPZ", FPZ), ("1", FPZ), ("Fpz-Cz", FPZ - CZ), ("0-1", CZ - FPZ)],
)
def test_a_channel_is_a_label_an_index_or_a_derivation(edf, wanted, expected):
    np.testing.assert_allclose(read_signal(edf, wanted)[0], expected, atol=0.01)


@pytest.mark.parametrize(
    ("labels", "best"),
    [
        (["EOG left", "O1-A2", "C3-A2", "Cz-A1", "Fp1-A2"], "Cz-A1"),
        (["EEG Pz-Oz", "EEG Fpz-Cz", "EMG"], "EEG Fpz-Cz"),
        (["ECG", "EEG"], "EEG"),
        (["signal", "Status"], "signal"),
        (["EOG Fp1", "O2"], "O2"),
    ],
)
def test_the_clearly_best_channel_is_picked(labels, best):
    assert select([Channel(label, "", 200) for label in labels], ChannelOptions(most=1)).label == best


@pytest.mark.parametrize(
    ("labels", "wanted", "cause"),
    [
        (["Cz", "Cz"], "cz", "several channels.*0: Cz, 1: Cz"),
        (["O1", "O2"], None, "several channels.*0: O1, 1: O2"),
        (["ECG"], None, "no channel is labelled as EEG"),
        (["Cz"], "1", "unknown channel '1'; choose from 0: Cz"),
        (["Cz"], "Cz-Cz", "from itself"),
    ],
)
def test_an_unclear_channel_is_refused_with_the_choices(labels, wanted, cause):
    with pytest.raises(InputError, match=cause):
        select([Channel(label, "", 200) for label in labels], ChannelOptions(wanted))


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("µV".encode("latin-1"), 1), ("µV".encode(), 1), (b"UV", 1), (b"mV", 1e3), (b"V ", 1e6), (b"  ", 1)],
)
def test_units_become_microvolts(edf, unit, factor):
    np.testing.assert_allclose(read_signal(patch(edf, UNIT_AT, unit))[0] / factor, CZ, atol=0.01)


@pytest.mark.parametrize(
    ("at", "content"), [(236, b"-1      "), (168, b"99.99.9977.77.77"), (8, b"\xff" * 80), (184, b"junk    ")]
)
def test_a_field_that_is_not_needed_never_fails_the_file(edf, at, content):
    np.testing.assert_allclose(read_signal(patch(edf, at, content))[0], CZ, atol=0.01)


@pytest.mark.parametrize("name", ["NIGHT.EDF", "1.rec", "night.bdf"])
def test_the_extension_does_not_matter(edf, name):
    assert len(read_signal(edf.rename(edf.with_name(name)))[0]) == len(CZ)


def test_a_cut_off_last_record_is_dropped_with_a_warning(edf):
    edf.write_bytes(edf.read_bytes()[:-100])
    with pytest.warns(InputWarning, match="cut off; using the 19"):
        np.testing.assert_allclose(read_signal(edf)[0], CZ[:3800], atol=0.01)


def test_a_channel_with_no_scale_fails_only_when_it_is_used(edf):
    patch(patch(edf, PHYSICAL_MIN_AT + 8, b"5       "), PHYSICAL_MAX_AT + 8, b"5       ")
    assert len(read_signal(edf, "Cz")[0]) == len(CZ)
    with pytest.raises(InputError, match="no scale"):
        read_signal(edf, "Fpz")


@pytest.mark.parametrize(
    ("at", "content", "cause"),
    [
        (0, b"<html>  ", "not an EDF"),
        (252, b"9999", "9999 channels, and the limit is 1024"),
        (252, b"900 ", "claims 900 signals"),
        (244, b"0       ", "duration of a record"),
        (244, b"0.001   ", "200000 Hz"),
        (244, b"4       ", "50 Hz"),
        (256 + 2 * 216, b"9999999999999999", "limit is 1 byte to 256 MB"),
    ],
)
def test_a_bad_header_is_refused_with_the_cause(edf, at, content, cause):
    with pytest.raises(InputError, match=cause):
        read_signal(patch(edf, at, content))


@pytest.mark.parametrize("gap_s", [0, 30])
def test_a_discontinuous_file_keeps_its_gap(tmp_path, gap_s):
    path = write_edf(tmp_path / "d.edf", {"Cz": awake(30)}, annotations=[edfio.EdfAnnotation(0, None, "start")])
    content = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(29, 14, -1):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + gap_s))
    path.write_bytes(content)
    samples, _ = read_signal(path)
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(3000, 3000 + 200 * gap_s))
    assert [(event.kind, event.t) for event in changes(samples)] == ([("fault", 16), ("recover", 50)] if gap_s else [])


@pytest.fixture(scope="module")
def small_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("damaged") / "file.edf"
    write_edf(
        path, {"Cz": awake(6, 100), "EMG": (np.arange(60.0), 10)}, 100, annotations=[edfio.EdfAnnotation(1, 2, "x")]
    )
    return path, path.read_bytes().replace(b"EDF+C", b"EDF+D")


FIELDS = [
    b"0",
    b"-1",
    b"nan",
    b"inf",
    b"1e99",
    b"1e-99",
    b"99999999",
    b"0.000001",
    b" " * 8,
    b"\xff",
    b"\0\0",
    b"+9999999\x14",
]


@given(
    edits=st.lists(st.tuples(st.integers(0, 330), st.sampled_from(FIELDS) | st.binary(max_size=8)), max_size=4),
    keep=st.integers(0, 9000),
)
def test_randomly_damaged_files_give_a_result_or_a_refusal(small_file, edits, keep):
    path, content = small_file
    path.write_bytes(content[:keep])
    for at, junk in edits:
        patch(path, min(4 * at, keep), junk.ljust(4))
    result = run("detect", path)
    assert (result.code, "Summary" in result.out) == (0, True) or (result.code, str(path) in result.err) == (2, True)


FORMAT_FILES = sorted(needs.FORMATS.glob("*.?df")) or [needs.FORMATS]


@needs.shared
@pytest.mark.parametrize("path", FORMAT_FILES, ids=lambda path: path.name)
def test_every_public_file_gives_a_result_or_names_the_cause(path):
    result = run("detect", path)
    causes = ("only annotations", "too short", "with --channel")
    assert (
        "Summary" in result.out
        if result.code == 0
        else result.code == 2 and any(cause in result.err for cause in causes)
    )


@needs.shared
@pytest.mark.parametrize(
    "path", [path for path in FORMAT_FILES if "Hypnogram" not in path.name], ids=lambda path: path.name
)
def test_samples_agree_with_a_second_reader(path):
    file = EdfFile(path)
    ours = [np.concatenate([block[0] for block in file.channel_blocks([i])]) for i in range(len(file.channels))]
    try:
        with pyedflib.EdfReader(str(path)) as reader:
            theirs = [reader.readSignal(i) for i, label in enumerate(reader.getSignalLabels()) if "Annot" not in label]
    except OSError:  # pyEDFlib refuses any header that is not strictly valid.
        with warnings.catch_warnings(action="ignore"):
            raw = mne.io.read_raw(path, stim_channel=None, verbose="error")
        theirs = [row * 1e6 / (c.microvolts or 1e6) for row, c in zip(raw.get_data(), file.channels, strict=True)]
    compared = [(a, b) for a, b in zip(ours, theirs, strict=True) if len(a) == len(b)]
    assert compared
    for a, b in compared:
        np.testing.assert_allclose(a, b, rtol=1e-7, atol=1e-6 * np.abs(b).max())


def test_a_file_that_a_crash_cut_short_gives_its_whole_records(edf):
    whole = read_signal(edf)[0]
    edf.write_bytes(edf.read_bytes()[:-10])
    with pytest.warns(InputWarning, match="cut off; using the 19 whole ones"):
        np.testing.assert_array_equal(read_signal(edf)[0], whole[: len(whole) * 19 // 20])
