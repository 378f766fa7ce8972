"""Fitting the eyes, and scoring episodes."""

import json
from dataclasses import replace

import pytest

import nodoff
from edge.features.closings import INPUT_NAMES
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.eyes import MUSE, alerts, forehead, lid, muse
from tests.support.signals import write_edf
from training.data.entry import ManifestEntry
from training.eyes.fitting import fit_eyes
from training.eyes.recordings import read_eyes


@pytest.fixture
def episodes(tmp_path):
    """Of three that count, one is too faint to see. The closure at 100 s is listed nowhere."""
    write_edf(tmp_path / "a.edf", {"Fp1": forehead(lid(120, [(30, 5, 1), (50, 8, 1), (100, 5, 1)]))})
    (tmp_path / "a.csv").write_text("onset,duration,label\n30,5,shut\n50,8,shut\n70,1,blink\n80,4,faint\n")
    (tmp_path / "recordings.csv").write_text("recording,episodes,subject\na.edf,a.csv,<b>a\n")
    return tmp_path


def test_episodes_are_scored_by_length_and_cause(episodes):
    evaluation = nodoff.evaluate(episodes)
    assert evaluation["episodes_caught_share"] == evaluation["episodes_caught_share_by_eyes"] == 2 / 3
    assert evaluation["episodes_median_delay_s"] == 3
    assert (evaluation["episodes_caught_share_3_to_6_s"], evaluation["episodes_caught_share_6_to_15_s"]) == (0.5, 1)
    assert evaluation["episodes_false_alerts_per_hour"] == pytest.approx(3600 / (120 - 18))
    assert "2 of 3" in succeed("evaluate", episodes, "--report", episodes / "r.html").out
    assert "<b>a" not in (episodes / "r.html").read_text()


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("start,stop\n1,2\n", "needs the columns onset and duration"),
        ("onset,duration\n30000,5000\n", "after the recording's end"),
        ("onset,duration\n5,-1\n", "duration above 0"),
        ("onset,duration\n5,4\n7,4\n", "overlap at 7 s"),
    ],
)
def test_a_bad_table_of_episodes_is_refused(table, cause, episodes):
    (episodes / "a.csv").write_text(table)
    assert cause in refusal("evaluate", episodes)


def test_a_fit_to_three_episodes_says_how_little_it_rests_on(episodes):
    result = succeed("train", episodes, "-o", episodes / "m.json")
    assert "these recordings say little about false alerts" in result.out
    assert "the same people are on both sides" in result.out


def test_against_a_hypnogram_the_eyes_alerts_are_counted_apart(episodes):
    (episodes / "w.csv").write_text("onset,duration,stage\n0,120,W\n")
    (episodes / "recordings.csv").write_text("recording,hypnogram,subject\na.edf,w.csv,a\n")
    counts = json.loads(succeed("evaluate", episodes, "--model", "frontal", "--json").out)["overall"]["counts"]
    assert (counts["eyes_alerts"], counts["false_alerts"]) == (3, 0)
    verdict = nodoff.detect(episodes / "a.edf").score(episodes / "w.csv")
    assert (verdict.eyes_alerts, verdict.false_alerts_s) == (3, [])


def test_eyes_that_are_fitted_to_wake_alone_see_a_closure(tmp_path):
    recordings = []
    for number in range(4):
        rows = muse(lid(300, [(start_s, 0.4, 0) for start_s in range(30, 300, 30)], still=(60 + number, 240)))
        path = write_edf(tmp_path / f"{number}.edf", dict(zip(MUSE, rows.T, strict=True)))
        recordings.append(read_eyes(ManifestEntry(path, path, str(number), "simulated")))
    bundled = nodoff.load_model("frontal")
    model = replace(bundled, task=replace(bundled.task, eyes=fit_eyes(recordings, "simulated")))
    model.save(tmp_path / "model.json")
    assert alerts(muse(lid(60, [(40, 6, 1)])), MUSE, model=tmp_path / "model.json") == [("eyes", 43)]


@needs.shared
def test_most_real_closures_are_caught():
    assert nodoff.evaluate(needs.DATA / "closures.csv")["episodes_caught_share"] >= 0.6


def test_the_bundled_eyes_tell_a_high_passed_headset_from_another():
    """Rounding once moved each threshold on that flag up to 1, so that every headset went the same way."""
    trees = nodoff.load_model("frontal").task.eyes.classifier
    thresholds = trees.thresholds[trees.features == INPUT_NAMES.index("high_passed")]
    assert len(thresholds)
    assert ((thresholds >= 0) & (thresholds < 1)).all()
