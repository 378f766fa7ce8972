import warnings

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nodoff import InputError
from tests.support import needs
from training.data.hypnograms.formats import read_hypnogram
from training.data.stages import SCHEMES, Stage

EXPECTED = [0, 0, 1, 2, -1, 3, 5, -1]
CSV = "onset,duration,stage\n0,60,W\n60,30,N1\n90,30.0,N2\n120,30,?\n150,30,N3\n180,30,REM\n"
EVENTS = [
    (0, 60, "Wake|0"),
    (60, 30, "Stage 1 sleep|1"),
    (70, 9, "Hypopnea|Hypopnea"),
    (90, 30, "Stage 2 sleep|2"),
    (120, 30, "Unscored|9"),
    (150, 30, "Stage 3 sleep|3"),
    (180, 30, "REM sleep|5"),
]
NSRR = "".join(
    f"<ScoredEvent><EventConcept>{c}</EventConcept><Start>{a}</Start><Duration>{b}</Duration></ScoredEvent>"
    for a, b, c in EVENTS
)
PROFUSION = "".join(f"<SleepStage>{code}</SleepStage>" for code in "0012635")
FILES = {
    "csv": (CSV, None),
    "nsrr": (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<PSGAnnotation><ScoredEvents>{NSRR}</ScoredEvents></PSGAnnotation>',
        None,
    ),
    "profusion": (
        f"<CMPStudyConfig><EpochLength>30</EpochLength><SleepStages>{PROFUSION}</SleepStages></CMPStudyConfig>",
        None,
    ),
    "dreams": ("[Hypnogram]\r\n" + "".join(f"{code}\r\n" * 6 for code in (5, 5, 3, 2, -2, 1, 4)), None),
    "dreams-aasm": ("[HypnogramAASM]\n" + "".join(f"{code}\n" * 6 for code in (5, 5, 3, 2, 0, 1, 4)), None),
    "isruc": ("0\n0\n1\n2\n-1\n3\n5\n\n", "isruc"),
    "yasa": ("Stage\n0\n0\n1\n2\n-2\n3\n4\n", "yasa"),
    "ucddb": ("0\n0\n2\n3\n7\n4\n1\n", "ucddb"),
    "labels": ("Wake\nw\nS1\nn2\n?\nN3\nR\n", None),
    "epochs": ("epoch,stage\n1,W\n2,W\n3,N1\n4,N2\n5,\n6,N3\n7,R\n", None),
    "boas": ("onset\tduration\tstage_hum\n" + "".join(f"{30 * i}\t30\t{c}\n" for i, c in enumerate("0012834")), None),
    "bids": (
        "onset\tduration\ttrial_type\n0\t60\tSleep stage W\n5\tn/a\tlights off\n"
        "60\t30\tN1\n90\t30\tN2\n150\t30\tN3\n180\t30\tSleep stage R\n",
        None,
    ),
}


def stages(path, codes=None):
    return read_hypnogram(path, codes).at(np.arange(8) * 30 + 15.0).tolist()


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_stages(name, tmp_path):
    text, codes = FILES[name]
    (tmp_path / "stages.txt").write_bytes(text.encode())
    assert stages(tmp_path / "stages.txt", codes) == EXPECTED


def annotations():
    labels = ["Sleep stage W"] * 2 + [
        "Sleep stage 1",
        "Sleep stage 2",
        "Movement time",
        "Sleep stage 3",
        "Sleep stage R",
    ]
    return edfio.Edf(
        [], annotations=[edfio.EdfAnnotation(30 * i, 30, label) for i, label in enumerate(labels)]
    ).to_bytes()


def test_edf_annotations_give_the_same_stages(tmp_path):
    (tmp_path / "stages.edf").write_bytes(annotations())
    assert stages(tmp_path / "stages.edf") == EXPECTED


