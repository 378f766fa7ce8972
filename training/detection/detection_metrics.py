"""Scores a detector's windows and alerts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logit
from sklearn.metrics import average_precision_score, roc_auc_score

from edge.base.arrays import Flags, Floats, Integers
from edge.base.timing import WINDOW_S
from edge.decision.alarm_policy import NO_SIGNAL
from edge.models.operating_points import Sensitivity, log_odds, probability
from edge.scoring.alert_counting import count_answered, count_unanswered, timer_caught_share
from training.data.stages import Stage
from training.detection.trace import DetectionTrace
from training.validation.confidence_intervals import (
    Estimate,
    Metrics,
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
    *("answered_onsets_caught", "answered_false_alerts", "answered_alerts_near_sleep", "clear_wake_s"),
)
RATES = {
    "answered_false_alerts": "clear_wake_s",
    "false_alerts": "wake_s",
    "chimes": "wake_s",
    "audible_faults": "warmed_up_s",
}
# The areas' intervals come from histograms of the log-odds, and so do their values where there are very many windows.
BINS = 400
MOST_SORTED = 1_000_000
CURVE_SHIFTS = (-3.0, -2.2, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.2, 3.0)  # Of the threshold's log-odds.


def _window_rows(outcome: DetectionTrace) -> Flags:
    return np.asarray(
        np.isin(outcome.recording.stages, (Stage.W, Stage.S1)) & ~np.isnan(outcome.probabilities) & outcome.tested
    )


def wake_against_stage_one(outcomes: Sequence[DetectionTrace]) -> tuple[Flags, Floats]:
    """For every tested window of wake or stage 1: whether it is stage 1, and its probability."""
    rows = [(outcome, _window_rows(outcome)) for outcome in outcomes]
    truth = np.concatenate([outcome.recording.stages[kept] == Stage.S1 for outcome, kept in rows])
    return truth, np.concatenate([outcome.probabilities[kept] for outcome, kept in rows])


class _Tally:
    """One recording's counts, in a row for each block of time, and the delays of the onsets that it caught."""

    def __init__(self, trace: DetectionTrace, sensitivity: Sensitivity, block_s: float) -> None:
        self._trace = trace
        self._block_s = round(block_s)
        self.counts = np.zeros((-(-len(trace.scored.seconds) // self._block_s), len(COUNTS) + 2 * BINS))
        self.delays_s: dict[str, Floats] = {}
        self._add_windows()
        self._add_signal()
        if trace.parts:
            self._add_answered(sensitivity)
            self._add_unanswered(sensitivity)

    def _add(self, name: str, seconds: Flags | Integers) -> None:
        """Count the seconds that a mask marks, or that an array lists."""
        blocks = (np.flatnonzero(seconds) if seconds.dtype == bool else seconds) // self._block_s
        self.counts[:, COUNTS.index(name)] = np.bincount(blocks, minlength=len(self.counts))

    def _add_windows(self) -> None:
        trace = self._trace
        step_s = round(self._trace.recording.step_s)
        rows = np.flatnonzero((trace.recording.stages >= Stage.W) & ~np.isnan(trace.probabilities) & trace.tested)
        stages = trace.recording.stages[rows]
        p = trace.probabilities[rows]
        seconds = rows * step_s
        light = stages <= Stage.S1
        deep = (stages > Stage.S1) & (stages <= Stage.REM)
        for cell, name in enumerate(COUNTS[:4]):
            self._add(name, seconds[light & (2 * stages + (p > 0.5) == cell)])
        self._add("deep_hits", seconds[deep & (p > 0.5)])
        self._add("deep_windows", seconds[deep])
        bins = np.clip((logit(np.clip(p[light], 1e-6, 1 - 1e-6)) + 14) * BINS / 28, 0, BINS - 1).astype(int)
        np.add.at(self.counts, (seconds[light] // self._block_s, len(COUNTS) + BINS * (stages[light] > 0) + bins), 1)

    def _add_signal(self) -> None:
        trace = self._trace
        scored = (trace.scored.seconds != Stage.UNSCORED) & trace.by_second(trace.tested)
        undecided = trace.by_second(np.isnan(trace.probabilities))
        warmed_up = np.arange(1, len(scored) + 1) >= WINDOW_S
        self._add("scored_s", scored)
        self._add("undecided_s", scored & undecided)
        self._add("warmed_up_s", scored & warmed_up)
        self._add("blind_s", scored & warmed_up & undecided)

    def _add_answered(self, sensitivity: Sensitivity) -> None:
        scored = self._trace.scored
        counts = count_answered(scored, self._trace.run(sensitivity, answered=True))
        self.delays_s["answered_median_delay_s"] = counts.delays_s
        self._add("onsets", counts.onsets)
        self._add("answered_onsets_caught", counts.caught)
        self._add("answered_false_alerts", counts.false_alerts)
        self._add("answered_alerts_near_sleep", counts.other_alerts)
        self._add("clear_wake_s", scored.clear_wake)

    def _add_unanswered(self, sensitivity: Sensitivity) -> None:
        scored = self._trace.scored
        run = self._trace.run(sensitivity, answered=False)
        counts = count_unanswered(scored, run.alarms, run.states != NO_SIGNAL)
        self.delays_s["median_delay_s"] = counts.delays_s
        self._add("onsets_caught", counts.caught)
        self._add("onsets_already_in_alarm", counts.onsets[counts.delays_s == 0])
        self._add("false_alerts", counts.false_alerts)
        self._add("wake_s", scored.wake)
        self._add("wake_in_alarm_s", scored.wake & run.alarms)
        stage_2 = (scored.seconds == Stage.S2) & self._trace.by_second(self._trace.tested)
        self._add("stage_2_s", stage_2)
        self._add("stage_2_in_alarm_s", stage_2 & run.alarms)
        self._add("chimes", run.chimes & scored.wake)
        self._add("audible_faults", run.audible_faults & (scored.seconds != Stage.UNSCORED))
        self._add("onsets_after_long_wake", scored.onsets_after_long_wake)
        self._add("onsets_warned", scored.warned_ahead(run.chimes | run.alarms))
        self._add("onsets_chimed", scored.warned_ahead(run.chimes))


def _formulas(totals: Floats) -> dict[str, Floats]:
    count = dict(zip(COUNTS, totals.T, strict=False))
    wake = totals[:, len(COUNTS) : -BINS][:, ::-1]
    sleep = totals[:, -BINS:][:, ::-1]
    wake_above = wake.cumsum(axis=1)
    sleep_above = sleep.cumsum(axis=1)
    pairs = wake_above[:, -1] * sleep_above[:, -1]
    precision = sleep_above / np.maximum(sleep_above + wake_above, 1)
    confusion = totals[:, :4].reshape(-1, 2, 2)
    false_alerts_per_hour = ratio(3600 * count["answered_false_alerts"], count["clear_wake_s"])
    return {
        "answered_caught_share": ratio(count["answered_onsets_caught"], count["onsets"]),
        "answered_false_alerts_per_hour": false_alerts_per_hour,
        "answered_alerts_near_sleep_per_hour": ratio(
            3600 * count["answered_alerts_near_sleep"], count["wake_s"] - count["clear_wake_s"]
        ),
        "timer_caught_share": timer_caught_share(false_alerts_per_hour),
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
    outcomes: Sequence[DetectionTrace], sensitivity: Sensitivity = Sensitivity.NORMAL, *, intervals: bool = True
) -> Metrics:
    """The figures of these recordings together."""
    block_s = block_length_s(outcome.recording for outcome in outcomes)
    tallies = []
    delays_s = []
    for outcome in outcomes:
        tally = _Tally(outcome, sensitivity, block_s)
        tallies.append((outcome.recording.entry.subject, tally.counts))
        delays_s.append(tally.delays_s)
    figures = estimate(tallies, _formulas, intervals)
    totals = np.sum([blocks.sum(axis=0) for _, blocks in tallies], axis=0)
    counts = {name: round(total) for name, total in zip(COUNTS, totals, strict=False)}
    if figures["roc_area"].value is not None and totals[:4].sum() <= MOST_SORTED:
        truth, p = wake_against_stage_one(outcomes)
        for name, area in (("roc_area", roc_auc_score), ("precision_recall_area", average_precision_score)):
            figures[name] = replace(figures[name], value=float(area(truth, p)))
    # A bootstrap of a handful of events is too narrow, so these also cover the exact interval.
    if intervals and counts["onsets"]:
        for prefix in ("", "answered_"):
            exact = share_interval(counts[f"{prefix}onsets_caught"], counts["onsets"])
            figures[f"{prefix}caught_share"] = figures[f"{prefix}caught_share"].widened(*exact)
    for events, seconds in RATES.items():
        if intervals and counts[seconds]:
            exact = rate_interval(counts[events], counts[seconds] / 3600)
            figures[f"{events}_per_hour"] = figures[f"{events}_per_hour"].widened(*exact)
    for name in ("answered_median_delay_s", "median_delay_s"):
        caught = [delay for by_name in delays_s for delay in by_name.get(name, ()) if delay >= 0]
        figures[name] = Estimate(float(np.median(caught)) if caught else None)
    counts["subjects"] = len({subject for subject, _ in tallies})
    return Metrics(figures, counts, totals[:4].reshape(2, 2).astype(int).tolist())


def _point(outcomes: Sequence[DetectionTrace], sensitivity: Sensitivity) -> tuple[float, float]:
    """False alerts an hour and the share of onsets caught, by the answered protocol."""
    counts = [count_answered(outcome.scored, outcome.run(sensitivity, answered=True)) for outcome in outcomes]
    hours = sum(outcome.scored.clear_wake.sum() for outcome in outcomes) / 3600
    onsets = sum(len(c.onsets) for c in counts)
    if not hours or not onsets:
        return np.nan, np.nan
    return sum(len(count.false_alerts) for count in counts) / hours, sum(len(count.caught) for count in counts) / onsets


def _with_shifted_threshold(trace: DetectionTrace, shift: float) -> DetectionTrace:
    rules = [(part_rules[Sensitivity.NORMAL], rows) for part_rules, rows in trace.parts]
    moved = [(rule.at(probability(log_odds(rule.on) + shift)), rows) for rule, rows in rules]
    return replace(trace, parts=[({Sensitivity.NORMAL: rule}, rows) for rule, rows in moved])


def trade_off(outcomes: Sequence[DetectionTrace]) -> dict[str, Floats]:
    """The `curve` moves each fold's own threshold up and down, so that it passes through `normal`."""
    curve = [
        _point([_with_shifted_threshold(outcome, by) for outcome in outcomes], Sensitivity.NORMAL)
        for by in CURVE_SHIFTS
    ]
    return {"curve": np.array(curve), **{str(level): np.array(_point(outcomes, level)) for level in Sensitivity}}
