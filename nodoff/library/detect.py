"""`nodoff.detect`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.files import write_text
from edge.decision.detector_setup import compile_detector, load_detection_model, start_detector, unit_warning
from edge.decision.drive_log import read_drive_log, recorded_model
from edge.decision.events import Event, EventKind, State
from edge.decision.run import Run, run_detector
from edge.models.model import Model
from edge.models.operating_points import SensitivityName
from edge.outputs.annotations import alert_annotations
from edge.outputs.marks import marks_of_alerts, read_marks
from edge.outputs.summary import Summary
from edge.sources.selection import ChannelOptions
from nodoff.library.progress import PathLike, Progress, collect_warnings, progress_callback, warn
from nodoff.library.read import names, read
from nodoff.library.results import ReprMixin, data_frame
from nodoff.packages import require_extra

if TYPE_CHECKING:
    from training.detection.verdict import Verdict


@dataclass(frozen=True, eq=False, repr=False)
class Detection(ReprMixin):
    """What the detector made of a recording. `t`, `p` and `states` have an entry for each second."""

    _run: Run
    setup: str
    warnings: Sequence[str]

    @property
    def model(self) -> Model:
        return self._run.model

    @property
    def channels(self) -> list[str]:
        return [electrode.label for electrode in self._run.selection.electrodes]

    @property
    def t(self) -> Floats:
        return np.arange(1.0, len(self._run.packed) + 1)

    @property
    def p(self) -> Floats:
        """The smoothed probability of sleep, or NaN where there is none."""
        return self._run.p

    @property
    def states(self) -> Any:
        return np.array([state.value for state in State])[self._run.states]

    def iter_events(self) -> Iterator[Event]:
        """`events`, without keeping them."""
        return self._run.events()

    @cached_property
    def events(self) -> list[Event]:
        """All that `Detector.push` would have given."""
        return list(self._run.events())

    @property
    def changes(self) -> list[Event]:
        """The events that are not windows."""
        return self._run.changes()

    @property
    def alerts(self) -> list[Event]:
        return [event for event in self.changes if event.kind is EventKind.ALERT]

    @cached_property
    def marks(self) -> dict[float, bool]:
        """Whether the wearer marked an alert as true or false, by the alert's time. Most recordings have none."""
        return marks_of_alerts(read_marks(self._run.recording), [alert.t for alert in self.alerts])

    def summary(self) -> str:
        return Summary.of_run(self._run, self.marks).text()

    def __str__(self) -> str:
        return f"Detection of {self._run.recording.name}: {self.setup}\n{self.summary()}"

    def to_frame(self) -> Any:
        """A pandas table of t, state, p and alarm."""
        return data_frame({"t": self.t, "state": self.states, "p": self.p, "alarm": self._run.alarms})

    def to_annotations(self) -> Any:
        """The alerts as `mne.Annotations`."""
        with require_extra():
            import mne
        rows = alert_annotations(Summary.of_run(self._run, self.marks))
        return mne.Annotations(*([row[column] for row in rows] for column in range(3)))

    def score(self, hypnogram: Any) -> "Verdict":
        """What was caught, missed and false, by a hypnogram or its path."""
        with require_extra("training"):
            from nodoff.library.read_hypnogram import as_hypnogram
            from training.detection.verdict import judge_run
        scoring = as_hypnogram(hypnogram, self._run.recording)
        if scoring is None:
            raise InputError("score needs a hypnogram")
        return judge_run(self._run, scoring)

    def plot(self, hypnogram: Any = None) -> Any:
        """A Matplotlib figure of the timeline, with a scorer's stages if they are given."""
        with require_extra("training"):
            from nodoff.library.read_hypnogram import as_hypnogram
            from training.reports.drawing import draw_timeline
            from training.reports.timeline import run_timeline
        return draw_timeline(run_timeline(self._run, as_hypnogram(hypnogram, self._run.recording)))

    def report(self, path: PathLike, hypnogram: Any = None) -> None:
        """Write one HTML file that works offline. With a hypnogram, it says what was caught, missed and false."""
        with require_extra("training"):
            from nodoff.library.read_hypnogram import for_report
            from training.reports.documents import detection_report
        scoring, caveats = for_report(path, hypnogram, self._run.recording)
        write_text(Path(path), detection_report(self._run, self.setup, [*self.warnings, *caveats], scoring, self.marks))


def detect(
    recording: Any,
    model: Model | PathLike | None = None,
    *,
    channel: str | int | Sequence[str | int] | None = None,
    sensitivity: SensitivityName | None = None,
    sample_rate: float | None = None,
    channels: Sequence[str] | None = None,
    sites: str | Sequence[str] | None = None,
    unit: str | None = None,
    stream: str | None = None,
    progress: Progress = False,
) -> Detection:
    """Run the detector over anything that `read` takes, choosing electrodes and model as the command does.

    `channel` names the electrodes to use, and `sites` says where they are. `sample_rate` and `unit` give or correct
    the recording's own, and `channels` labels an array's columns.
    """
    with collect_warnings() as caveats:
        source = read(recording, sample_rate, channels=channels, stream=stream)
        log = read_drive_log(source)
        given = load_detection_model(model) or recorded_model(source, log)
        selection = source.select(
            ChannelOptions(names(channel), names(sites), unit, given.montage if given else None, sample_rate)
        )
        detector, setup = start_detector(
            selection, given, sensitivity or log.sensitivity or "normal", progress_callback(progress), warn
        )
        compile_detector(progress_callback(progress))
        run = run_detector(source, detector, log.answers_and_breaks if sensitivity else log.actions)
        if problem := unit_warning(run.contacts):
            warn(problem)
    return Detection(run, setup, caveats)
