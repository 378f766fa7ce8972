"""Driving studies: their folders as published, their labels, and their figures."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.stats import pearsonr, spearmanr
from sklearn.metrics import roc_auc_score

import nodoff
from edge.personal.wearer_data import window_probabilities
from tests.support import firmware, needs, studies
from tests.support.commands import refusal, succeed
from tests.support.signals import write_edf
from training.data.manifest import ReadOptions, list_entries
from training.data.studies.labels import ALERT, DROWSY, UNSCORED, LabelKind
from training.data.studies.rules import LabelRules
from training.data.studies.tables import read_labels

QUICK = ("--classifier", "tree", "--no-augment")
SEPARATION = {"cao-driving": "reactions_roc_area", "seed-vig": "ratings_correlation", "drozy": "ratings_roc_area"}


def entries(folder, **options):
    return list_entries(folder, ReadOptions(**options))


def labels(tmp_path, kind, text, **rules):
    (tmp_path / "labels.csv").write_text(text)
    return read_labels(LabelKind(kind), tmp_path / "labels.csv", LabelRules(**rules))


@needs.compiler
@pytest.mark.parametrize("name", studies.IMITATIONS)
def test_a_published_folder_goes_to_a_report_and_to_c(name, tmp_path):
    folder = tmp_path / "study"
    folder.mkdir()
    studies.IMITATIONS[name](folder)
    out = succeed("evaluate", folder, *QUICK, "--folds", 2, "--json", "--report", tmp_path / "r.html").out
    results = json.loads(out)
    assert list(results["datasets"]) == [name]
    assert len(results["subjects"]) == (4 if name == "bids" else 3)
    assert results["overall"]["figures"][SEPARATION.get(name, "episodes_caught_share")]["value"] > 0.7
    report = (tmp_path / "r.html").read_text()
    assert ", by subject" in report and "The inputs that matter most" in report
    succeed("train", folder, *QUICK, "-o", tmp_path / "model.json")
    firmware.build(firmware.generate(tmp_path / "c", nodoff.load_model(tmp_path / "model.json"), 250))


def test_berns_disagreeing_sides_and_unlabelled_end_are_unscored(tmp_path):
    savemat(tmp_path / "0ncr.mat", {"Data": studies.bern_struct(0)})
    (entry,) = entries(tmp_path)
    seconds = entry.study.seconds(studies.SECONDS)
    assert [(e.onset_s, e.end_s) for e in entry.study.episodes] == studies.DROWSY
    assert np.flatnonzero(seconds == UNSCORED).tolist() == [*range(140, 150), 477, 478, 479]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda struct: {"labels_O1": struct["labels_O1"] + 4}, "classes other than 0 to 3"),
        (lambda struct: {"labels_O2": struct["labels_O2"][::200]}, "477 classes for 96000 samples"),
        (lambda struct: {name: 1e-6 * struct[name] for name in ("eeg_O1", "eeg_O2")}, "not in the unit"),
    ],
)
def test_a_bern_file_that_is_not_as_described_is_refused(change, cause, tmp_path):
    struct = studies.bern_struct(0)
    savemat(tmp_path / "0ncr.mat", {"Data": struct | change(struct)})
    message = refusal("evaluate", tmp_path)
    assert "0ncr.mat" in message and cause in message


def test_seed_vig_with_other_columns_or_other_ratings_is_refused(tmp_path):
    for name in ("Raw_Data", "perclos_labels"):
        (tmp_path / name).mkdir()
    savemat(tmp_path / "perclos_labels/1_a.mat", {"perclos": np.zeros((30, 1))})
    for channels, cause in ((18, "18 columns"), (17, "has 30 ratings of 8 s each")):
        savemat(tmp_path / "Raw_Data/1_a.mat", {"EEG": {"data": studies.eeg(200, 0, channels), "sample_rate": 200}})
        assert cause in refusal("evaluate", tmp_path)


def test_drozy_gives_its_scores_or_its_reaction_times(tmp_path):
    studies.drozy(tmp_path)
    assert [entry.study.values[0] for entry in entries(tmp_path)] == [3, 6, 7, 2, 9, 4, 8]
    trials = entries(tmp_path, labels="reactions")[0].study
    assert trials.onsets_s[:2].tolist() == [8, 16] and np.allclose(trials.reactions_s, 0.3)
    pvt = tmp_path / "pvt-rt/1-1.csv"
    pvt.write_text(pvt.read_text().replace("10.08.39", "10.07.39", 1))
    assert "cannot be matched" in refusal("evaluate", tmp_path, "--labels", "reactions")


def test_dd_marks_beyond_their_own_file_count_and_unknown_ones_are_refused(tmp_path):
    studies.dd_database(tmp_path)
    spans = [(episode.onset_s, episode.end_s) for episode in entries(tmp_path)[0].study.episodes]
    assert spans == [(170, 186), (215, 225), (360, 370), (400, 410)]
    studies.marks_file(tmp_path / "01M_1_annotations.edf", [20], "Crash")
    assert "Crash" in refusal("evaluate", tmp_path)
    (tmp_path / "01M_1.edf").unlink()
    assert "one file for each channel" in refusal("evaluate", tmp_path)


@pytest.mark.parametrize(
    ("events", "drowsy_at"),
    [
        ("onset,duration,trial_type\n20,0,beep\n150,9,microsleep\n", 152),
        ("onset,duration\n150,9\n", 152),
        ("onset,duration,trial_type,response_time\n20,0,go,0.5\n30,0,rest,n/a\n150,0,go,4\n", 148),
        ("onset,duration,value\n20,0,251\n20.5,0,253\n150,0,252\n154,0,253\n", 148),
        ("onset,duration,kss\n0,100,2\n100,100,9\n", 150),
    ],
)
def test_a_bids_events_table_of_any_kind_opens(events, drowsy_at, tmp_path):
    studies.bids(tmp_path, events)
    seconds = entries(tmp_path)[0].study.seconds(studies.SECONDS)
    assert (seconds[18], seconds[drowsy_at]) == (ALERT, DROWSY)


def test_bids_stages_are_a_hypnogram_and_other_events_are_not_wake(tmp_path):
    studies.bids(tmp_path, "onset,duration,trial_type\n0,150,W\n150,80,N1\n230,250,W\n")
    assert nodoff.evaluate(tmp_path, "central").results[0].overall.counts["onsets"] == 1
    studies.bids(tmp_path, "onset,duration,trial_type\n20,1,face\n")
    assert "give a manifest" in refusal("evaluate", tmp_path)


def test_caos_rule_needs_the_trial_and_those_before_it_to_agree(tmp_path):
    rows = [(10, 500), (20, 500), (30, 3000), (200, 3000), (210, 2000), (220, 1000), (230, 500)]
    trials = labels(tmp_path, "reactions", "onset,rt_ms\n" + "".join(f"{t},{ms}\n" for t, ms in rows))
    assert trials.classes.tolist() == [ALERT, ALERT, UNSCORED, DROWSY, DROWSY, UNSCORED, UNSCORED]
    seconds = trials.seconds(240)
    assert np.flatnonzero(seconds == ALERT).tolist() == list(range(7, 20))
    assert np.flatnonzero(seconds == DROWSY).tolist() == list(range(197, 210))


def test_a_rating_between_the_thresholds_or_absent_is_unscored(tmp_path):
    text = "time,PERCLOS\nmin,%\n0,10\n1,50\n2,n/a\n3,70\n"
    assert labels(tmp_path, "ratings", text).seconds(300)[30::60].tolist() == [0, -1, -1, 1, -1]
    changed = labels(tmp_path, "ratings", text, rating_thresholds=(0.6, 0.8))
    assert changed.seconds(300)[30::60].tolist() == [0, 0, -1, -1, -1]


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("ratings", "onset,perclos\n0,45\n", "runs from 0 to 1"),
        ("ratings", "onset,rating\n0,4\n", "no usual thresholds"),
        ("ratings", "onset,kss\n0,4\n0,5\n", "another kss for the same time"),
        ("reactions", "onset,rt\n5,450\n", "milliseconds"),
        ("reactions", "onset,rt\n5,slow\n", "line 2"),
        ("reactions", "onset,stage\n5,W\n", "needs the columns onset and reaction_time"),
        ("episodes", "onset,duration\n5,9\n8,3\n", "overlap"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(kind, text, cause, tmp_path):
    with pytest.raises(nodoff.InputError, match=cause):
        labels(tmp_path, kind, text)


@pytest.fixture
def drive(tmp_path):
    return write_edf(tmp_path / "drive.edf", {"Cz": studies.eeg(200, 0)[:, 0]})


def test_labels_after_the_end_are_refused(drive):
    with pytest.raises(nodoff.InputError, match="after the recording's end"):
        nodoff.detect(drive).score(ratings=pd.DataFrame({"onset": [0, 8000], "kss": [2, 8]}))


def test_detect_scores_and_reports_a_studys_labels(drive, tmp_path):
    (tmp_path / "e.csv").write_text("onset,duration,label\n150,80,<b>\n20,5,\n330,100,unscored\n")
    out = succeed("detect", drive, "--episodes", tmp_path / "e.csv", "--report", tmp_path / "r.html").out
    assert "1 of 2" in out
    assert "1 of 2 episodes were caught, with 0 false alerts" in (tmp_path / "r.html").read_text()


def test_a_stager_refuses_a_study(drive):
    with pytest.raises(nodoff.InputError, match="not a stager"):
        nodoff.train(pd.DataFrame({"recording": [drive], "subject": ["a"], "kss": [8]}), features="night")


def planted(number, rng=None):
    """A real night's excerpt, with tables that follow its scorer's stages unless they are shuffled."""
    recording = needs.DATA / f"dreams/excerpt{number}.edf"
    onsets_s = np.arange(16.0, 1780, 8)
    asleep = nodoff.read_hypnogram(recording.with_suffix(".stages.csv")).at(onsets_s) != "W"
    asleep = rng.permutation(asleep) if rng else asleep
    noise = np.random.default_rng(number).uniform(0, 0.3, len(asleep))
    ratings = pd.DataFrame({"onset": onsets_s, "perclos": 0.1 + 0.55 * asleep + noise})
    reactions = pd.DataFrame({"onset": onsets_s + 0.4, "reaction_time": 0.5 + 2 * asleep + noise})
    return {"recording": recording, "subject": number}, ratings, reactions


def unsmoothed(path):
    recording = nodoff.read(path)
    return window_probabilities(recording, recording.select(None), nodoff.load_model("central"))


@needs.shared
def test_planted_ratings_give_the_figures_worked_out_by_hand():
    row, ratings, _ = planted(4)
    evaluation = nodoff.evaluate(pd.DataFrame([row | {"ratings": ratings}]), "central")
    p = unsmoothed(row["recording"])
    means = np.array([pd.Series(p[int(onset_s) : int(onset_s) + 8]).mean() for onset_s in ratings.onset])
    ratings = ratings[~np.isnan(means)]
    means = means[~np.isnan(means)]
    scored = (ratings.perclos < 0.35) | (ratings.perclos >= 0.7)
    drowsy = ratings.perclos[scored] >= 0.7
    assert 0 < scored.sum() < len(scored)
    assert evaluation["ratings_correlation"] == pytest.approx(pearsonr(ratings.perclos, means)[0], abs=2e-3)
    assert evaluation["ratings_roc_area"] == pytest.approx(roc_auc_score(drowsy, means[scored]), abs=2e-3)
    assert evaluation["ratings_accuracy"] == pytest.approx(np.mean((means[scored] > 0.5) == drowsy), abs=0.01)


@needs.shared
def test_planted_reaction_times_give_the_figures_worked_out_by_hand():
    row, _, reactions = planted(4)
    evaluation = nodoff.evaluate(pd.DataFrame([row | {"reactions": reactions}]), "central")
    p = unsmoothed(row["recording"])[reactions.onset.astype(int) - 1]
    local = reactions.reaction_time / reactions.reaction_time.quantile(0.05)
    earlier = local.rolling(11, min_periods=1).mean().shift().fillna(local)
    known = ~np.isnan(p)
    drowsy = (local > 2.5) & (earlier > 2.5)
    scored = (drowsy | ((local < 1.5) & (earlier < 1.5))) & known
    assert evaluation.results[0].overall.counts["reactions_drowsy"] == (drowsy & known).sum()
    assert evaluation["reactions_roc_area"] == pytest.approx(roc_auc_score(drowsy[scored], p[scored]), abs=2e-3)
    assert evaluation["reactions_rank_correlation"] == pytest.approx(spearmanr(local[known], p[known])[0], abs=2e-3)


@needs.shared
def test_planted_episodes_give_the_figures_worked_out_by_hand():
    result = nodoff.detect(needs.DATA / "dreams/excerpt4.edf")
    verdict = result.score(episodes=pd.DataFrame({"onset": [100, 200, 340], "duration": [2, 5, 1400]}))
    assert verdict.figures["episodes_caught_share"] == 0.5
    assert verdict.figures["episodes_median_delay_s"] == result.alerts[0].t - 340
    assert verdict.counts["episodes_wake_s"] == len(result.t) - 1407


@needs.shared
def test_shuffled_labels_give_chance_with_a_warning():
    def manifest(rng):
        tables = (planted(number, rng) for number in (2, 4, 5))
        return pd.DataFrame([row | {"ratings": ratings} for row, ratings, _ in tables])

    options = {"classifier": "lda", "augment": False, "folds": 3}
    assert nodoff.evaluate(manifest(None), **options)["ratings_roc_area"] > 0.75
    with pytest.warns(nodoff.InputWarning, match="no better than chance"):
        shuffled = nodoff.evaluate(manifest(np.random.default_rng(0)), **options)
    areas = [score.figures["ratings_roc_area"].value for score in shuffled.results[0].subjects.values()]
    assert np.mean([area for area in areas if area is not None]) == pytest.approx(0.5, abs=0.1)
