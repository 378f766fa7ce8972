import json

import mne
import numpy as np
import pytest

from edge.sources.files.edf import EdfFile
from edge.sources.selection import ChannelOptions
from nodoff import InputError, load_model
from tests.support import needs
from tests.support.commands import refusal, run, succeed
from tests.support.corpus import night, write_night
from tests.support.signals import write_edf
from training.data.hypnograms.formats import read_hypnogram
from training.data.stages import SCHEMES
from training.staging import imbef_search as search
from training.staging.sets.imbef import Imbef
from training.staging.sets.psg import Psg
from training.staging.smoothing import stage_epochs
from training.staging.staged_night import StagedNight
from training.staging.statistics import sleep_statistics

TRUE_SLEEP = np.repeat([False, True, False], [6, 8, 4])


def staged(path):
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    assert header == ["onset", "duration", "stage"]
    return np.array([row[2] for row in rows])


@pytest.mark.parametrize(
    "recipe",
    [
        ("--features", "imbef", "--scheme", "rk6"),
        ("--features", "imbef", "--classifier", "rusboost", "--scheme", "aasm2", "--feature-option", "order=4"),
        ("--features", "imbef", "--classifier", "quadratic-svm", "--max-kb", 40),
        ("--features", "psg", "--classifier", "extra-trees", "--max-rows", 3000, "--select", "pca", "--keep", 2),
        ("--features", "psg-epoch", "--classifier", "tree", "--tune", "--select", "univariate"),
        ("--features", "night", "--classifier", "lda"),
    ],
    ids=lambda recipe: " ".join(map(str, recipe)),
)
def test_a_staging_model_trains_is_saved_and_stages(recipe, manifest, tmp_path):
    succeed("train", manifest, "-o", tmp_path / "m.json", *recipe)
    path = write_night(tmp_path / "new.edf", 50)
    succeed("stage", path, "-o", tmp_path / "out.csv", "--model", tmp_path / "m.json")
    assert ((staged(tmp_path / "out.csv") != "W") == TRUE_SLEEP).mean() > 0.8


def test_psg_repeats_slow_samples_and_never_reads_labels(tmp_path):
    signals = {"EEG": (np.arange(3000.0), 100), "SpO2": (np.arange(30.0), 1), "hypnogram": (np.arange(30.0), 1)}
    file = EdfFile(write_edf(tmp_path / "x.edf", signals))
    features = Psg().settled(lambda: file)
    assert (features.channels, features.rate_hz) == (("EEG", "SpO2"), 100)
    np.testing.assert_allclose(
        features.measure(file, ChannelOptions())[1].T, [np.arange(3000), np.arange(30).repeat(100)], atol=0.05
    )
    for channel in ("hypnogram", "2"):
        with pytest.raises(InputError, match="holds labels"):
            Psg(channels=(channel,)).settled(lambda: file)


def test_importance_keeps_the_channel_that_tells(tmp_path):
    rng = np.random.default_rng(0)
    signals = {
        "A": rng.normal(size=1200),
        "B": rng.normal(size=1200) + 4 * (np.arange(1200) >= 600),
        "C": rng.normal(size=1200),
    }
    write_edf(tmp_path / "x.edf", signals, 10)
    (tmp_path / "x.txt").write_text("W\nW\nN2\nN2\n")
    (tmp_path / "m.csv").write_text("recording,hypnogram,subject\nx.edf,x.txt,a\n")
    options = ("--features", "psg", "--select", "importance", "--keep", 1, "--classifier", "tree")
    assert "kept, best first: B\n" in succeed("train", tmp_path / "m.csv", "-o", tmp_path / "m.json", *options).out


@pytest.mark.parametrize(
    ("flags", "titles"),
    [
        (("--features", "imbef"), Imbef.classifiers),
        (("--features", "psg-epoch", "--blocks"), Psg.classifiers),
        (
            ("--features", "psg", "--selections", "--classifiers", "tree", "--max-rows", 2000),
            ("tree", "tree + importance", "tree + univariate", "tree + pca"),
        ),
    ],
)
def test_compare_runs_each_papers_classifiers(flags, titles, manifest):
    results = json.loads(succeed("compare", manifest, "--folds", 2, "--scheme", "rk2", "--json", *flags).out)
    assert tuple(results) == titles
    assert all(result["overall"]["counts"]["epochs"] == 108 for result in results.values())
    assert max(result["overall"]["figures"]["accuracy"]["value"] for result in results.values()) > 0.8


