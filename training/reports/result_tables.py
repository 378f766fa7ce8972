"""Lays figures out as tables, for the terminal and for HTML alike."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from edge.base.text import counted, printable
from edge.models.operating_points import Sensitivity
from training.data.studies.labels import LabelKind
from training.staging.statistics import SleepStatistics
from training.validation.confidence_intervals import Estimate, Metrics
from training.validation.cross_validation import Results, rules_of
from training.validation.episode_metrics import LENGTHS
from training.validation.trainer import TrainingResult

Column = Callable[[Metrics], str]

WIDTH = 100
LONGEST_NAME = 40
LEAST_TELLING_WAKE_S = 3600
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


def _value(name: str, factor: float, digits: int) -> Column:
    """Without its interval."""
    return lambda score: _show(Estimate(score.figures[name].value), factor, digits)


def _false_alerts(score: Metrics) -> str:
    """A rate that rests on minutes says so."""
    wake_s = score.counts["clear_wake_s"]
    if 0 < wake_s < LEAST_TELLING_WAKE_S:
        return f"{_value('answered_false_alerts_per_hour', 1, 1)(score)}, in only {minutes_text(wake_s)}"
    return _plain("answered_false_alerts_per_hour", 1)(score)


def minutes_text(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 60 else f"{seconds:.0f} s"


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
    "false alerts/h": _false_alerts,
    "delay s": _plain("answered_median_delay_s", 0),
    "clear wake h": lambda score: f"{score.counts['clear_wake_s'] / 3600:.1f}",
    "a timer catches %": _value("timer_caught_share", 100, 0),
    "no decision %": _value("undecided_share", 100, 1),
    "alerts/h near sleep": _value("answered_alerts_near_sleep_per_hour", 1, 1),
}
LEAD_COLUMNS: dict[str, Column] = {
    "onsets": ANSWERED_COLUMNS["onsets"],
    "caught %": ANSWERED_COLUMNS["caught %"],
    "false alerts/h": _false_alerts,
    "delay s": ANSWERED_COLUMNS["delay s"],
    "ROC area": _value("roc_area", 1, 3),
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
    "wake min": lambda score: f"{score.counts['episodes_wake_s'] / 60:.1f}",
    "false: eyes": _count("false_alerts_by_eyes"),
    "EEG": _count("false_alerts_by_eeg"),
}
LENGTH_COLUMNS = {name.replace("_", " "): _episodes(f"_{name}") for name in LENGTHS}


def _pair_columns(kind: LabelKind, correlation: str) -> dict[str, Column]:
    return {
        "all": _count(kind),
        "alert": _count(f"{kind}_alert"),
        "drowsy": _count(f"{kind}_drowsy"),
        correlation.replace("_", " "): _plain(f"{kind}_{correlation}"),
        "ROC area": _plain(f"{kind}_roc_area"),
        "accuracy %": _value(f"{kind}_accuracy", 100, 1),
        "TPR %": _value(f"{kind}_sensitivity", 100, 0),
        "TNR %": _value(f"{kind}_specificity", 100, 0),
    }


STUDY_TABLES = {
    LabelKind.EPISODES: ("Episodes", EPISODE_COLUMNS),
    LabelKind.REACTIONS: ("Trials of reaction time", _pair_columns(LabelKind.REACTIONS, "rank_correlation")),
    LabelKind.RATINGS: ("Ratings", _pair_columns(LabelKind.RATINGS, "correlation")),
}


def _table(title: str, scores: Mapping[str, Metrics | None], columns: Mapping[str, Column]) -> ResultTable:
    rows = [[name, *(column(score) for column in columns.values())] for name, score in scores.items() if score]
    return ResultTable(title, ["", *columns], rows)


def study_tables(scores: Mapping[str, Metrics | None], suffix: str = "") -> list[ResultTable]:
    """One for each kind of a study's labels that any of these scores has."""
    tables = []
    for kind, (title, columns) in STUDY_TABLES.items():
        if of_kind := {name: score for name, score in scores.items() if score and kind in score.counts}:
            tables.append(_table(title + suffix, of_kind, columns))
    return tables


def lead_table(scores: Mapping[str, Metrics | None]) -> ResultTable:
    """The few figures of a detector that matter most."""
    if not any(score and score.counts.get("wake_s") for score in scores.values()):
        return score_tables(scores)[0]
    return _table("Alerts, with a driver who answers", scores, LEAD_COLUMNS)


