"""`train`, `evaluate` and `compare`, as a user runs them."""

import json
import re
import runpy

import numpy as np
import pytest

import nodoff
from nodoff import load_model
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.signals import awake, changes, falling_asleep, read_signal, write_edf
from training.classifiers.catalogue import PAPER_DETECTORS

QUICK = ("--max-rows", 600)


@pytest.mark.parametrize("name", ["network", "tree", "forest", "boosted", "linear-svm", "rbf-svm", *PAPER_DETECTORS])
def test_each_classifier_trains_is_saved_and_runs_live(name, manifest, tmp_path):
    options = ("--option", "steps=60") if name == "network" else ()
    result = succeed(
        "train", manifest, "-o", tmp_path / "m.json", "--classifier", name, "--no-augment", *QUICK, *options
    )
    model = load_model(tmp_path / "m.json")
    assert model.task.features.name == ("spectrum" if name in PAPER_DETECTORS else "rolling")
    assert "subsampled 600 rows" in result.out and "extracting" in result.err
    alert = changes(falling_asleep(seed=77), model=model)[0]
    assert alert.kind == "alert" and 60 < alert.t < 100


def test_training_is_seeded(manifest, tmp_path):
    texts = []
    for seed in (1, 1, 2):
        succeed("train", manifest, "-o", tmp_path / "m.json", "--classifier", "forest", "--seed", seed, *QUICK)
        texts.append(json.loads((tmp_path / "m.json").read_text())["classifier"])
    assert texts[0] == texts[1] != texts[2]


@pytest.mark.parametrize(("name", "limit_kb"), [("bagged-trees", 5), ("svm-weighted", 8), ("mlp", 6), ("vote", 15)])
def test_max_kb_holds_a_model_to_size_and_says_what_it_cost(name, limit_kb, manifest, tmp_path):
    result = succeed("train", manifest, "-o", tmp_path / "m.json", "--classifier", name, "--max-kb", limit_kb, *QUICK)
    assert limit_kb * 400 < (tmp_path / "m.json").stat().st_size <= limit_kb * 1000
    assert re.search(r"cost -?\d+\.\d points of balanced accuracy", result.out)


def test_tune_searches_gamma_and_cost(manifest, tmp_path):
    result = succeed("train", manifest, "-o", tmp_path / "m.json", "--classifier", "svm-regression", "--tune", *QUICK)
    gamma = float(re.search(r"tuned on a tenth of the rows: gamma=(.*), cost=", result.out)[1])
    assert load_model(tmp_path / "m.json").classifier.gamma == gamma


def one_subject(manifest, name, stages):
    manifest.with_name(f"{name}.stages").write_text(f"onset,duration,stage\n{stages}\n")
    manifest.with_name(f"{name}.csv").write_text(f"recording,hypnogram,subject\np0.edf,{name}.stages,a\n")
    return manifest.with_name(f"{name}.csv")


def test_one_recording_is_enough_to_train(manifest, tmp_path):
    data = one_subject(manifest, "single", "0,180,W\n180,240,S2\n420,120,W")
    assert "blocks of time" in succeed("train", data, "-o", tmp_path / "m.json", "--classifier", "lda").out


@pytest.mark.parametrize(
    ("stages", "command", "cause"),
    [
        ("0,540,W", "train", "only one class, W"),
        ("0,540,S2", "compare", "only one class, SLEEP"),
        ("9000,540,W", "train", "does not overlap its recording"),
        ("0,200,W\n200,200,S1", "evaluate", "too few subjects for the folds"),
    ],
)
def test_unusable_data_names_the_cause_and_writes_nothing(stages, command, cause, manifest, tmp_path):
    output = ("-o" if command == "train" else "--report", tmp_path / "out")
    assert cause in refusal(command, one_subject(manifest, "unusable", stages), *output)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--classifier", "magic"), "choose from network"),
        (("--features", "magic"), "choose from spectrum"),
        (("--classifier", "knn"), "for `compare` and `tune` only"),
        (("--classifier", "tree", "--option", "depth=3"), "no setting 'depth'; it has max_depth"),
        (("--classifier", "tree", "--option", "max_depth=deep"), "cannot be 'deep'"),
        (("--classifier", "tree", "--option", "min_samples_leaf=0", *QUICK), "cannot be fitted"),
        (("--classifier", "lda", "--max-kb", 1, *QUICK), "its smallest model takes"),
        (("--classifier", "slp", "--features", "imbef"), "tells two classes apart"),
        (("--features", "bands", "--scheme", "rk6"), "staging sets"),
        (("--channel", "Oz"), "unknown channel"),
    ],
)
def test_a_bad_choice_is_refused(arguments, cause, manifest, tmp_path):
    assert cause in refusal("train", manifest, "-o", tmp_path / "m.json", *arguments)


def test_training_never_writes_over_its_data(manifest):
    assert "also an input" in refusal("train", manifest, "-o", manifest.with_name("stages.csv"))


@pytest.mark.parametrize(
    ("flags", "protocol"),
    [((), "by subject"), (("--leave-one-dataset-out",), "data set"), (("--shuffled",), "optimistic")],
)
def test_evaluate_gives_figures_by_subject_and_data_set(flags, protocol, manifest):
    results = json.loads(succeed("evaluate", manifest, "--classifier", "lda", "--no-augment", "--json", *flags).out)
    assert (
        protocol in results["protocol"]
        and list(results["datasets"]) == ["lab0", "lab1"]
        and len(results["subjects"]) == 6
    )
    area = results["overall"]["figures"]["roc_area"]
    assert area["value"] > 0.9 and (area["low"] < area["high"] if area["value"] < 1 else area["low"] is None)
    assert results["overall"]["counts"]["onsets_caught"] == (0 if "--shuffled" in flags else 6)


