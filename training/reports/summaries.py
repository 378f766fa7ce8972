"""The few plain sentences with which each report opens."""

from collections.abc import Mapping, Sequence

import numpy as np

from edge.base.text import clock, counted
from edge.decision.alarm_policy import DROWSY, NO_SIGNAL
from edge.decision.events import EventKind
from edge.decision.run import Run
from edge.scoring.labels import Labels
from training.reports.result_tables import thin_wake_sentence
from training.staging.staged_night import StagedNight
from training.staging.statistics import sleep_statistics
from training.validation.confidence_intervals import Metrics
from training.validation.cross_validation import Results


def _span(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest} min" if hours else f"{rest} min"


def of_run(run: Run, marks: Mapping[float, bool]) -> str:
    changes = run.changes()
    driven = ~run.breaks
    alerts = [event.t for event in changes if event.kind is EventKind.ALERT]
    states = run.states[driven]
    which = "the first at" if len(alerts) > 1 else "at"
    when = f", {which} {clock(alerts[0])}" if alerts else ""
    raised = f"raised {counted(len(alerts), 'alert') if alerts else 'no alert'}{when}"
    shares = (run.alarms[driven], states == DROWSY, states == NO_SIGNAL)
    alarm, drowsy, blind = (100 * rows.sum() / max(len(states), 1) for rows in shares)
    sentences = [
        f"In {clock(len(states))} of EEG, nodoff {raised}. The alarm was on for {alarm:.0f} % of the time, the wearer "
        f"looked drowsy for {drowsy:.0f} %, and there was no usable signal for {blind:.0f} %."
    ]
    if delays_s := [event.delay_s for event in changes if event.delay_s is not None]:
        sentences.append(f"The wearer answered {len(delays_s)}, after a median of {np.median(delays_s):.1f} s.")
    if marks:
        sentences.append(f"They marked {sum(marks.values())} as true and {len(marks) - sum(marks.values())} as false.")
    if not driven.all():
        sentences.append(f"Breaks took another {clock(len(driven) - len(states))}.")
    return " ".join(sentences)


def of_night(night: StagedNight) -> str:
    figures = sleep_statistics(night)
    if figures.onset_latency_min is None or figures.efficiency is None:
        blind = _span(figures.no_signal_min)
        return f"No sleep was found in {_span(figures.recording_min)}. For {blind} of it there was no signal."
    rem = f", and REM came {_span(figures.rem_latency_min)} later" if figures.rem_latency_min is not None else ""
    return (
        f"The model found {_span(figures.total_sleep_min)} of sleep in {_span(figures.recording_min)}, an efficiency "
        f"of {100 * figures.efficiency:.0f} %. Sleep began after {_span(figures.onset_latency_min)}{rem}."
    )


def of_agreement(night: StagedNight, expert: Labels) -> str:
    theirs = night.as_scored(expert)
    both = (theirs >= 0) & (night.epochs >= 0)
    if not both.any():
        return "The expert's scoring has no epoch in common with it."
    share = 100 * np.mean(theirs[both] == night.epochs[both])
    return f"It agrees with the expert on {share:.0f} % of the {both.sum():,} epochs that both scored."


def study_sentences(score: Metrics) -> list[str]:
    """One for each kind of a study's labels that was scored."""

    def figure(name: str) -> str:
        value = score.figures[name].value
        return "unknown" if value is None else f"{value:.2f}"

    counts = score.counts
    sentences = []
    if "episodes" in counts:
        false_alerts = counted(int(counts["false_alerts_by_eyes"] + counts["false_alerts_by_eeg"]), "false alert")
        caught = f"{counts['episodes_caught']} of {counts['episodes']} episodes were caught"
        sentences.append(f"{caught}, with {false_alerts} in {clock(counts['episodes_wake_s'])} of wake.")
    if "reactions" in counts:
        trials = f"{counts['reactions_drowsy']} drowsy trials against {counts['reactions_alert']} alert ones"
        correlation = f"the rank correlation with reaction time {figure('reactions_rank_correlation')}"
        sentences.append(f"The ROC area for {trials} is {figure('reactions_roc_area')}, and {correlation}.")
    if "ratings" in counts:
        ratings = counted(int(counts["ratings"]), "rating")
        area = f"the ROC area for drowsy against alert {figure('ratings_roc_area')}"
        sentences.append(f"Over {ratings}, the correlation with p is {figure('ratings_correlation')}, and {area}.")
    return sentences


def merit(results: Results) -> float:
    """By which the best of several is chosen: onsets caught beyond a timer's, or else kappa."""
    value = {name: figure.value or 0 for name, figure in results.overall.figures.items()}
    for name in ("reactions_roc_area", "ratings_roc_area"):
        if name in value:
            return value[name]
    if results.overall.counts.get("onsets"):
        return value["answered_caught_share"] - value["timer_caught_share"]
    return value["kappa"]


def of_results(everything: Sequence[Results], best: Results) -> str:
    def figure(name: str, factor: float = 1, digits: int = 0) -> str:
        value = best.overall.figures[name].value
        return "an unknown" if value is None else f"{factor * value:.{digits}f}"

    counts = best.overall.counts
    subjects = counted(len(best.subjects), "subject")
    why = "beat a blind timer by most" if counts.get("onsets") else "had the best kappa"
    if "reactions" in counts or "ratings" in counts:
        why = "had the largest ROC area"
    chosen = f"Of {len(everything)} classifiers, {best.title} {why}"
    sentences = [f"{chosen if len(everything) > 1 else f'{best.title} was scored'} on {subjects}."]
    if "accuracy" in best.overall.figures:
        right = f"It gave the scorer's stage {figure('accuracy', 100, 1)} % of the time"
        return f"{sentences[0]} {right}, with a kappa of {figure('kappa', 1, 2)}."
    if of_study := study_sentences(best.overall):
        return " ".join([*sentences, *of_study, *(f"Labels: {rule}." for rule in best.label_rules)])
    if counts["onsets"]:
        caught = f"{counts['answered_onsets_caught']} of {counted(int(counts['onsets']), 'sleep onset')}"
        sentences.append(f"With a driver who answers each alert while awake, it caught {caught}.")
    if thin_wake := thin_wake_sentence(best.overall):
        sentences.append(thin_wake)
    elif counts["clear_wake_s"]:
        sentences.append(
            f"In {_span(counts['clear_wake_s'] / 60)} of clear wake it raised "
            f"{figure('answered_false_alerts_per_hour', 1, 1)} false alerts an hour. At that rate, a timer that knows "
            f"no EEG would catch {figure('timer_caught_share', 100)} % of onsets."
        )
    else:
        sentences.append(f"Its ROC area for stage 1 against wake was {figure('roc_area', 1, 2)}.")
    return " ".join(sentences)
