"""Where one scored recording is."""

from dataclasses import dataclass, replace
from pathlib import Path

from edge.base.arrays import Integers
from edge.base.options import naming_columns
from edge.personal.trial_files import TRIAL_DATASET
from edge.scoring.labels import Labels
from edge.sources.readers import open_file
from edge.sources.recording import Recording


@dataclass(frozen=True)
class ManifestEntry:
    """A recording with its hypnogram or its table of episodes; or a feature table, which holds its own stages.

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
    episodes: Path | None = None

    @property
    def is_table(self) -> bool:
        return self.hypnogram is None and self.episodes is None

    @property
    def is_trial(self) -> bool:
        return self.dataset == TRIAL_DATASET

    def scored(self, stages: Integers) -> Labels:
        """Its stage in each second, with the rule by which its onsets count."""
        return Labels.from_seconds(stages, behavioural=self.is_trial)

    def open(self) -> Recording:
        """The reader's hints name flags or arguments, and here what it lacks belongs in the manifest."""
        with naming_columns():
            return open_file(self.recording, self.rate_hz, self.stream)

    def absolute(self) -> "ManifestEntry":
        hypnogram = self.hypnogram and self.hypnogram.absolute()
        episodes = self.episodes and self.episodes.absolute()
        return replace(self, recording=self.recording.absolute(), hypnogram=hypnogram, episodes=episodes)
