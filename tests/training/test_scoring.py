"""The figures, against cases worked out on paper."""

from pathlib import Path

import numpy as np
import pytest

from edge.models.operating_points import SEQUENTIAL, AlertRule, Sensitivity
from edge.scoring.alert_counting import count_unanswered
from edge.scoring.labels import Labels
from training.data.entry import ManifestEntry
from training.data.labelled_recording import LabelledRecording
from training.data.stages import SCHEMES
from training.detection.detection_metrics import score_detection, trade_off
from training.detection.trace import DetectionTrace
from training.staging.staging_metrics import StagingOutcome, score_staging
from training.validation.confidence_intervals import rate_interval, share_interval

W = 0
S1 = 1
S2 = 2
REM = 5
UNSCORED = -1
AT_ONCE = {Sensitivity.NORMAL: AlertRule(0.5, 0.5, 0.5, smoothing_s=0, hold_s=0)}


def runs(*pairs):
    return np.repeat(*zip(*pairs, strict=True))


def recording(stages, subject="a", step_s=1.0):
    return LabelledRecording(
        ManifestEntry(Path("x"), Path("y"), subject, "d"), "Cz", "Cz", step_s, step_s, stages, stages, stages > -9, {}
    )


def counted(timeline, *times_s):
    alarms = np.isin(np.arange(len(timeline)) + 1, times_s)
    return count_unanswered(Labels.from_seconds(timeline), alarms, alarms)


@pytest.mark.parametrize(
    ("timeline", "onsets"),
    [
        (runs((W, 60), (S1, 30), (S2, 30)), [60]),
        (runs((W, 59), (S1, 600)), []),
        (runs((W, 600), (S1, 59), (W, 60), (REM, 60)), [719]),
        (runs((W, 600), (UNSCORED, 1), (S1, 600)), []),
        (runs((S2, 600), (W, 600)), []),
    ],
)
def test_an_onset_is_a_minute_of_sleep_straight_after_a_minute_of_wake(timeline, onsets):
    assert Labels.from_seconds(timeline).sleep_onsets.tolist() == onsets


@pytest.mark.parametrize(
    ("times_s", "delay_s"), [([101], 1), ([160], 60), ([161], None), ([99, 100], None), ([99, 100, 101], 0)]
)
def test_an_onset_is_caught_in_its_first_minute(times_s, delay_s):
    (delay,) = counted(runs((W, 100), (S1, 100)), *times_s).delays_s
    assert np.isnan(delay) if delay_s is None else delay == delay_s


@pytest.mark.parametrize(
    ("time_s", "false"), [(69, True), (70, False), (150, False), (230, False), (232, True), (350, False)]
)
def test_a_false_alert_is_raised_in_wake_more_than_30_s_from_sleep(time_s, false):
    timeline = runs((W, 100), (S1, 100), (W, 100), (UNSCORED, 100))
    assert len(counted(timeline, time_s, time_s + 1).false_alerts) == false


def answered(p, stages, step_s=1.0):
    trace = DetectionTrace.whole(recording(stages, step_s=step_s), p, dict.fromkeys(Sensitivity, SEQUENTIAL))
    return {name: figure.value for name, figure in score_detection([trace]).figures.items()}, trace


NIGHT = np.tile(runs((W, 3000), (S1, 600)), 4)


def test_an_alarm_that_is_always_on_scores_no_better_than_a_timer():
    figures = answered(np.full(len(NIGHT), 0.999), NIGHT)[0]
    assert figures["answered_false_alerts_per_hour"] > 150 and figures["timer_caught_share"] == 1
    assert figures["false_alerts_per_hour"] < 1  # Which is why that figure is not the headline.


def test_an_alarm_that_is_minutes_late_catches_nothing():
    late = np.tile(runs((0.01, 3120), (0.999, 480)), 4)
    assert answered(late, NIGHT)[0]["answered_caught_share"] == 0
    assert answered(np.where(NIGHT, 0.999, 0.01), NIGHT)[0]["answered_caught_share"] == 1


def test_an_alert_can_recur_within_a_tables_epoch():
    assert answered(np.full(120, 0.999), np.zeros(120, int), 30)[0]["answered_false_alerts_per_hour"] > 120


