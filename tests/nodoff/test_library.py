"""The functions of `import nodoff`."""

import json
import subprocess
import sys

import mne
import numpy as np
import pandas as pd
import pytest

import nodoff
from tests.support import needs
from tests.support.commands import environment, succeed
from tests.support.signals import MUSE, falling_asleep, write_edf

ROWS = np.column_stack([falling_asleep(200, seed) for seed in range(4)])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_edf(tmp_path_factory.mktemp("library") / "muse.edf", dict(zip(MUSE, ROWS.T, strict=True)))


def outline(events):
    return [(event.kind, event.t, event.state) for event in events]


def test_a_path_a_raw_an_array_and_the_command_all_decide_alike(path, capfd):
    results = [
        nodoff.detect(path),
        nodoff.detect(nodoff.read(str(path))),
        nodoff.detect(mne.io.read_raw_edf(path, verbose="error")),
        nodoff.detect(ROWS, sample_rate=200, channels=MUSE, unit="uV"),
        nodoff.detect((ROWS.T, 200), channels=MUSE),
        nodoff.detect(nodoff.read(pd.DataFrame(ROWS, columns=MUSE), 200)),
    ]
    assert capfd.readouterr() == ("", "")
    printed = [(event["kind"], event["t"], event["state"]) for event in succeed("detect", path, "--jsonl").events]
    for result in results:
        assert (result.model.name, result.channels) == ("frontal", ["AF7", "AF8", "TP9", "TP10"])
        assert outline(result.events) == printed
    assert results[3].events == nodoff.Detector(200, channels=MUSE, unit="uV").push(ROWS)


def test_a_detection_can_be_looked_at(path, tmp_path):
    rows = ROWS[:, 0].copy()
    rows[200 * 20 : 200 * 23] = np.nan
    result = nodoff.detect(rows, sample_rate=200, channels=["<b>Cz"], sites="Cz")
    assert result.changes == [event for event in result.events if event.kind != "window"] and len(result.alerts) == 1
    windows = [event for event in result.events if event.kind == "window"]
    frame = result.to_frame()
    assert frame.state.tolist() == [event.state for event in windows]
    np.testing.assert_array_equal(frame.p, np.array([event.p for event in windows], float))
    assert "alerts: 1" in repr(result) and "<pre>" in result._repr_html_() and result.plot().axes
    result.report(tmp_path / "report.html")
    assert "alert" in (tmp_path / "report.html").read_text()
    assert repr(nodoff.read(path)).endswith("EDF, 0:02:40 at 200 Hz, TP9, AF7, AF8, TP10>")


def test_a_raws_bad_and_other_channels_are_left_out():
    raw = mne.io.RawArray(
        1e-6 * ROWS.T, mne.create_info(["Cz", "C3", "C4", "Fz"], 200, ["eeg"] * 3 + ["eog"]), verbose="error"
    )
    raw.info["bads"] = ["C3"]
    assert nodoff.detect(raw).channels == ["Cz", "C4"]


def test_caveats_are_warnings_and_progress_is_given_when_asked():
    said = []
    with pytest.warns(nodoff.InputWarning, match="the site matters"):
        result = nodoff.detect(ROWS[:, 0], sample_rate=200, progress=said.append)
    assert said == [result.setup] and "the site matters" in result.warnings[0]


@needs.shared
def test_the_library_picks_the_commands_model_for_a_forehead():
    path = needs.DATA / "sleep-edf/SC4001-onset.edf"
    assert nodoff.detect(mne.io.read_raw_edf(path, verbose="error")).model.name == "frontal"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: nodoff.detect(ROWS), "give sample_rate"),
        (lambda: nodoff.detect(7), "not int"),
        (lambda: nodoff.read(ROWS, 200, channels=["Cz"]), "1 labels for 4 channels"),
        (lambda: nodoff.read([["a"]], 200), "numbers"),
        (lambda: nodoff.read([[1, 2], [3]], 200), "differ in length"),
        (lambda: nodoff.detect(ROWS[:300], sample_rate=200, channels=MUSE), "too short"),
        (lambda: nodoff.detect(ROWS, sample_rate=50, channels=MUSE), "50 Hz"),
        (lambda: nodoff.features(ROWS[:, 0], "fft", sample_rate=200), "choose from spectrum"),
        (lambda: nodoff.export("central", "out", 250, target="pi"), "choose c or arduino"),
        (lambda: nodoff.evaluate("none.csv", protocol="x", sensitivity="max"), "low, normal or high"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(nodoff.InputError, match=cause):
        call()


@pytest.mark.parametrize("name", ["spectrum", "bands", "epoch"])
def test_features_have_a_column_for_each_input_of_a_classifier(name, path):
    frame = nodoff.features(path, name).to_frame()
    assert (frame.columns[0], frame.t.iloc[0], len(frame)) == ("t", 5, 156)
    assert frame.shape[1] - 1 == {"spectrum": 31, "bands": 54, "epoch": 58}[name] and frame.notna().all(axis=None)


def test_train_evaluate_stage_and_export_make_one_chain(manifest, tmp_path, capfd):
    model = nodoff.train(manifest, classifier="tree", max_kb=20, max_rows=2000)
    model.save(tmp_path / "tree.json")
    assert "tree, detects sleep from rolling" in repr(model) and "Validation" in model.summary
    figures = nodoff.evaluate(manifest, model=model)
    assert figures["roc_area"] > 0.9 and figures.to_frame().group.tolist() == ["lab0", "lab1", "all"]
    assert figures.plot().axes and "Alerts" in repr(figures)
    assert (nodoff.export(model, tmp_path / "c", sample_rate=250).folder / "nodoff.h").is_file()
    scoring = nodoff.read_hypnogram(manifest.with_name("stages.csv"), recording=manifest.with_name("p0.edf"))
    assert (
        scoring.at([0, 200, 9999]).tolist() == ["W", "S1", "?"] and len(scoring.to_frame()) == 5 and scoring.plot().axes
    )
    with pytest.warns(nodoff.InputWarning):
        night = nodoff.stage(manifest.with_name("p0.edf"))
    assert night.to_frame().stage.tolist() == night.stages and "Total sleep time" in repr(night)
    assert night.plot(scoring).axes and capfd.readouterr() == ("", "")
    printed = json.loads(succeed("evaluate", manifest, "--model", tmp_path / "tree.json", "--json").out)
    assert printed == json.loads(json.dumps(figures.to_json()))
    with pytest.raises(TypeError, match="'clasifier'"):
        nodoff.train(manifest, clasifier="tree")


def python(*arguments, cwd):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, env=environment(), capture_output=True, text=True)


def test_importing_loads_nothing_heavy(tmp_path):
    assert (
        python("-c", "import sys, nodoff; print({'numpy', 'numba'} & set(sys.modules))", cwd=tmp_path).stdout
        == "set()\n"
    )


@pytest.mark.parametrize(("name", "use"), [("edge", "Detector"), ("training", "train")])
def test_a_users_own_module_neither_fools_the_command_nor_fails_obscurely(name, use, manifest, tmp_path):
    (tmp_path / f"{name}.py").write_text("raise SystemExit('the user\\'s file was run')")
    assert python("-m", "nodoff", "stage", manifest.with_name("p0.edf"), "-o", "a.csv", cwd=tmp_path).returncode == 0
    said = python("-c", f"import nodoff; nodoff.{use}", cwd=tmp_path).stderr
    assert f"{tmp_path / name}.py hides nodoff's own package" in said and "rename it" in said
    assert (python("-c", "from nodoff import Detector", cwd=tmp_path).returncode == 0) == (name != "edge")
