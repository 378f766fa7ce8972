"""Keeps a drive's EEG and events on disk."""

import itertools
import time
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from edge.base.errors import InputError
from edge.base.files import probe_folder, write_text
from edge.base.notices import Notify, warning
from edge.decision.detector import Detector
from edge.decision.events import Event
from edge.drives.bdf_writer import BdfWriter
from edge.drives.catching_up import CaughtUp
from edge.drives.drive_log import header_text, labels_of, model_path
from edge.outputs.dispatch import Output, Update

SYNC_S = 5.0


def check_folder(folder: Path) -> None:
    """Make the folder, and refuse one that cannot be written, before the drive starts."""
    try:
        probe_folder(folder)
    except OSError as error:
        raise InputError(f"cannot record into {folder}: {error.strerror}") from None


def _reserve(folder: Path, name: str) -> Path:
    """A free path for a recording. Making its file of events claims the name, against a monitor that starts with us."""
    for number in itertools.count(1):
        stem = name if number == 1 else f"{name}-{number}"
        if any(folder.glob(f"{stem}.*")):
            continue
        try:
            (folder / f"{stem}.jsonl").touch(exist_ok=False)
        except FileExistsError:
            continue
        except OSError:  # The first write will say why, and monitoring goes on.
            pass
        break
    return folder / f"{stem}.bdf"


def _lines(events: Sequence[Event]) -> str:
    return "".join(event.to_json() + "\n" for event in events)


class Recorder(Output):
    """Writes NAME-DATE-TIME.bdf, with its events and its model beside it, and never over an earlier drive.

    Given a drive that its detector has `caught_up` with, it goes on with that recording.
    """

    name = "the recording"
    vital = True
    wants_samples = True

    def __init__(
        self, folder: Path, detector: Detector, notify: Notify, name: str = "drive", caught_up: CaughtUp | None = None
    ) -> None:
        self._selection = detector.selection
        self._model = detector.model
        self._notify = notify
        self._caught_up = caught_up
        self._origin = header_text(detector.model, detector.sensitivity)
        self._start = datetime.now()
        self.path = caught_up.path if caught_up else _reserve(folder, f"{name}-{self._start:%Y%m%d-%H%M%S}")
        self._writer: BdfWriter | None = None
        self._t = 0.0
        self._synced = time.monotonic()

    def _open(self) -> BdfWriter:
        writer = BdfWriter(self.path, self._selection, self._start, self._origin)
        if self._caught_up is None:
            self._save_model()
            return writer
        write_text(self.path.with_suffix(".jsonl"), _lines(self._caught_up.events))
        writer.take_up(self._caught_up.records)
        self._caught_up = None
        return writer

    def handle(self, update: Update) -> None:
        if self._writer is None:
            self._writer = self._open()
        for event in update.events:
            self._t = event.t
            for label in labels_of(event):
                self._writer.annotate(event.t, label)
        for notice in update.notices:
            if notice.annotation:
                self._writer.annotate(self._t, notice.annotation)
        clipped_before = self._writer.clipped
        if len(update.samples):
            self._writer.append(update.samples)
        if self._writer.clipped and not clipped_before:
            self._notify(warning("some samples exceed the recording's range, and are stored at its limit"))
        if update.events:
            self._append_lines(_lines(update.events).encode())
        if time.monotonic() - self._synced > SYNC_S:
            self._writer.sync()
            self._synced = time.monotonic()

    def _save_model(self) -> None:
        try:
            self._model.save(model_path(self.path))
        except InputError as error:
            self._notify(warning(str(error), "the EEG is recorded all the same"))

    def _append_lines(self, data: bytes) -> None:
        with self.path.with_suffix(".jsonl").open("ab", buffering=0) as file:
            end = file.tell()
            try:
                while data:
                    data = data[file.write(data) :]
            except OSError:
                file.truncate(end)
                raise

    def close(self) -> None:
        try:
            if self._writer:
                self._writer.close()
        finally:
            events = self.path.with_suffix(".jsonl")
            if events.exists() and not events.stat().st_size:
                events.unlink()