def test_the_curves_dot_and_the_tables_figures_are_one_point():
    figures, trace = answered(np.clip(NIGHT * 0.9 + np.sin(np.arange(len(NIGHT)) / 90) ** 40, 0.01, 0.99), NIGHT)
    point = [figures["answered_false_alerts_per_hour"], figures["answered_caught_share"]]
    curve = trade_off([trace])
    assert (
        point[0]
        and curve["normal"].tolist() == pytest.approx(point)
        and pytest.approx(point) in curve["curve"].tolist()
    )


def test_a_detectors_figures():
    stages = runs((W, 1800), (S1, 100), (S2, 100), (UNSCORED, 50))
    p = runs((0.1, 500), (0.8, 90), (0.1, 1110), (np.nan, 100), (0.3, 20), (0.9, 80), (0.9, 100), (0.9, 50))
    score = score_detection([DetectionTrace.whole(recording(stages), p, AT_ONCE)])
    assert score.confusion == [[1610, 90], [20, 80]]
    assert {name: figure.value for name, figure in score.figures.items()} == pytest.approx(
        {
            "answered_caught_share": 1,
            "answered_median_delay_s": 21,
            "answered_false_alerts_per_hour": 5 * 3600 / 1201,  # One in every 18 s of those 90.
            "answered_alerts_near_sleep_per_hour": 0,
            "timer_caught_share": 5 * 62 / 1201,
            "tpr": 0.8,
            "tnr": 1610 / 1700,
            "kappa": 2 * (80 * 1610 - 20 * 90) / (170 * 1700 + 100 * 1630),
            "roc_area": 1 - 20 * 90 / (100 * 1700),
            "precision_recall_area": 0.8 * 1 + 0.2 * 100 / 190,
            "deep_sleep_tpr": 1,
            "caught_share": 1,
            "median_delay_s": 21,
            "false_alerts_per_hour": 2,
            "wake_in_alarm_share": 0.05,
            "undecided_share": 0.05,
            "blind_share": 100 / 1996,
            "audible_faults_per_hour": 3600 / 1996,
            "stage_2_in_alarm_share": 1,
            "warned_share": 0,
            "chimes_per_hour": 0,
        }
    )


def test_wake_alone_has_no_figures_of_sleep():
    figures = score_detection([DetectionTrace.whole(recording(runs((W, 600))), np.zeros(600), AT_ONCE)]).figures
    assert [figures[name].value for name in ("tpr", "kappa", "roc_area", "caught_share", "tnr")] == [None] * 4 + [1]
    assert figures["false_alerts_per_hour"].high == pytest.approx(6 * 3.689, rel=1e-3)


def test_intervals_resample_subjects():
    """Ten people, of whom one is always missed: the interval is wide although there are 10,000 windows."""
    outcomes = [
        DetectionTrace.whole(recording(runs((S1, 1000)), str(n)), np.full(1000, 0.9 if n else 0.1), AT_ONCE)
        for n in range(10)
    ]
    tpr = score_detection(outcomes).figures["tpr"]
    assert (tpr.value, tpr.low, tpr.high) == pytest.approx((0.9, 0.7, 1.0))


def test_exact_intervals_match_the_tables():
    assert share_interval(7, 10) == pytest.approx((0.3475, 0.9333), abs=1e-4)
    assert rate_interval(10, 2) == pytest.approx((4.795 / 2, 18.390 / 2), abs=1e-3)


def test_a_stagers_figures():
    stages = runs((W, 4), (S2, 4), (REM, 2), (S2, 1), (UNSCORED, 1))
    said = np.array([0, 0, 0, 1, 1, 1, 1, 1, 2, 1, -1, 0])
    score = score_staging(
        [StagingOutcome(recording(stages, step_s=30), stages > -9, np.zeros((12, 3)), epochs=said)], SCHEMES["aasm3"]
    )
    assert score.confusion == [[3, 1, 0], [0, 4, 0], [0, 1, 1]]
    expected = {
        "accuracy": 0.8,
        "kappa": (0.8 - 0.38) / 0.62,
        "balanced_accuracy": 0.75,
        "precision": 0.4 + 0.4 * 4 / 6 + 0.2,
        "f1": 0.4 * 6 / 7 + 0.4 * 0.8 + 0.2 * 2 / 3,
        "undecided_share": 1 / 11,
    }
    assert {name: score.figures[name].value for name in expected} == pytest.approx(expected)