@pytest.mark.parametrize(
    "saved",
    [
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CSV.encode("utf-16-be"),
        CSV.replace(",", ";").replace(".", ",").encode(),
        CSV.replace("30.0", '"30,0"').encode(),
        CSV.swapcase().encode(),
        CSV.replace("\n", "\n,,\n\n").encode(),
        ("Night of 3 May; scorer A,,\n\n" + CSV).encode(),
        ("sep=;\r" + CSV.replace(",", " ; ").replace("\n", ";\r")).encode(),
        CSV.replace("onset,duration,stage", "Onset (s),Duration [s],Sleep Stage").encode(),
    ],
)
def test_however_a_spreadsheet_saved_it(saved, tmp_path):
    (tmp_path / "stages.csv").write_bytes(saved)
    assert stages(tmp_path / "stages.csv") == EXPECTED


@pytest.mark.parametrize(
    ("text", "codes", "cause"),
    [
        ("0\n1\n2\n", None, "bare number.*codes=.*dreams.*isruc"),
        ("0\n4\n", "isruc", "line 2: 4 is not a stage in the isruc scheme"),
        ("W\n", "mine", "unknown stage codes 'mine'"),
        (CSV.replace("N2", "dozing"), None, "line 4: unknown stage 'dozing'"),
        (CSV.replace("60,30", "1:00,30"), None, "line 3: onset is '1:00'"),
        (CSV.replace("180", '"1,800"'), None, "thousands separator"),
        (CSV.replace("90,30.0", "90,30,0"), None, "4 cells under 3 headings"),
        (CSV.replace("0,60", "0,70"), None, "overlap at 60 s"),
        (CSV.replace("0,60", "0,-60"), None, "negative"),
        (CSV.partition("\n")[2], None, "no heading row"),
        ("onset,stage\n0,W\n", None, "needs the recording's end"),
        ("", None, "no scored sleep stages"),
        ("PK\x03\x04", None, "workbook"),
        ("<a><b></a>", None, "XML is damaged"),
        ('<!DOCTYPE a [<!ENTITY x "ha"><!ENTITY y "&x;&x;&x;">]><a>&y;</a>', None, "entities"),
    ],
)
def test_an_unusable_hypnogram_names_the_cause(text, codes, cause, tmp_path):
    (tmp_path / "stages.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        stages(tmp_path / "stages.csv", codes)


JUNK = st.sampled_from(
    [b"", b"-", b"nan", b"1e999", b"9" * 30, b'"', b"\n", b",", b"<", b"\x14", b"\xff\xfe", "²".encode()]
) | st.binary(max_size=4)


@given(
    content=st.sampled_from([text.encode() for text, _ in FILES.values()] + [annotations()]),
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), JUNK), min_size=1, max_size=3),
    codes=st.sampled_from([None, "nsrr"]),
)
def test_randomly_damaged_hypnograms_are_read_or_refused(content, edits, codes, tmp_path_factory):
    for place, length, junk in edits:
        at = int(place * len(content))
        content = content[:at] + junk + content[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged-hypnogram"
    path.write_bytes(content)
    with warnings.catch_warnings(action="ignore"):
        try:
            assert set(stages(path, codes)) <= set(Stage)
        except InputError as error:
            assert path.name in str(error)


def test_schemes_group_the_stages_as_the_standards_do():
    everything = np.array([0, 1, 2, 3, 4, 5, -1])
    grouped = {name: "".join(map(str, scheme.encode(everything))) for name, scheme in SCHEMES.items()}
    rk = {"rk6": "012345-1", "rk5": "012334-1", "rk4": "011223-1", "rk3": "011112-1", "rk2": "011111-1"}
    assert grouped == rk | {f"aasm{count}": rk[f"rk{count}"] for count in range(2, 6)}


@needs.shared
def test_real_hypnograms_agree_across_formats():
    times_s = np.arange(1800) + 0.5
    original, converted = (
        read_hypnogram(needs.DATA / "dreams" / name) for name in ("Hypnogram_excerpt4.txt", "excerpt4.stages.csv")
    )
    np.testing.assert_array_equal(original.at(times_s), converted.at(times_s))
    edf, bdf = (read_hypnogram(needs.FORMATS / f"SC4001EC-Hypnogram.{kind}") for kind in ("edf", "bdf"))
    assert edf.at(np.array([30629.0, 30631.0])).tolist() == [0, 1]
    np.testing.assert_array_equal(edf.stages, bdf.stages)
