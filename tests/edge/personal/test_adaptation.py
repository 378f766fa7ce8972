"""Thresholds that fit one wearer."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import nodoff
from edge.drives.marks import save_mark
from edge.models.operating_points import log_odds, probability
from edge.personal.adaptation import HIGHEST_THRESHOLD, adapt_model, measure
from edge.personal.wearer_data import WearerRecord, drive_record, shaken_seconds
from edge.scoring.labels import Labels
from edge.sources.selection import ChannelOptions
from edge.sources.simulation import simulate
from nodoff import load_model
from tests.support import needs
from tests.support.commands import refusal, succeed
from tests.support.signals import awake, changes, falling_asleep, read_signal, write_edf

MODEL = load_model("frontal")
RULE = MODEL.task.rules["normal"]


def spells(*pairs):
    return np.repeat(*zip(*pairs, strict=True))


def above(by):
    return probability(log_odds(RULE.on) + by)


def restless(level, hours=1):
    p = spells(*[(0.05, 340), (level, 20)] * round(10 * hours))
    return WearerRecord.scored_as(p, Labels.from_seconds(np.zeros(len(p), np.int8)))


def trial(level):
    return WearerRecord.scored_as(
        spells((0.05, 300), (level, 80)), Labels.from_seconds(spells((0, 300), (1, 80)), behavioural=True)
    )


def test_a_restless_wearer_is_kept_within_the_budget_and_adapting_again_climbs_no_further():
    wake = restless(above(0.6))
    personal, changed = adapt_model(MODEL, [wake], "me")
    assert changed["normal"].cost_before.false_alerts_per_hour == 10
    assert measure(personal.task.rules["normal"], [restless(above(0.6), 2)])[0].false_alerts_per_hour == 0
    assert adapt_model(personal, [wake], "me")[0].task.rules == personal.task.rules
    assert adapt_model(MODEL, [restless(0.05)], "me")[0].task.rules["normal"].on < RULE.on


@pytest.mark.parametrize("name", ["central", "frontal"])
def test_no_wearer_can_make_the_detector_deaf(name):
    model = load_model(name)
    ceiling = max(HIGHEST_THRESHOLD, model.task.rules["normal"].on)
    for _ in range(3):
        model, changed = adapt_model(model, [restless(0.9999)], "me")
    assert model.task.rules["normal"].on <= ceiling and "cannot keep within" in changed["normal"].shortfall
    assert changes(falling_asleep(), model=model)[0].kind == "alert"


def test_the_threshold_comes_down_to_catch_a_doze_that_was_missed():
    change = adapt_model(MODEL, [restless(0.05), trial(above(-0.6))], "me")[1]["normal"]
    assert (change.caught_before, change.caught_after, change.shortfall) == (0, 1, None)


def test_a_doze_is_never_adapted_away_and_the_conflict_is_told():
    personal, changed = adapt_model(MODEL, [restless(above(0.9)), trial(above(0.3))], "me")
    assert changed["normal"].caught_after == 1 and "cannot both" in changed["normal"].shortfall
    thresholds = [rule.on for rule in personal.task.rules.values()]
    assert thresholds == sorted(thresholds, reverse=True)


@pytest.mark.parametrize(("marks", "wake_s", "dozes"), [({}, 0, 0), ({605: False}, 240, 0), ({605: True}, 0, 1)])
def test_only_an_alert_marked_false_counts_as_wake(marks, wake_s, dozes):
    record = drive_record(spells((0.05, 600), (0.99, 30), (0.01, 600)), RULE, [605], marks)
    assert (record.charged[500:740].sum(), len(record.scored.sleep_onsets)) == (wake_s, dozes)
    assert record.charged[:400].all() and record.unmarked == (not marks)


@needs.shared
@pytest.mark.parametrize("mark", [None, True])
def test_one_real_minute_of_stage_one_in_a_drive_is_still_caught_after_adapting(mark, tmp_path):
    night, rate_hz = read_signal(needs.DATA / "sleep-edf/SC4001-onset.edf")
    drive = np.concatenate(
        [night[100 * start : 100 * end] for start, end in ((1800, 2460), (4860, 4920), (2460, 3120))]
    )
    path = write_edf(tmp_path / "drive.edf", {"Fpz-Cz": drive}, rate_hz)

    def doze_alerts(model):
        return [alert.t for alert in nodoff.detect(path, model).alerts if 660 < alert.t <= 720]

    (alert_s,) = doze_alerts("frontal")
    save_mark(path, alert_s, mark)
    adapted = nodoff.adapt(path)
    assert adapted.changes["normal"].after.on <= adapted.changes["normal"].before.on and doze_alerts(adapted.model)


def test_the_command_writes_a_model_and_refuses_too_little_or_sleep(tmp_path):
    def drive(samples):
        return write_edf(tmp_path / "drive.edf", {"Cz": samples}, 100), "-o", tmp_path / "me.json"

    assert "needs at least 10" in refusal("adapt", *drive(awake(300, 100)))
    assert "looks like sleep" in refusal("adapt", *drive(simulate([(0, 0), (200, 0), (210, 1), (900, 1)], 100)))
    assert not (tmp_path / "me.json").exists()
    assert "threshold" in succeed("adapt", *drive(awake(900, 100))).out
    assert nodoff.detect(falling_asleep(), tmp_path / "me.json", sample_rate=200, channels=["Cz"]).alerts


@pytest.mark.parametrize("container", [list, tuple, iter, np.array, set])
def test_several_recordings_may_be_any_sequence(container, tmp_path):
    paths = [str(write_edf(tmp_path / f"{seed}.edf", {"Cz": awake(360, 100, seed)}, 100)) for seed in (1, 2)]
    assert nodoff.adapt(container(paths)).hours == pytest.approx(0.2, abs=0.01)


def test_a_false_mark_does_not_vouch_for_a_long_sleep():
    record = drive_record(spells((0.05, 900), (0.99, 1320), (0.01, 300)), RULE, [905], {905: False})
    assert record.disbelieved == 1
    assert not record.charged[900:2220].any()


def test_no_doze_is_caught_much_later_and_the_cost_in_time_is_shown():
    change = adapt_model(MODEL, [restless(above(0.6)), trial(above(0.5))], "me")[1]["normal"]
    assert change.delay_before_s <= change.delay_after_s <= change.delay_before_s + 5
    change = adapt_model(MODEL, [restless(above(0.6))], "me")[1]["normal"]
    assert change.delay_after_s > change.delay_before_s


def test_a_rough_road_is_no_reason_for_a_higher_threshold(tmp_path):
    eeg = awake(600, 100)
    road = sosfilt(butter(2, (1, 6), "band", fs=100, output="sos"), np.random.default_rng(0).normal(size=len(eeg)))
    eeg[30_000:42_000] += 40 * road[30_000:42_000] / road.std()
    recording = nodoff.read(write_edf(tmp_path / "drive.edf", {"Fpz": eeg}, 100))
    shaken = shaken_seconds(recording, recording.select(ChannelOptions()))
    assert shaken[310:420].all()
    assert not shaken[:250].any()
    record = drive_record(spells((0.05, 320), (0.99, 20), (0.01, 260)), RULE, [325], {325: False}, shaken)
    assert measure(RULE, [record])[0].false_alerts_per_hour == 0


def test_a_folder_of_several_people_is_refused(manifest, tmp_path):
    assert "several people" in refusal("adapt", manifest, "-o", tmp_path / "me.json")


def test_an_empty_recording_in_a_folder_is_left_out(tmp_path):
    write_edf(tmp_path / "drive.edf", {"Cz": awake(900, 100)}, 100).rename(tmp_path / "drive.bdf")
    (tmp_path / "empty.bdf").touch()
    assert "empty.bdf is left out" in succeed("adapt", tmp_path, "-o", tmp_path / "me.json").err
