"""Lays figures out as tables, for the terminal and for HTML alike."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from edge.base.text import counted, printable
from edge.models.operating_points import Sensitivity
from training.eyes.episode_scores import LENGTHS
from training.staging.statistics import SleepStatistics
from training.validation.confidence_intervals import Estimate, Metrics
from training.validation.cross_validation import Results
from training.validation.trainer import TrainingResult

Column = Callable[[Metrics], str]

WIDTH = 100
LONGEST_NAME = 40
OUT_OF_BED = "out-of-bed wake"
JOINED = "the same, clips joined"


@dataclass(frozen=True)
class ResultTable:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        """Columns that do not fit the width go on below, with the rows' names again."""
        lines = [[printable(cell)[:LONGEST_NAME] for cell in row] for row in (self.headings, *self.rows)]
        widths = [max(map(len, column)) + 2 for column in zip(*lines, strict=True)]
        panels = [[0]]
        for index in range(1, len(widths)):
            if sum(widths[column] for column in panels[-1]) + widths[index] > WIDTH:
                panels.append([0])
            panels[-1].append(index)
        body = ("  " + "".join(line[i].ljust(widths[i]) for i in panel).rstrip() for panel in panels for line in lines)
        return "\n".join([printable(self.title), *body])


def _show(figure: Estimate, factor: float, digits: int) -> str:
    if figure.value is None:
        return "-"
    value = f"{factor * figure.value:.{digits}f}"
    if figure.low is None or figure.high is None:
        return value
    return f"{value} ({factor * figure.low:.{digits}f} to {factor * figure.high:.{digits}f})"


def _percent(name: str, digits: int = 1) -> Column:
    return lambda score: _show(score.figures[name], 100, digits)


def _plain(name: str, digits: int = 2) -> Column:
    return lambda score: _show(score.figures[name], 1, digits)


def _onsets(caught: str) -> Column:
    return lambda score: f"{score.counts[caught]} of {score.counts['onsets']}" if score.counts["onsets"] else "-"


WINDOW_COLUMNS: dict[str, Column] = {
    "TPR %": _percent("tpr"),
    "TNR %": _percent("tnr"),
    "kappa": _plain("kappa"),
    "ROC area": _plain("roc_area", 3),
    "PR area": _plain("precision_recall_area"),
    "deeper sleep %": _percent("deep_sleep_tpr", 0),
}
ANSWERED_COLUMNS: dict[str, Column] = {
    "onsets": _onsets("answered_onsets_caught"),
    "caught %": _percent("answered_caught_share", 0),
    "false alerts/h": _plain("answered_false_alerts_per_hour", 1),
    "delay s": _plain("answered_median_delay_s", 0),
    "clear wake h": lambda score: f"{score.counts['clear_wake_s'] / 3600:.1f}",
    "a timer catches %": lambda score: _show(Estimate(score.figures["timer_caught_share"].value), 100, 0),
    "no decision %": lambda score: _show(Estimate(score.figures["undecided_share"].value), 100, 1),
    "alerts/h near sleep": lambda score: _show(
        Estimate(score.figures["answered_alerts_near_sleep_per_hour"].value), 1, 1
    ),
}
UNANSWERED_COLUMNS: dict[str, Column] = {
    "onsets": _onsets("onsets_caught"),
    "caught %": _percent("caught_share", 0),
    "already on": lambda score: str(score.counts["onsets_already_in_alarm"]) if score.counts["onsets"] else "-",
    "delay s": _plain("median_delay_s", 0),
    "wake h": lambda score: f"{score.counts['wake_s'] / 3600:.1f}",
    "alerts in wake/h": _plain("false_alerts_per_hour", 1),
    "wake in alarm %": _percent("wake_in_alarm_share"),
}
WARNING_COLUMNS: dict[str, Column] = {
    "warned a minute ahead %": _percent("warned_share", 0),
    "chimes/h": _plain("chimes_per_hour", 1),
    "stage 2 in alarm %": _percent("stage_2_in_alarm_share"),
}
SIGNAL_COLUMNS: dict[str, Column] = {
    "hours": lambda score: f"{score.counts['scored_s'] / 3600:.1f}",
    "undecided %": _percent("undecided_share"),
    "blind after warming up %": _percent("blind_share", 2),
    "audible faults/h": _plain("audible_faults_per_hour"),
}
STAGING_COLUMNS: dict[str, Column] = {
    "accuracy %": _percent("accuracy"),
    "kappa": _plain("kappa"),
    "balanced %": _percent("balanced_accuracy"),
    "precision %": _percent("precision"),
    "recall %": _percent("recall"),
    "F1 %": _percent("f1"),
    "commonest class %": _percent("commonest_class_share"),
}


