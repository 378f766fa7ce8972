"""A user's own estimator, the inputs that matter, and what `evaluate` leads with."""

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

import nodoff
from edge.features.sets import LIVE_SETS
from tests.support.commands import succeed
from tests.support.signals import falling_asleep
from training.detection.explanations import describe_input, explain_alerts

QUICK = {"augment": False, "max_rows": 2000}


@pytest.mark.parametrize(
    "estimator",
    [RandomForestClassifier(5, max_depth=4), make_pipeline(MinMaxScaler(), LogisticRegression(max_iter=500))],
)
def test_an_estimator_trains_a_model_that_detects(estimator, manifest, tmp_path):
    nodoff.train(manifest, tmp_path / "m.json", classifier=estimator, **QUICK)
    model = nodoff.load_model(tmp_path / "m.json")
    assert model.provenance["validation"]["roc_area"] > 0.9
    assert nodoff.detect(falling_asleep(), model, sample_rate=200, channel_names=["Cz"]).alerts
    assert not hasattr(estimator, "classes_")


def test_any_estimator_is_evaluated_and_compared_but_not_saved(manifest):
    neighbours = KNeighborsClassifier(9)
    assert nodoff.evaluate(manifest, classifier=neighbours, folds=2, **QUICK)["roc_area"] > 0.9
    table = nodoff.compare(manifest, [neighbours, "lda", KNeighborsClassifier(1)], folds=2, **QUICK).to_frame()
    assert table["model"].unique().tolist() == ["KNeighborsClassifier", "lda", "KNeighborsClassifier 2"]
    with pytest.raises(nodoff.InputError, match="KNeighborsClassifier cannot be converted"):
        nodoff.train(manifest, classifier=neighbours)


@pytest.mark.parametrize("wrong", [LinearRegression(), LogisticRegression, 3])
def test_what_is_no_classifier_is_refused(wrong, manifest):
    with pytest.raises(nodoff.InputError, match="classifier"):
        nodoff.evaluate(manifest, classifier=wrong)


def test_the_one_input_that_a_model_uses_is_named_and_drives_its_alert(tmp_path):
    recording = nodoff.read(falling_asleep(), 200, channel_names=["Cz"])
    table = nodoff.features(recording, "rolling").to_frame().dropna().drop(columns="t")
    estimator = LogisticRegression().fit(table, np.arange(len(table)) % 2)
    estimator.coef_ = -20.0 * (table.columns == "fast_hz15_21")[None]
    estimator.intercept_ = np.array([10 * (table.fast_hz15_21.max() + table.fast_hz15_21.min())])
    model = nodoff.from_sklearn(estimator, "rolling")
    assert next(iter(model.importance().items())) == ("fast_hz15_21", 1.0)
    result = nodoff.detect(recording, model)
    (driver,) = explain_alerts(result._run)[0].drivers
    assert (driver.name, driver.is_higher) == ("fast_hz15_21", False)
    result.report(tmp_path / "r.html")
    assert "less relative power at 15-21 Hz, over 4 s" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("name", ["rolling", "trend", "bands", "spectrum"])
def test_each_input_has_words_of_its_own(name):
    features = LIVE_SETS[name]
    assert len({describe_input(each, features) for each in features.input_names}) == len(features.input_names)


def test_evaluate_leads_with_one_table_and_owns_up_to_minutes_of_wake(manifest):
    brief = succeed("evaluate", manifest, "--model", "central").out
    assert "say little about false alerts" in brief and "Confusion" not in brief
    assert "Confusion" in succeed("evaluate", manifest, "--model", "central", "--details").out


def test_trains_help_shows_the_staging_flags_apart():
    general, staging = succeed("train", "--help").out.split("only for staging")
    assert all(flag in staging and flag not in general for flag in ("--scheme", "--feature-option", "--select"))
