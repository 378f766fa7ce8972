"""Keeps a trial's labels on disk while it runs, so that one that is killed loses only its last seconds."""

import threading
from pathlib import Path

from edge.base.arrays import Integers
from edge.outputs.dispatch import Output, Update
from edge.personal.trial_files import add_to_manifest, write_hypnogram
from edge.scoring.labels import UNSCORED


class TrialLabels(Output):
    """The loop offers the newest labels, and this output's own thread writes them."""

    name = "the trial's labels"

    def __init__(self, recording: Path, subject: str) -> None:
        self.recording = recording
        self._subject = subject
        self._offered: Integers | None = None
        self._written: Integers | None = None
        self._lock = threading.Lock()
        self.manifest: Path | None = None

    def offer(self, stages: Integers) -> None:
        self._offered = stages

    def save(self) -> None:
        with self._lock:
            stages = self._offered
            if stages is None or stages is self._written:
                return
            if (stages == UNSCORED).all() or not self.recording.exists():
                return
            hypnogram = write_hypnogram(self.recording, stages)
            self.manifest = self.manifest or add_to_manifest(self.recording, hypnogram, self._subject)
            self._written = stages

    def handle(self, update: Update) -> None:
        self.save()