def _count(name: str) -> Column:
    return lambda score: f"{score.counts[name]:g}"


def _episodes(length: str = "") -> Column:
    return lambda score: f"{score.counts[f'episodes_caught{length}']} of {score.counts[f'episodes{length}']}"


EPISODE_COLUMNS: dict[str, Column] = {
    "caught": _episodes(),
    "caught %": _percent("episodes_caught_share", 0),
    "delay s": _plain("episodes_median_delay_s", 1),
    "by eyes": _count("episodes_caught_by_eyes"),
    "by EEG": _count("episodes_caught_by_eeg"),
    "wake min": lambda score: f"{score.counts['wake_s'] / 60:.1f}",
    "false: eyes": _count("false_alerts_by_eyes"),
    "EEG": _count("false_alerts_by_eeg"),
}
LENGTH_COLUMNS = {name.replace("_", " "): _episodes(f"_{name}") for name in LENGTHS}


def _table(title: str, scores: Mapping[str, Metrics | None], columns: Mapping[str, Column]) -> ResultTable:
    rows = [[name, *(column(score) for column in columns.values())] for name, score in scores.items() if score]
    return ResultTable(title, ["", *columns], rows)


def score_tables(scores: Mapping[str, Metrics | None], suffix: str = "") -> list[ResultTable]:
    """The tables that suit these scores, with a row for each."""
    known = [score for score in scores.values() if score]
    if not known:
        return []
    if "accuracy" in known[0].figures:
        return [_table(("Samples" if "rows" in known[0].counts else "Epochs") + suffix, scores, STAGING_COLUMNS)]
    windows = _table("Windows: wake against stage 1, at a probability of 0.5" + suffix, scores, WINDOW_COLUMNS)
    if not any(score.counts["wake_s"] for score in known):
        return [windows]
    return [
        _table("Alerts, with a driver who answers" + suffix, scores, ANSWERED_COLUMNS),
        windows,
        _table("Alerts, with nobody answering" + suffix, scores, UNANSWERED_COLUMNS),
        _table("Before and after the onset" + suffix, scores, WARNING_COLUMNS),
        _table("Signal" + suffix, scores, SIGNAL_COLUMNS),
    ]


def _sensitivity_table(results: Results) -> ResultTable:
    scores = {
        f"{level}, {OUT_OF_BED if group == 'out_of_bed' else 'all'}": score
        for level, groups in results.sensitivities.items()
        for group, score in groups.items()
    }
    return _table("Answered alerts at each sensitivity", scores, dict(list(ANSWERED_COLUMNS.items())[:4]))


def evaluation_tables(results: Results) -> list[ResultTable]:
    """All but the figures of single subjects."""
    groups = {**(results.datasets if len(results.datasets) > 1 else {}), OUT_OF_BED: results.out_of_bed}
    tables = score_tables(groups | {JOINED: results.joined_clips, "all": results.overall}) + score_tables(
        {"all": results.samples}
    )
    if results.sensitivities:
        tables.append(_sensitivity_table(results))
    rows = [[name, *map(str, row)] for name, row in zip(results.classes, results.overall.confusion, strict=True)]
    return [
        *tables,
        ResultTable("Confusion: scored (rows) against predicted (columns)", ["", *results.classes], rows),
    ]