def test_tune_resumes_after_an_interruption(manifest, tmp_path, monkeypatch):
    arguments = (
        "tune",
        manifest,
        "--cache",
        tmp_path,
        "--folds",
        2,
        "--classifiers",
        "lda",
        "knn",
        "--wavelets",
        "db1",
        "sym2",
    )
    arguments += ("--orders", 3, "--levels", 2)
    scored = []
    extracted = []
    real = search.cross_validate
    models = search.Imbef.models
    monkeypatch.setattr(
        search.Imbef, "models", lambda self, epochs: extracted.append(self.order) or models(self, epochs)
    )

    def interrupted(*given, **options):
        scored.append(given)
        if len(scored) == 4:
            raise KeyboardInterrupt
        return real(*given, **options)

    monkeypatch.setattr(search, "cross_validate", interrupted)
    assert run(*arguments).code == 130
    result = succeed(*arguments)
    assert (result.err.count("resumed"), len(scored), extracted.count(3)) == (3, 7, 2 * 6)
    assert "--feature-option energy_level=2" in result.out and "--feature-option order=3" in result.out


def test_smoothing_and_votes():
    p = np.array([[0.9, 0.1], [0.4, 0.6], [0.9, 0.1], [np.nan, np.nan], [0.01, 0.99], [0.2, 0.8]])
    assert stage_epochs(p, 1, None).tolist() == [0, 1, 0, -1, 1, 1]
    assert stage_epochs(p, 1, np.log([[0.8, 0.2], [0.2, 0.8]])).tolist() == [0, 0, 0, -1, 1, 1]
    assert stage_epochs(p, 3, None).tolist() == [0, 1]


def test_sleep_statistics():
    statistics = sleep_statistics(
        StagedNight("Cz", np.array([0, 0, -1, 1, 1, 0, 2, 1, 0, 0]), 30, np.arange(10) / 10, SCHEMES["rk3"])
    )
    assert (statistics.onset_latency_min, statistics.total_sleep_min, statistics.wake_after_onset_min) == (1.5, 2, 0.5)
    assert (statistics.efficiency, statistics.stage_min) == (4 / 9, {"W": 2.5, "NREM": 1.5, "REM": 0.5})
    assert (statistics.rem_latency_min, statistics.confidence) == pytest.approx((1.5, 4.3 / 9))
    awake = sleep_statistics(StagedNight("Cz", np.zeros(3, int), 30, np.ones(3), SCHEMES["rk2"]))
    assert (awake.onset_latency_min, awake.rem_latency_min) == (None, None)


def test_stage_works_out_of_the_box_and_writes_csv_edf_and_a_report(tmp_path):
    samples = np.concatenate([night(0), np.zeros(3000)])
    path = write_edf(tmp_path / "night.edf", {"Cz": -samples, "Fpz-Cz": samples}, 100)
    result = succeed("stage", path, "-o", tmp_path / "out.csv", "--report", tmp_path / "out.html")
    succeed("stage", path, "-o", tmp_path / "out.edf")
    stages = staged(tmp_path / "out.csv")
    assert len(stages) == 19 and stages[-1] == "?" and set(stages[:-1]) <= {"W", "N1", "N2", "N3", "REM"}
    assert "unreliable on less than 3 h" in result.err
    assert "channel Fpz-Cz" in result.err and "Sleep efficiency" in result.out
    assert "Wake after sleep onset" in (tmp_path / "out.html").read_text()
    assert len(mne.read_annotations(tmp_path / "out.edf")) == 19
    np.testing.assert_array_equal(*(read_hypnogram(tmp_path / name).stages for name in ("out.csv", "out.edf")))


def test_stage_refuses_what_it_cannot_use(tmp_path):
    path = write_edf(tmp_path / "short.edf", {"Cz": night(0)[:2000]}, 100)
    assert "one epoch needs 30 s" in refusal("stage", path, "-o", tmp_path / "out.csv")
    assert "nodoff detect" in refusal("stage", path, "-o", tmp_path / "out.csv", "--model", "central")
    assert "also an input" in refusal("stage", path, "-o", path)


@needs.shared
def test_the_bundled_stager_holds_its_floor_on_another_montage(tmp_path):
    assert set(load_model("stager").provenance["subjects"]) == {"sleep-edf-sc", "sleep-edf-st"}
    night_18 = needs.DATA / "ucddb" / "ucddb018"
    (tmp_path / "m.csv").write_text(f"recording,hypnogram,subject\n{night_18}.edf,{night_18}.stages.csv,a\n")
    figures = json.loads(succeed("evaluate", tmp_path / "m.csv", "--model", "stager", "--json").out)["overall"][
        "figures"
    ]
    assert figures["accuracy"]["value"] > 0.7
