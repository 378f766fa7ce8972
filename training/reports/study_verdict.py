"""What one run of the detector made of a study's labels."""

from dataclasses import dataclass

from edge.decision.run import Run
from edge.scoring.answered_run import AnsweredRun, alerts_among
from edge.scoring.labels import Labels
from training.data.studies.labels import StudyLabels
from training.detection.study_scores import StudyRun, study_metrics
from training.reports.result_tables import ResultTable, study_tables
from training.reports.summaries import study_sentences
from training.validation.confidence_intervals import Metrics


@dataclass(frozen=True)
class StudyVerdict:
    """`figures` and `counts` have the names that `evaluate` gives them. `labels` has each second's class."""

    metrics: Metrics
    rule: str
    labels: Labels

    @classmethod
    def of(cls, run: Run, study: StudyLabels) -> "StudyVerdict":
        labels = Labels.from_seconds(study.seconds(len(run.packed)))
        alarms = AnsweredRun(alerts_among(run.changes()), run.alarms, run.by_eyes)
        return cls(study_metrics([StudyRun("", study, run.p, alarms)]), study.rule, labels)

    @property
    def figures(self) -> dict[str, float | None]:
        return {name: figure.value for name, figure in self.metrics.figures.items()}

    @property
    def counts(self) -> dict[str, float]:
        return dict(self.metrics.counts)

    def table(self) -> ResultTable:
        return study_tables({"all": self.metrics})[0]

    def sentence(self) -> str:
        return " ".join([*study_sentences(self.metrics), f"Labels: {self.rule}."])

    def __str__(self) -> str:
        return f"{self.table().text()}\nLabels: {self.rule}."
