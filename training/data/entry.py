"""Where one scored recording is."""

from dataclasses import dataclass, replace
from pathlib import Path

from edge.base.arrays import Integers
from edge.base.options import naming_columns
from edge.personal.trial_files import TRIAL_DATASET
from edge.scoring.labels import GRACE_S, Labels
from edge.sources.readers import open_file
from edge.sources.recording import Recording
from training.data.studies.labels import StudyLabels


@dataclass(frozen=True)
class ManifestEntry:
    """A recording with its hypnogram or a `study`'s labels; or a feature table, which holds its own stages.

    One that was `found` in a folder, and not listed by the user, is left out if it cannot be used.
    """

    recording: Path
    hypnogram: Path | None
    subject: str
    dataset: str
    channel: str | None = None
    codes: str | None = None
    epoch_s: float | None = None
    rate_hz: float | None = None
    found: bool = False
    stream: str | None = None
    study: StudyLabels | None = None
    label_file: Path | None = None

    @property
    def is_table(self) -> bool:
        return self.hypnogram is None and self.study is None

    @property
    def is_study(self) -> bool:
        """Whether it is the study's labels that a model is fitted to. A hypnogram goes before them."""
        return self.hypnogram is None and self.study is not None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.recording, self.hypnogram, self.label_file) if path]

    @property
    def is_trial(self) -> bool:
        return self.dataset == TRIAL_DATASET

    def scored(self, stages: Integers) -> Labels:
        """Its stage in each second, with the rule by which its onsets count."""
        if self.is_study:
            return replace(Labels.from_seconds(stages, behavioural=True), clear_of_sleep_s=GRACE_S)
        return Labels.from_seconds(stages, behavioural=self.is_trial)

    def open(self) -> Recording:
        """The reader's hints name flags or arguments, and here what it lacks belongs in the manifest."""
        with naming_columns():
            return open_file(self.recording, self.rate_hz, self.stream)

    def absolute(self) -> "ManifestEntry":
        hypnogram = self.hypnogram and self.hypnogram.absolute()
        return replace(self, recording=self.recording.absolute(), hypnogram=hypnogram)