def thin_wake_sentence(score: Metrics) -> str | None:
    """What to say when the rate of false alerts rests on minutes."""
    wake_s = score.counts.get("wake_s")
    if not wake_s or (clear_s := score.counts["clear_wake_s"]) >= LEAST_TELLING_WAKE_S:
        return None
    amount = f"Only {minutes_text(clear_s)} of the wake is" if clear_s else "None of the wake is"
    in_alarm = _value("wake_in_alarm_share", 100, 0)(score)
    return (
        f"{amount} far from sleep, so these recordings say little about false alerts. With nobody answering, "
        f"the alarm stood in {in_alarm} % of all {minutes_text(wake_s)} of wake."
    )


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


def _groups(results: Results) -> dict[str, Metrics | None]:
    datasets = results.datasets if len(results.datasets) > 1 else {}
    return {**datasets, OUT_OF_BED: results.out_of_bed, JOINED: results.joined_clips, "all": results.overall}


def _by_subject(results: Results) -> list[ResultTable]:
    return study_tables({**results.subjects, "all": results.overall}, ", by subject")


def evaluation_tables(results: Results) -> list[ResultTable]:
    """All but a hypnogram's figures of single subjects."""
    tables = _by_subject(results) + score_tables(_groups(results)) + score_tables({"all": results.samples})
    if results.sensitivities:
        tables.append(_sensitivity_table(results))
    rows = [[name, *map(str, row)] for name, row in zip(results.classes, results.overall.confusion, strict=True)]
    return [
        *tables,
        ResultTable("Confusion: scored (rows) against predicted (columns)", ["", *results.classes], rows),
    ]


def episode_tables(results: Results) -> list[ResultTable]:
    return [
        *_by_subject(results),
        _table("Caught, by length", {"all": results.overall}, LENGTH_COLUMNS),
    ]


def eyes_sentence(score: Metrics) -> str:
    alerts = counted(int(score.counts["eyes_alerts"]), "alert")
    wake = f"{score.counts['eyes_wake_s'] / 3600:.1f} h of scored wake"
    return f"These figures are the EEG's. The eyes, counted apart, raised {alerts} in {wake}."


def comparison_tables(everything: Sequence[Results]) -> list[ResultTable]:
    """A row for each classifier: over all the data, then in each data set that has stage 1."""
    overall = {results.title: results.overall for results in everything}
    tables = study_tables(overall) + score_tables(overall)
    tables += score_tables({results.title: results.samples for results in everything})
    tables += score_tables({results.title: results.out_of_bed for results in everything}, f", {OUT_OF_BED}")[:1]
    for name, score in everything[0].datasets.items():
        if len(everything[0].datasets) > 1 and score.figures["kappa"].value is not None:
            tables += score_tables({results.title: results.datasets[name] for results in everything}, f", {name}")[:2]
    return tables


def _notes(score: Metrics, rules: Sequence[str]) -> list[str]:
    sentences = [f"Labels: {rule}." for rule in rules]
    if thin_wake := thin_wake_sentence(score):
        sentences.append(thin_wake)
    return [textwrap.fill(sentence, WIDTH) for sentence in sentences]


def results_text(everything: Sequence[Results], *, side_by_side: bool, details: bool) -> str:
    """A detector's evaluation has one table, unless its `details` are wanted."""
    first = everything[0]
    title = "" if side_by_side else f"{printable(first.title)} on "
    head = textwrap.fill(f"{title}feature set {first.features}; {first.protocol}. Brackets give 95 % intervals.", WIDTH)
    notes = _notes(first.overall, first.label_rules)
    if side_by_side:
        tables = comparison_tables(everything)
    elif details or "accuracy" in first.overall.figures:
        tables = evaluation_tables(first)
        notes.append("--json and --report also give each subject's figures.")
    else:
        tables = _by_subject(first) or [lead_table(_groups(first))]
        notes.append("--details gives every table, and --json and --report also each subject's figures.")
    return "\n\n".join([head, *(table.text() for table in tables), *notes])


def training_text(trained: TrainingResult) -> str:
    """What a fit did, and how it validated."""
    parts = [printable(note) for note in trained.notes]
    if trained.protocol:
        job = trained.fitted.job
        outcomes = trained.validation
        more = job.more_scores(outcomes, Sensitivity.NORMAL, detailed=False)
        overall = job.score(outcomes, Sensitivity.NORMAL)
        scores = {OUT_OF_BED: more.get("out_of_bed"), "all": overall}
        parts.append(
            "alert thresholds: " + ", ".join(f"{level} {rule.on:.2f}" for level, rule in trained.fitted.rules.items())
        )
        parts.append(
            f"\nValidation, {trained.protocol.description}. The thresholds were set on these same predictions."
        )
        parts += (table.text() for table in study_tables({"all": overall}) or [lead_table(scores)])
        parts += _notes(overall, rules_of(outcomes))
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
