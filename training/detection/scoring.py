"""Scores a detector's windows and alerts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logit
from sklearn.metrics import average_precision_score, roc_auc_score

from edge.base.arrays import Flags, Floats
from edge.base.timing import WINDOW_S
from edge.decision.alarm_policy import ASLEEP
from edge.models.operating_points import HELD, Sensitivity
from training.data.stages import Stage
from training.detection.alerts import AlertMarks, is_out_of_bed, mark_alerts, sounds, warned_ahead
from training.detection.outcome import Course
from training.validation.intervals import (
    Figure,
    Score,
    block_length_s,
    estimate,
    kappa,
    rate_interval,
    ratio,
    share_interval,
)

COUNTS = (
    *("true_negatives", "false_positives", "false_negatives", "true_positives", "deep_hits", "deep_windows"),
    *("onsets", "onsets_caught", "onsets_already_in_alarm", "false_alerts"),
    *("stage_2_s", "stage_2_in_alarm_s", "chimes", "onsets_after_long_wake", "onsets_warned", "onsets_chimed"),
    *("wake_s", "wake_in_alarm_s", "scored_s", "undecided_s", "warmed_up_s", "blind_s", "audible_faults"),
)
# The areas' intervals come from histograms of the log-odds, and so do their values where there are very many windows.
BINS, MOST_SORTED = 400, 1_000_000


def alert_marks(outcome: Course, sensitivity: Sensitivity) -> AlertMarks:
    states, alarm = outcome.run(sensitivity)
    return mark_alerts(outcome.recording.timeline, alarm, outcome.recording.step_s, states == ASLEEP)


def _window_rows(outcome: Course) -> Flags:
    return np.asarray(
        np.isin(outcome.recording.stages, (Stage.W, Stage.S1)) & ~np.isnan(outcome.probabilities) & outcome.tested
    )


def wake_against_stage_one(outcomes: Sequence[Course]) -> tuple[Flags, Floats]:
    """For every tested window of wake or stage 1: whether it is stage 1, and its probability."""
    rows = [(outcome, _window_rows(outcome)) for outcome in outcomes]
    truth = np.concatenate([outcome.recording.stages[own] == Stage.S1 for outcome, own in rows])
    return truth, np.concatenate([outcome.probabilities[own] for outcome, own in rows])


def _tally(outcome: Course, sensitivity: Sensitivity, block_s: float) -> Floats:
    recording, p = outcome.recording, outcome.probabilities
    blocks = (np.arange(len(p)) * recording.step_s // block_s).astype(int)
    counts = np.zeros((blocks[-1] + 1, len(COUNTS) + 2 * BINS))

    def add(name: str, rows: object, amount: float = 1.0) -> None:
        counts[:, COUNTS.index(name)] = amount * np.bincount(blocks[np.asarray(rows)], minlength=len(counts))

    windows, sleepy, stage_one = _window_rows(outcome), p > 0.5, recording.stages == Stage.S1
    for cell, name in enumerate(COUNTS[:4]):
        add(name, windows & (2 * stage_one + sleepy == cell))
    deep = (recording.stages > Stage.S1) & (recording.stages <= Stage.REM) & ~np.isnan(p) & outcome.tested
    add("deep_hits", deep & sleepy)
    add("deep_windows", deep)
    bins = np.clip((logit(np.clip(p[windows], 1e-6, 1 - 1e-6)) + 14) * BINS / 28, 0, BINS - 1).astype(int)
    np.add.at(counts, (blocks[windows], len(COUNTS) + BINS * stage_one[windows] + bins), 1)
    scored = (recording.timeline != Stage.UNSCORED) & outcome.tested
    add("scored_s", scored, recording.step_s)
    add("undecided_s", scored & np.isnan(p), recording.step_s)
    warmed_up = scored & ((np.arange(len(p)) + 1) * recording.step_s >= WINDOW_S)
    add("warmed_up_s", warmed_up, recording.step_s)
    add("blind_s", warmed_up & np.isnan(p), recording.step_s)
    rule = outcome.parts[0][0][sensitivity] if outcome.parts else HELD
    chimes, faults = sounds(rule, np.where(warmed_up, p, 0.0), recording.step_s)
    add("audible_faults", faults)
    if outcome.parts:
        marks, wake = alert_marks(outcome, sensitivity), recording.timeline == Stage.W
        alarm = outcome.run(sensitivity)[1]
        add("onsets", marks.onsets)
        add("onsets_caught", marks.onsets[marks.delays_s >= 0])
        add("onsets_already_in_alarm", marks.onsets[marks.delays_s == 0])
        add("false_alerts", marks.false_alerts)
        add("wake_s", wake, recording.step_s)
        add("wake_in_alarm_s", wake & alarm, recording.step_s)
        stage_2 = (recording.timeline == Stage.S2) & outcome.tested
        add("stage_2_s", stage_2, recording.step_s)
        add("stage_2_in_alarm_s", stage_2 & alarm, recording.step_s)
        chimed = np.isin(np.arange(len(p)), chimes)
        add("chimes", chimed & wake)
        for name, warnings in (("onsets_warned", chimed | alarm), ("onsets_chimed", chimed)):
            onsets, warned = warned_ahead(recording.timeline, warnings, recording.step_s)
            add(name, onsets[warned])
        add("onsets_after_long_wake", onsets)
    return counts


def _formulas(totals: Floats) -> dict[str, Floats]:
    count = dict(zip(COUNTS, totals.T, strict=False))
    wake, sleep = totals[:, len(COUNTS) : -BINS][:, ::-1], totals[:, -BINS:][:, ::-1]
    wake_above, sleep_above = wake.cumsum(axis=1), sleep.cumsum(axis=1)
    pairs = wake_above[:, -1] * sleep_above[:, -1]
    precision = sleep_above / np.maximum(sleep_above + wake_above, 1)
    confusion = totals[:, :4].reshape(-1, 2, 2)
    return {
        "tpr": ratio(count["true_positives"], confusion[:, 1].sum(axis=1)),
        "tnr": ratio(count["true_negatives"], confusion[:, 0].sum(axis=1)),
        "kappa": np.where(pairs > 0, kappa(confusion), np.nan),
        "roc_area": ratio((wake * (sleep_above - sleep / 2)).sum(axis=1), pairs),
        "precision_recall_area": ratio((sleep * precision).sum(axis=1), sleep_above[:, -1] * (pairs > 0)),
        "deep_sleep_tpr": ratio(count["deep_hits"], count["deep_windows"]),
        "caught_share": ratio(count["onsets_caught"], count["onsets"]),
        "false_alerts_per_hour": ratio(3600 * count["false_alerts"], count["wake_s"]),
        "wake_in_alarm_share": ratio(count["wake_in_alarm_s"], count["wake_s"]),
        "stage_2_in_alarm_share": ratio(count["stage_2_in_alarm_s"], count["stage_2_s"]),
        "warned_share": ratio(count["onsets_warned"], count["onsets_after_long_wake"]),
        "chimes_per_hour": ratio(3600 * count["chimes"], count["wake_s"]),
        "undecided_share": ratio(count["undecided_s"], count["scored_s"]),
        "blind_share": ratio(count["blind_s"], count["warmed_up_s"]),
        "audible_faults_per_hour": ratio(3600 * count["audible_faults"], count["warmed_up_s"]),
    }


def score_detection(
    outcomes: Sequence[Course], sensitivity: Sensitivity = Sensitivity.NORMAL, *, intervals: bool = True
) -> Score:
    """The figures of these recordings together."""
    block_s = block_length_s(outcome.recording for outcome in outcomes)
    tallies = [(outcome.recording.entry.subject, _tally(outcome, sensitivity, block_s)) for outcome in outcomes]
    figures = estimate(tallies, _formulas, intervals)
    totals = np.sum([blocks.sum(axis=0) for _, blocks in tallies], axis=0)
    counts = {name: round(total) for name, total in zip(COUNTS, totals, strict=False)}
    if figures["roc_area"].value is not None and totals[:4].sum() <= MOST_SORTED:
        truth, p = wake_against_stage_one(outcomes)
        for name, area in (("roc_area", roc_auc_score), ("precision_recall_area", average_precision_score)):
            figures[name] = replace(figures[name], value=float(area(truth, p)))
    # A bootstrap of a handful of events is too narrow, so these also cover the exact interval.
    if intervals and counts["onsets"]:
        figures["caught_share"] = figures["caught_share"].widened(
            *share_interval(counts["onsets_caught"], counts["onsets"])
        )
    for events, seconds in (("false_alerts", "wake_s"), ("chimes", "wake_s"), ("audible_faults", "warmed_up_s")):
        if intervals and counts[seconds]:
            exact = rate_interval(counts[events], counts[seconds] / 3600)
            figures[f"{events}_per_hour"] = figures[f"{events}_per_hour"].widened(*exact)
    delays_s = [
        d for outcome in outcomes if outcome.parts for d in alert_marks(outcome, sensitivity).delays_s if d >= 0
    ]
    figures["median_delay_s"] = Figure(float(np.median(delays_s)) if delays_s else None)
    counts["subjects"] = len({subject for subject, _ in tallies})
    return Score(figures, counts, totals[:4].reshape(2, 2).astype(int).tolist())


def _point(outcomes: Sequence[Course], sensitivity: Sensitivity) -> tuple[float, float]:
    """False alerts an hour, out of bed if any wake is, and the share of onsets caught."""
    marks = [alert_marks(outcome, sensitivity) for outcome in outcomes]
    wake = [i for i, outcome in enumerate(outcomes) if is_out_of_bed(outcome.recording)] or range(len(outcomes))
    wake_s = sum((outcomes[i].recording.timeline == Stage.W).sum() * outcomes[i].recording.step_s for i in wake)
    caught = np.concatenate([own.delays_s >= 0 for own in marks])
    false_alerts = sum(marks[i].false_alerts.sum() for i in wake)
    return (3600 * false_alerts / wake_s, caught.mean()) if wake_s and len(caught) else (np.nan, np.nan)


def trade_off(outcomes: Sequence[Course]) -> dict[str, Floats]:
    def at(on: float) -> tuple[float, float]:
        rules = {Sensitivity.NORMAL: outcomes[0].parts[0][0][Sensitivity.NORMAL].at(on)}
        return _point([replace(outcome, parts=[(rules, outcome.tested)]) for outcome in outcomes], Sensitivity.NORMAL)

    curve = np.array([at(on) for on in np.linspace(0.3, 0.975, 28).tolist()])
    return {"curve": curve, **{str(level): np.array(_point(outcomes, level)) for level in Sensitivity}}