def test_compare_runs_the_papers_seven_and_reports_them(manifest, tmp_path):
    result = succeed("compare", manifest, "--folds", 2, "--report", tmp_path / "r.html", *QUICK)
    report = (tmp_path / "r.html").read_text()
    assert all(f"  {name} " in result.out and f"<td>{name}</td>" in report for name in PAPER_DETECTORS)
    assert report.count("<img") == 3 + 7 + 6


def test_reports_are_self_contained_and_text_stays_text(manifest, tmp_path):
    hostile = manifest.with_name("hostile.csv")
    hostile.write_text("recording,hypnogram,subject,dataset\np0.edf,stages.csv,<script>$\\x$,<img src=x>\n")
    succeed("evaluate", hostile, "--model", "central", "--report", tmp_path / "a.html")
    succeed(
        "detect",
        manifest.with_name("p0.edf"),
        "--report",
        tmp_path / "b.html",
        "--hypnogram",
        manifest.with_name("stages.csv"),
    )
    evaluation, detection = ((tmp_path / name).read_text() for name in ("a.html", "b.html"))
    assert "&lt;script&gt;" in evaluation and "<script" not in evaluation and "<td>alert</td>" in detection
    assert set(re.findall(r'<\w+ [^>]*(?:src|href)="(.{10})', evaluation + detection)) == {"data:image"}


def test_external_data_must_be_other_people(manifest):
    assert "shares subjects" in refusal("evaluate", manifest, "--external", manifest, "--no-augment")


@needs.shared
def test_the_default_model_holds_its_floor_on_a_data_set_that_it_never_saw():
    overall = json.loads(succeed("evaluate", needs.DATA / "external.csv", "--model", "central", "--json").out)[
        "overall"
    ]
    assert "dreams" not in load_model("central").provenance["subjects"]
    assert overall["figures"]["roc_area"]["value"] >= 0.87
    assert overall["figures"]["undecided_share"]["value"] <= 0.03
    assert (overall["counts"]["answered_onsets_caught"], overall["counts"]["onsets"]) == (2, 2)
    assert overall["counts"]["false_alerts"] <= 1


@pytest.mark.parametrize("budget", ["false_alerts", "false_alerts_in_bed", "alarm_percent"])
@pytest.mark.parametrize("value", [0, -1])
def test_a_budget_of_nothing_is_refused(budget, value, manifest):
    with pytest.raises(nodoff.InputError, match=f"{budget}= is {value}, and a budget must be above 0"):
        nodoff.train(manifest, **{budget: value})


def test_train_says_so_when_a_model_is_no_better_than_chance(manifest, tmp_path):
    rows = [
        f"{write_edf(tmp_path / f'{n}.edf', {'Cz': awake(540, 100, n)}, 100)},{manifest.parent}/stages.csv,{n}"
        for n in range(3)
    ]
    (tmp_path / "m.csv").write_text("\n".join(["recording,hypnogram,subject", *rows]))
    flags = ("-o", tmp_path / "m.json", "--classifier", "lda", "--features", "spectrum")
    assert "no better than chance" in succeed("train", tmp_path / "m.csv", *flags).err
    assert "warning" not in succeed("train", manifest, *flags).err


@needs.shared
@pytest.mark.parametrize("model", ["central", "frontal"])
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # The oracle leaves its files open.
def test_evaluate_agrees_with_the_oracle_of_the_answered_protocol(model, tmp_path):
    oracle = runpy.run_path(needs.SHARED / "cases/answered.py")
    totals = 0
    names = {"ucddb/ucddb018": "EEG central", "sleep-edf/SC4001-onset": "EEG Fpz-Cz", "dreams/excerpt4": "CZ-A1"}
    for name, channel in names.items():
        samples, rate_hz = read_signal(needs.DATA / f"{name}.edf", channel)
        stages = oracle["stages_of"](needs.DATA / f"{name}.stages.csv")
        detector = nodoff.Detector(rate_hz, model, unit="uV" if "ucddb" not in name else None)
        totals += oracle["tally"](*oracle["drive"](detector, samples, int(rate_hz), stages == "W"), stages)
    rows = (
        f"{needs.DATA / name}.edf,{needs.DATA / name}.stages.csv,{name},{channel}" for name, channel in names.items()
    )
    (tmp_path / "m.csv").write_text("\n".join(["recording,hypnogram,subject,channel", *rows]))
    counts = nodoff.evaluate(tmp_path / "m.csv", model).results[0].overall.counts
    ours = [counts[name] for name in ("onsets", "answered_onsets_caught", "answered_false_alerts", "clear_wake_s")]
    np.testing.assert_array_equal(ours, totals)


def test_a_wearers_clips_are_also_scored_joined(tmp_path):
    (tmp_path / "wake.csv").write_text("onset,duration,stage\n0,120,W\n")
    rows = [f"{write_edf(tmp_path / f'{n}.edf', {'Fpz': awake(120, 100, n)}, 100)},wake.csv,me" for n in range(3)]
    (tmp_path / "m.csv").write_text("\n".join(["recording,hypnogram,subject", *rows]))
    evaluation = nodoff.evaluate(tmp_path / "m.csv", "frontal")
    assert evaluation.results[0].joined_clips.counts["clear_wake_s"] == 352 and "clips joined" in str(evaluation)
