"""A column or a header that speaks of time is understood, or is named in a refusal."""

import warnings
from datetime import datetime, timedelta

import edfio
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nodoff
from nodoff import InputError, InputWarning
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.corpus import night
from tests.support.signals import write_edf

START = datetime(2024, 3, 13, 23, 54)
TIMES_S = np.arange(5, 600, 10)
PLAIN = np.select([TIMES_S < 330, TIMES_S < 450], ["W", "S1"], "S2")
CASES = needs.SHARED / "cases/hypnograms"


def starting(start):
    return {"starttime": start.time(), "recording": edfio.Recording(startdate=start.date())}


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("night") / "night.edf"
    return write_edf(path, {"Cz": np.resize(night(0), 60000)}, 100, **starting(START))


def read(text, recording, tmp_path, **options):
    (tmp_path / "scoring.csv").write_text(text)
    return nodoff.read_hypnogram(tmp_path / "scoring.csv", recording, **options)


@needs.shared
@pytest.mark.filterwarnings("ignore::nodoff.InputWarning")
@pytest.mark.parametrize(
    ("names", "unscored_s"),
    [
        ("plain.csv onset-sec.csv minutes.csv clock-start-end.csv ten-seconds.csv clock-changes.csv", (0, 0)),
        ("changes-only.edf start-end.csv wk.csv mne.txt mne.csv luna.annot visbrain.txt remlogic.txt", (0, 0)),
        ("sheet.xlsx latin1-note.edf savetxt-yasa-codes.txt", (0, 0)),
        ("late-clock.csv late-start.edf", (0, 240)),
        ("epoch-gaps.csv", (90, 150)),
    ],
)
def test_laboratories_exports_give_their_scoring(names, unscored_s):
    expected = np.where((unscored_s[0] <= TIMES_S) & (unscored_s[1] > TIMES_S), "?", PLAIN)
    for name in names.split():
        scoring = nodoff.read_hypnogram(CASES / name, CASES / "night.edf", codes="yasa" if "yasa" in name else None)
        assert scoring.at(TIMES_S).tolist() == expected.tolist(), name


WRITTEN = {
    "": lambda s: f"{s}",
    " (s)": lambda s: f"{s:.1f}",
    "_sec": lambda s: f"{s}",
    " [min]": lambda s: f"{s / 60}",
    "_ms": lambda s: f"{1000 * s}",
    " (h)": lambda s: f"{s / 3600:.8f}",
}
CLOCKS = ("%H:%M:%S", "%I:%M:%S %p", "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p")
LABELS = (("W", "N1", "N2"), ("Wake", "S1", "S2"), ("Sleep stage W", "Sleep stage 1", "Sleep stage 2"))


@st.composite
def times(draw, names):
    """A heading, and how a time is written under it."""
    name = draw(st.sampled_from(names))
    if "dur" not in name.lower() and draw(st.booleans()):
        form = draw(st.sampled_from(CLOCKS))
        return name, lambda s: (START + timedelta(seconds=s)).strftime(form)
    unit = draw(st.sampled_from(list(WRITTEN)))
    return name + unit, WRITTEN[unit]


