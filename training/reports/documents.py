"""The HTML reports of `evaluate`, `compare`, `detect` and `stage`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from edge.base.text import clock
from edge.decision.events import CAUSE_WORDS, Cause, EventKind
from edge.decision.run import Run
from edge.drives.summary import MARK_WORDS
from edge.scoring.labels import Labels
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.data.feature_tables import COLUMNS, read_table
from training.data.studies.labels import CLASS_NAMES
from training.detection.explanations import explain_alerts, importance_in
from training.detection.job import DetectionJob
from training.detection.trace import DetectionTrace
from training.detection.verdict import Verdict, judge_run
from training.reports import curves, page, summaries
from training.reports.drawing import COLUMNS as PICTURE_COLUMNS
from training.reports.drawing import draw_timeline
from training.reports.input_tables import alerts_table, importance_table
from training.reports.result_tables import (
    ResultTable,
    comparison_tables,
    episode_tables,
    evaluation_tables,
    eyes_sentence,
    score_tables,
    statistics_table,
)
from training.reports.spectrogram import Spectrogram
from training.reports.study_verdict import StudyVerdict
from training.reports.timeline import Timeline, file_spectrogram, night_timeline, run_timeline
from training.reports.viewer import TimelineEvent, viewer
from training.staging.staged_night import StagedNight
from training.staging.statistics import sleep_statistics
from training.validation.cross_validation import Predictions, Results
from training.validation.job import Outcome
from training.validation.workers import Progress

INTERVALS = (
    "Brackets give 95 % intervals, from resampling subjects and blocks of time. Where few subjects have the stage "
    "in question, the interval says little about other people."
)


def _timeline(outcome: Outcome, evaluation: Predictions) -> Timeline:
    recording = outcome.recording
    entry = outcome.recording.entry
    if entry.is_table:
        spectrogram: Spectrogram | None = Spectrogram(
            np.log10(read_table(entry.recording)[0][:, 6:11] + 1e-6), COLUMNS[6:11]
        )
    else:
        spectrogram = file_spectrogram(
            entry.open(),
            ChannelOptions(entry.channel, rate_hz=entry.rate_hz),
            PICTURE_COLUMNS,
        )
    track = evaluation.job.track(outcome, evaluation.sensitivity)
    title = f"{entry.recording.name}, {recording.channel}"
    duration_s = len(recording.stages) * recording.step_s
    return Timeline(
        title, duration_s, spectrogram, track.hypnograms, track.probabilities, track.states, track.threshold
    )


def _recording_sections(evaluation: Predictions, results: Results, progress: Progress) -> list[str]:
    sections = [page.heading(f"Recordings: {evaluation.title}")]
    for dataset in results.datasets:
        outcomes = [outcome for outcome in evaluation.outcomes if outcome.recording.entry.dataset == dataset]
        progress(f"drawing {len(outcomes)} recordings of {dataset}")
        timelines = (_timeline(outcome, evaluation) for outcome in outcomes)
        pictures = (page.picture(draw_timeline(timeline), timeline.title) for timeline in timelines)
        sections.append(page.folded(f"{dataset} ({len(outcomes)})", pictures, opened=len(outcomes) <= 6))
    return sections


def _importance(evaluation: Predictions) -> list[str]:
    job = evaluation.job
    if not isinstance(job, DetectionJob):
        return []
    traces = [outcome for outcome in evaluation.outcomes if isinstance(outcome, DetectionTrace)]
    shares = importance_in(traces, job.features)
    return [page.table(importance_table(shares, job.features))] if shares else []


def evaluation_report(
    evaluations: Sequence[Predictions], everything: Sequence[Results], warnings: Sequence[str], progress: Progress
) -> str:
    """One evaluation in full, or several side by side with the recordings of the best."""
    first = everything[0]
    best = max(range(len(everything)), key=lambda index: summaries.merit(everything[index]))
    setup = f"Feature set {first.features}; {first.protocol}. {INTERVALS}"
    parts = [page.opening(summaries.of_results(everything, everything[best]), setup, warnings)]
    parts += (page.picture(figure, figure.axes[0].get_title()) for figure in curves.separate_curves(evaluations))
    parts += map(page.table, comparison_tables(everything) if len(everything) > 1 else evaluation_tables(first)[:-1])
    if "eyes_alerts" in first.overall.counts:
        parts.append(page.paragraph(eyes_sentence(first.overall)))
    parts += _importance(evaluations[best])
    parts.append(page.heading("Confusion"))
    for results in everything:
        parts.append(page.picture(curves.confusion_matrix(results), f"Confusion matrix of {results.title}"))
    parts.append(page.heading("Subjects"))
    parts += (page.folded(results.title, map(page.table, score_tables(results.subjects))) for results in everything)
    parts += _recording_sections(evaluations[best], everything[best], progress)
    return page.page("nodoff comparison" if len(everything) > 1 else f"nodoff evaluation: {first.title}", parts)


def episode_report(results: Results, warnings: Sequence[str]) -> str:
    (story,) = summaries.study_sentences(results.overall)
    parts = [page.opening(story, f"{results.title}: {results.protocol}.", warnings)]
    parts.append(page.picture(curves.episode_bars(results), "Each subject's episodes, caught and missed"))
    parts += map(page.table, episode_tables(results))
    return page.page(f"nodoff evaluation: {results.title}", parts)


def _happenings(run: Run, verdict: Verdict | None, marks: Mapping[float, bool]) -> list[TimelineEvent]:
    false_s = set(verdict.false_alerts_s if verdict else ())
    words = {
        **{EventKind.CLEAR: "the alarm ended", EventKind.RECOVER: "the signal returned"},
        **{EventKind.BREAK: "a break began", EventKind.RESUME: "the break ended"},
    }
    happenings = []
    for event in run.changes():
        if event.kind is EventKind.ALERT:
            text = "false alert" if event.t in false_s else "alert"
            if event.cause is Cause.EYES:
                text += f": {CAUSE_WORDS[event.cause]}"
            if event.t in marks:
                text += f", {MARK_WORDS[marks[event.t]]}"
            happenings.append(TimelineEvent(event.t, text))
        elif event.kind is EventKind.FAULT:
            happenings.append(TimelineEvent(event.t, f"no signal ({event.reason})", notable=False))
        else:
            text = f"sensitivity {event.sensitivity}" if event.sensitivity else words[event.kind]
            happenings.append(TimelineEvent(event.t, text if event.delay_s is None else event.detail, notable=False))
    happenings += [TimelineEvent(*onset) for onset in (verdict.onsets() if verdict else ())]
    return sorted(happenings, key=lambda happening: (happening.time_s, not happening.notable))


def _explanations(run: Run) -> list[str]:
    features = run.model.require_detection().features
    tables = [importance_table(run.model.importance(), features)]
    if explanations := explain_alerts(run):
        tables.insert(0, alerts_table(explanations, features))
    return list(map(page.table, tables))


def detection_report(
    run: Run,
    setup: str,
    warnings: Sequence[str],
    hypnogram: Labels | None,
    marks: Mapping[float, bool],
    study: StudyVerdict | None = None,
) -> str:
    """The timeline of one run of the detector, with what it caught and missed by any labels that there are."""
    timeline = run_timeline(run, hypnogram)
    verdict = judge_run(run, hypnogram) if hypnogram else None
    sentences = [summaries.of_run(run, marks)]
    tables = []
    if verdict:
        sentences.append(verdict.sentence())
    if verdict and (outcomes := verdict.outcomes()):
        rows = [[clock(time_s), what] for time_s, what in outcomes]
        tables.append(ResultTable("Against the hypnogram", ["from the start", "outcome"], rows))
    if study:
        timeline = replace(timeline, hypnograms={**timeline.hypnograms, "labels": (CLASS_NAMES, study.labels.seconds)})
        sentences.append(study.sentence())
        tables.append(study.table())
    parts = [
        page.opening(" ".join(sentences), setup, warnings),
        viewer(timeline, _happenings(run, verdict, marks), (run.recording, run.selection)),
        *map(page.table, tables),
        *_explanations(run),
    ]
    return page.page(f"nodoff detection: {timeline.title}", parts)


def night_report(
    night: StagedNight,
    recording: Recording,
    choice: ChannelOptions,
    setup: str,
    warnings: Sequence[str],
    expert: Labels | None,
) -> str:
    timeline = night_timeline(night, recording, choice, expert)
    story = summaries.of_night(night) + (f" {summaries.of_agreement(night, expert)}" if expert else "")
    table = page.table(statistics_table(sleep_statistics(night)))
    return page.page(
        f"nodoff staging: {timeline.title}", [page.opening(story, setup, warnings), viewer(timeline), table]
    )
