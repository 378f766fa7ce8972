"""The library takes what its users hold, and speaks to them in their own terms."""

import unicodedata
from collections.abc import Mapping

import mne
import numpy as np
import pytest
import yasa
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import nodoff
from nodoff import InputError, InputWarning
from tests.support.commands import refusal, succeed
from tests.support.formats import START, write_lines
from tests.support.signals import awake, write_edf
from training.data.manifest import ReadOptions, list_entries

STAGES = ["W"] * 11 + ["N1"] * 4 + ["N2"] * 5
CODES = [{"W": 0, "N1": 1, "N2": 2}[stage] for stage in STAGES]
TIMES_S = [1, 329, 331, 449, 451, 599]
EXPECTED = ["W", "W", "S1", "S1", "S2", "S2"]


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return write_edf(
        tmp_path_factory.mktemp("night") / "night.edf", {"Cz": awake(600, 100)}, 100, starttime=START.time()
    )


@pytest.mark.parametrize(
    "held",
    [
        STAGES,
        np.array(STAGES),
        yasa.Hypnogram(np.repeat(STAGES, 2).tolist(), freq="15s"),
        mne.Annotations([0, 330, 450], [330, 120, 150], ["Sleep stage W", "Sleep stage 1", "Sleep stage 2"]),
    ],
    ids=["list", "array", "YASA", "MNE"],
)
def test_a_hypnogram_in_memory(held, night):
    scoring = nodoff.read_hypnogram(held, night)
    assert scoring.at(TIMES_S).tolist() == nodoff.read_hypnogram(scoring.to_frame()).at(TIMES_S).tolist() == EXPECTED
    assert list(nodoff.detect(night).score(held).delays_s) == [330]


FILES = {
    "HMC": (
        ["Date, Time, Recording onset, Duration, Annotation, Linked channel"]
        + [
            f"05.03.24, {(86390 + 30 * i) // 3600 % 24}.{(86390 + 30 * i) // 60 % 60:02}.{(50 + 30 * i) % 60:02}, "
            f"{30 * i}, 30, Sleep stage {stage}, ".replace("05.03", "06.03" if i else "05.03")
            for i, stage in enumerate(STAGES)
        ],
        None,
    ),
    "UCDDB": (["8" if i == 5 else "023"[code] for i, code in enumerate(CODES)], "ucddb"),
    "one line": ([",".join(map(str, CODES))], "yasa"),
    "mm:ss": (["onset,stage", *(f"{i // 2}:{i % 2 * 30:02},{stage}" for i, stage in enumerate(STAGES))], None),
    "epoch #": (["Epoch #,Stage", *(f"{i},{stage}" for i, stage in enumerate(STAGES, 1))], None),
}


@pytest.mark.parametrize("name", FILES)
def test_published_hypnograms(name, night, tmp_path):
    lines, codes = FILES[name]
    assert (
        nodoff.read_hypnogram(write_lines(tmp_path / "h.txt", *lines), night, codes=codes).at(TIMES_S).tolist()
        == EXPECTED
    )


@pytest.mark.parametrize("epoch_s", [1, 20, 60])
def test_a_hypnogram_that_does_not_fit_is_never_taken_in_silence(epoch_s, night, tmp_path):
    path = write_lines(tmp_path / "h.txt", *np.repeat(STAGES, 30)[::epoch_s])
    manifest = write_lines(tmp_path / "m.csv", "recording,hypnogram,subject", f"{night},h.txt,a")
    for command in (
        ("detect", night, "--hypnogram", path),
        ("stage", night, "-o", tmp_path / "o.csv", "--hypnogram", path),
        ("evaluate", manifest, "--model", "central"),
    ):
        assert "--epoch-s" in succeed(*command).err
    with pytest.warns(InputWarning, match="epoch_s="):
        nodoff.detect(night).score(nodoff.read_hypnogram(path))
    told = succeed("detect", night, "--hypnogram", path, "--epoch-s", epoch_s)
    assert "warning" not in told.err and "of 1 sleep onsets" in told.out


def test_one_name_in_two_unicode_forms_is_one_subject(night, tmp_path):
    write_lines(tmp_path / "h.txt", *STAGES)
    rows = (f"{night},h.txt,{unicodedata.normalize(form, 'José')}" for form in ("NFC", "NFD"))
    entries = list_entries(write_lines(tmp_path / "m.csv", "recording,hypnogram,subject", *rows), ReadOptions())
    assert {entry.subject for entry in entries} == {"josé"}


def test_a_search_may_end_a_pipeline(night):
    rows = nodoff.features(night, "spectrum").values
    search = GridSearchCV(LogisticRegression(), {"C": [0.1, 1]}, cv=2)
    pipeline = make_pipeline(StandardScaler(), search).fit(rows, rows[:, 9] > np.median(rows[:, 9]))
    np.testing.assert_allclose(
        nodoff.from_sklearn(pipeline).program.predict(rows)[:, 0], pipeline.predict_proba(rows)[:, 1], atol=1e-4
    )


def test_errors_name_arguments_in_python_and_flags_in_a_command(tmp_path):
    path = write_lines(tmp_path / "--rate.txt", *map(str, awake(6)))
    with pytest.raises(InputError, match=r"--rate\.txt: .* give it with sample_rate=$"):
        nodoff.read(path)
    assert refusal("info", path).endswith("give it with --rate HZ")


def test_an_evaluation_is_a_mapping(manifest):
    evaluation = nodoff.evaluate(manifest, "central")
    assert isinstance(evaluation, Mapping) and dict(evaluation)["roc_area"] == evaluation.figures["roc_area"].value
    assert "roc" not in evaluation and evaluation.get("roc") is None
    with pytest.raises(KeyError, match=r"choose from .*roc_area"):
        evaluation["roc"]