def episode_tables(results: Results) -> list[ResultTable]:
    return [
        _table("Episodes, by subject", {**results.subjects, "all": results.overall}, EPISODE_COLUMNS),
        _table("Caught, by length", {"all": results.overall}, LENGTH_COLUMNS),
    ]


def eyes_sentence(score: Metrics) -> str:
    alerts = counted(int(score.counts["eyes_alerts"]), "alert")
    wake = f"{score.counts['eyes_wake_s'] / 3600:.1f} h of scored wake"
    return f"These figures are the EEG's. The eyes, counted apart, raised {alerts} in {wake}."


def comparison_tables(everything: Sequence[Results]) -> list[ResultTable]:
    """A row for each classifier: over all the data, then in each data set that has stage 1."""
    tables = score_tables({results.title: results.overall for results in everything})
    tables += score_tables({results.title: results.samples for results in everything})
    tables += score_tables({results.title: results.out_of_bed for results in everything}, f", {OUT_OF_BED}")[:1]
    for name, score in everything[0].datasets.items():
        if len(everything[0].datasets) > 1 and score.figures["kappa"].value is not None:
            tables += score_tables({results.title: results.datasets[name] for results in everything}, f", {name}")[:2]
    return tables


def results_text(everything: Sequence[Results], side_by_side: bool) -> str:
    first = everything[0]
    title = "" if side_by_side else f"{printable(first.title)} on "
    head = textwrap.fill(f"{title}feature set {first.features}; {first.protocol}. Brackets give 95 % intervals.", WIDTH)
    tables = comparison_tables(everything) if side_by_side else evaluation_tables(first)
    tail = [] if side_by_side else ["--json and --report also give each subject's figures."]
    return "\n\n".join([head, *(table.text() for table in tables), *tail])


def training_text(trained: TrainingResult) -> str:
    """What a fit did, and how it validated."""
    parts = [printable(note) for note in trained.notes]
    if trained.protocol:
        job = trained.fitted.job
        outcomes = trained.validation
        more = job.more_scores(outcomes, Sensitivity.NORMAL, detailed=False)
        scores = {OUT_OF_BED: more.get("out_of_bed"), "all": job.score(outcomes, Sensitivity.NORMAL)}
        parts.append(
            "alert thresholds: " + ", ".join(f"{level} {rule.on:.2f}" for level, rule in trained.fitted.rules.items())
        )
        parts.append(
            f"\nValidation, {trained.protocol.description}. The thresholds were set on these same predictions."
        )
        parts += (table.text() for table in score_tables(scores))
    return "\n".join(parts)


def statistics_table(statistics: SleepStatistics) -> ResultTable:
    def minutes(value: float | None) -> str:
        return "-" if value is None else f"{value:.1f} min"

    def share(stage: str, value: float) -> str:
        total = statistics.total_sleep_min
        return f", {100 * value / total:.0f} % of sleep" if total and stage != "W" else ""

    rows = [
        ["Recording", minutes(statistics.recording_min)],
        ["No signal", minutes(statistics.no_signal_min)],
        ["Sleep onset latency", minutes(statistics.onset_latency_min)],
        ["Total sleep time", minutes(statistics.total_sleep_min)],
        ["Sleep efficiency", "-" if statistics.efficiency is None else f"{100 * statistics.efficiency:.1f} %"],
        ["Wake after sleep onset", minutes(statistics.wake_after_onset_min)],
        ["REM latency", minutes(statistics.rem_latency_min)],
        *([f"Time in {name}", minutes(value) + share(name, value)] for name, value in statistics.stage_min.items()),
        ["Mean confidence", "-" if statistics.confidence is None else f"{statistics.confidence:.2f}"],
    ]
    return ResultTable("Sleep statistics", ["measure", "value"], rows)