@st.composite
def tables(draw):
    """The plain scoring from some late start on, and that start."""
    step_s = draw(st.sampled_from([10, 30, None]))
    late_s = draw(st.sampled_from([0, 0, 60, 240]))
    edges = list(range(late_s, 601, step_s)) if step_s else [late_s, 330, 450, 600]
    labels = draw(st.sampled_from(LABELS))
    columns = {}
    starts = edges[:-1]
    ends = edges[1:]
    kinds = draw(st.sampled_from(["o", "od", "oe", "ode", "n", "no", "nd"] if step_s else ["o", "od", "oe", "ode"]))
    for kind, names, values in (
        ("o", ["onset", "Start", "time", "Start Time"], starts),
        ("d", ["duration", "Dur"], np.subtract(ends, starts).tolist()),
        ("e", ["end", "Stop"], ends),
    ):
        if kind in kinds:
            heading, write = draw(times(names))
            columns[heading] = list(map(write, values))
    if "n" in kinds:
        columns[draw(st.sampled_from(["epoch", "Epoch No"]))] = [str(s // step_s + 1) for s in starts]
    columns[draw(st.sampled_from(["stage", "Sleep Stage"]))] = [labels[(s >= 330) + (s >= 450)] for s in starts]
    order = draw(st.permutations(list(columns)))
    delimiter = draw(st.sampled_from(",;\t"))
    lines = [order, *zip(*(columns[name] for name in order), strict=True)]
    preamble = f"Epoch length: {step_s} s\n" if kinds == "n" and step_s != 30 else ""
    return preamble + "".join(delimiter.join(line) + "\n" for line in lines), late_s


def test_one_scoring_in_any_mixture_of_forms_comes_back_the_same_or_is_refused(recording, tmp_path):
    outcomes = []

    @settings(max_examples=400)
    @given(tables())
    def check(table):
        text, late_s = table
        try:
            with warnings.catch_warnings(action="ignore"):
                found = read(text, recording, tmp_path).at(TIMES_S)
        except InputError:
            return outcomes.append(False)
        assert found.tolist() == np.where(late_s > TIMES_S, "?", PLAIN).tolist()
        outcomes.append(True)

    check()
    assert np.mean(outcomes) > 0.9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Beginn (Zeit),stage\n0,W\n330,N1\n", "zeit.*speaks of time"),
        ("latency,stage\n0,W\n330,N1\n", "latency speaks of time"),
        ("Lights off at minute 4\nstage\nW\nN1\n", "Lights off at minute 4.*speaks of time"),
        ("onset,duration,end,stage\n0,330,300,W\n", "end and duration disagree"),
        ("time,stage\n11:54:00,W\n11:59:30,N1\n", "outside its recording"),
        ("time,stage\n45364.99583,W\n45364.99965,N1\n", "day numbers"),
        ("W\nW\n\n\nW\nN1\n", "blank lines between labels"),
        ("W\n" * 400_001, "400,000"),
    ],
    ids=range(8),
)
def test_what_is_not_understood_is_named(text, cause, recording, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(text, recording, tmp_path)


def test_clock_times_need_the_recording(tmp_path):
    with pytest.raises(InputError, match="give its recording"):
        read("time,duration,stage\n23:54:00,30,W\n", None, tmp_path)


def test_a_workbook_with_cells_of_time_is_read(recording, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time", "Stage")] + [
        (START + timedelta(seconds=s), x) for s, x in ((0, "W"), (330, "N1"), (450, "N2"))
    ]:
        book.active.append(row)
    book.save(tmp_path / "scoring.xlsx")
    assert nodoff.read_hypnogram(tmp_path / "scoring.xlsx", recording).at(TIMES_S).tolist() == PLAIN.tolist()


def test_short_cover_and_dropped_labels_are_told(recording, tmp_path):
    with pytest.warns(InputWarning, match="covers only 0:01:00 of its recording's 0:10:00"):
        read("W\nN1\n", recording, tmp_path)
    notes = [edfio.EdfAnnotation(0, 120, "XW"), edfio.EdfAnnotation(120, 480, "Sleep stage 2")]
    edfio.Edf([], annotations=notes, **starting(START)).write(tmp_path / "scoring.edf")
    with pytest.warns(InputWarning, match="'XW' names no stage, so its 20 %"):
        nodoff.read_hypnogram(tmp_path / "scoring.edf", recording)


def test_a_hypnogram_that_stage_writes_keeps_the_recordings_start(recording, tmp_path):
    succeed("stage", recording, "-o", tmp_path / "stages.edf")
    assert nodoff.read(tmp_path / "stages.edf").start == START


@pytest.mark.parametrize("sleep", ["N2", "Light", "NREM", "Sleep", "Deep"])
def test_detect_scores_a_run_by_fine_or_coarse_labels(sleep, recording, tmp_path):
    (tmp_path / "scoring.csv").write_text(f"onset,duration,stage\n0,260,W\n260,160,{sleep}\n420,180,W\n")
    said = succeed("detect", recording, "--hypnogram", tmp_path / "scoring.csv").out
    assert "1 of 1 sleep onsets caught; 0 false alerts" in said
    assert "0:04:20  sleep onset: caught after" in said


def test_detect_checks_the_hypnogram_before_it_works(recording, tmp_path):
    (tmp_path / "codes.txt").write_text("0\n" * 9 + "2\n" * 11)
    assert "--codes" in refusal("detect", recording, "--hypnogram", tmp_path / "codes.txt")
    assert "1 of 1" in succeed("detect", recording, "--hypnogram", tmp_path / "codes.txt", "--codes", "yasa").out
