"""`nodoff.detect`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from edge.app.compiling import compile_kernels
from edge.base.arrays import Floats
from edge.base.errors import InputError, require, warn
from edge.base.files import check_output, write_text
from edge.decision.detector import suited_to
from edge.decision.detector_setup import load_detection_model, start_detector, unit_warning
from edge.decision.events import Event, EventKind, State
from edge.decision.run import Run, run_detector
from edge.drives.annotations import alert_annotations
from edge.drives.drive_log import read_drive_log, recorded_model
from edge.drives.marks import marks_of_alerts, read_marks
from edge.drives.summary import Summary
from edge.models.model import Model
from edge.models.operating_points import SensitivityName
from edge.sources.selection import ChannelOptions
from nodoff.library.progress import PathLike, Progress, collect_own_warnings, progress_callback
from nodoff.library.read import names, read
from nodoff.library.results import ReprMixin, data_frame
from nodoff.packages import require_extra

if TYPE_CHECKING:
    import mne
    import pandas
    from matplotlib.figure import Figure

    from training.detection.verdict import Verdict
    from training.reports.study_verdict import StudyVerdict


@dataclass(frozen=True, eq=False, repr=False)
class Detection(ReprMixin):
    """What `detect` made of a recording.

    Attributes
    ----------
    setup : str
        The electrodes, model and sensitivity that were used.
    warnings : sequence of str
        Caveats about the input.

    Examples
    --------
    >>> result = nodoff.detect("data/simulated-1-nap.edf")
    >>> result.t[:2].tolist(), result.states[:1].tolist()
    ([1.0, 2.0], ['warming_up'])
    """

    _run: Run
    setup: str
    warnings: Sequence[str]

    @property
    def model(self) -> Model:
        """The model that decided."""
        return self._run.model

    @property
    def channels(self) -> list[str]:
        """The labels of the electrodes whose EEG was classified."""
        selection = self._run.selection
        return [electrode.label for electrode in selection.electrodes[: selection.classified]]

    @property
    def t(self) -> Floats:
        """The end of each window, in seconds. There is one window for each second."""
        return np.arange(1.0, len(self._run.packed) + 1)

    @property
    def p(self) -> Floats:
        """The smoothed probability of sleep, or NaN where there is none."""
        return self._run.p

    @property
    def states(self) -> NDArray[np.str_]:
        """Each window's state, as text."""
        return np.array([state.value for state in State])[self._run.states]

    def iter_events(self) -> Iterator[Event]:
        """Yield `events` one at a time, to save memory."""
        return self._run.events()

    @cached_property
    def events(self) -> list[Event]:
        """Every event that `Detector.push` would have given."""
        return list(self._run.events())

    @property
    def changes(self) -> list[Event]:
        """The events that are not windows."""
        return self._run.changes()

    @property
    def alerts(self) -> list[Event]:
        """The `alert` events."""
        return [event for event in self.changes if event.kind is EventKind.ALERT]

    @cached_property
    def marks(self) -> dict[float, bool]:
        """Whether the wearer marked an alert as true or false, by the alert's time. Most recordings have none."""
        return marks_of_alerts(read_marks(self._run.recording), [alert.t for alert in self.alerts])

    def summary(self) -> str:
        """Return the time in each state, the alerts and their answers, as text."""
        return Summary.of_run(self._run, self.marks).text()

    def __str__(self) -> str:
        return f"Detection of {self._run.recording.name}: {self.setup}\n{self.summary()}"

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas table of t, state, p and alarm."""
        return data_frame({"t": self.t, "state": self.states, "p": self.p, "alarm": self._run.alarms})

    def to_annotations(self) -> "mne.Annotations":
        """Return the alerts as `mne.Annotations`."""
        with require_extra():
            import mne
        rows = alert_annotations(Summary.of_run(self._run, self.marks))
        return mne.Annotations(*([row[column] for row in rows] for column in range(3)))

    def _judge_study(self, thresholds: Sequence[float] | None, **tables: Any) -> "StudyVerdict | None":
        given = {kind: table for kind, table in tables.items() if table is not None}
        require(len(given) <= 1, f"give one kind of label, and not {' and '.join(given)}")
        if not given:
            return None
        with require_extra("training"):
            from training.data.studies.labels import LabelKind
            from training.data.studies.rules import LabelRules
            from training.data.studies.tables import read_labels
            from training.reports.study_verdict import StudyVerdict
        ((kind, table),) = given.items()
        return StudyVerdict.of(self._run, read_labels(LabelKind(kind), table, LabelRules(thresholds, thresholds)))

    def score(
        self,
        hypnogram: Any = None,
        *,
        episodes: Any = None,
        reactions: Any = None,
        ratings: Any = None,
        thresholds: Sequence[float] | None = None,
    ) -> "Verdict | StudyVerdict":
        """Say which sleep onsets were caught or missed and which alerts were false, or score a study's labels.

        Parameters
        ----------
        hypnogram : path, Hypnogram, mne.Annotations, yasa.Hypnogram or list of labels, optional
            A scorer's stages.
        episodes, reactions, ratings : path or pandas.DataFrame, optional
            A study's labels, of one of these kinds.
        thresholds : pair of floats, optional
            A rating or a reaction time is alert below the first, and drowsy from the second.

        Returns
        -------
        Verdict
            `delays_s` has each onset's delay or None, and `false_alerts_s` the false alerts' times. That of a
            study's labels has `figures` and `counts`, named as in `evaluate`.

        Raises
        ------
        InputError
            If the hypnogram cannot be read.

        Examples
        --------
        >>> print(nodoff.detect("data/simulated-1-nap.edf").score("data/simulated-1-nap.csv"))
        Against the hypnogram: 1 of 1 sleep onsets caught...
        """
        with require_extra("training"):
            from nodoff.library.read_hypnogram import as_hypnogram
            from training.detection.verdict import judge_run
        study = self._judge_study(thresholds, episodes=episodes, reactions=reactions, ratings=ratings)
        if study:
            require(hypnogram is None, "score takes a hypnogram or a study's labels, and not both")
            return study
        scoring = as_hypnogram(hypnogram, self._run.recording)
        if scoring is None:
            raise InputError("score needs a hypnogram, or episodes, reactions or ratings")
        return judge_run(self._run, scoring)

    def plot(self, hypnogram: Any = None) -> "Figure":
        """Draw the timeline.

        Parameters
        ----------
        hypnogram : path, Hypnogram, mne.Annotations, yasa.Hypnogram or list of labels, optional
            A scorer's stages, to compare with.

        Returns
        -------
        matplotlib.figure.Figure
            The probability, the alerts and the spectrogram.

        Raises
        ------
        InputError
            If the hypnogram cannot be read.

        Examples
        --------
        >>> nodoff.detect("data/simulated-1-nap.edf").plot().savefig("nap.png")
        """
        with require_extra("training"):
            from nodoff.library.read_hypnogram import as_hypnogram
            from training.reports.drawing import draw_timeline
            from training.reports.timeline import run_timeline
        return draw_timeline(run_timeline(self._run, as_hypnogram(hypnogram, self._run.recording)))

    def report(
        self,
        path: PathLike,
        hypnogram: Any = None,
        *,
        episodes: Any = None,
        reactions: Any = None,
        ratings: Any = None,
        thresholds: Sequence[float] | None = None,
    ) -> None:
        """Write the timeline and the summary as one HTML file that works offline.

        Parameters
        ----------
        path : path
            The file to write.
        hypnogram : path, Hypnogram, mne.Annotations, yasa.Hypnogram or list of labels, optional
            A scorer's stages, to compare with.
        episodes, reactions, ratings : path or pandas.DataFrame, optional
            A study's labels, of one of these kinds.
        thresholds : pair of floats, optional
            A rating or a reaction time is alert below the first, and drowsy from the second.

        Raises
        ------
        InputError
            If the file cannot be written, or would replace an input.

        Examples
        --------
        >>> nodoff.detect("data/simulated-1-nap.edf").report("nap.html")
        """
        with require_extra("training"):
            from nodoff.library.read_hypnogram import for_report
            from training.reports.documents import detection_report
        scoring, caveats = for_report(path, hypnogram, self._run.recording)
        tables = {"episodes": episodes, "reactions": reactions, "ratings": ratings}
        check_output(Path(path), *(Path(table) for table in tables.values() if isinstance(table, str | Path)))
        study = self._judge_study(thresholds, **tables)
        warnings = [*self.warnings, *caveats]
        write_text(Path(path), detection_report(self._run, self.setup, warnings, scoring, self.marks, study))


def detect(
    recording: Any,
    model: Model | PathLike | None = None,
    *,
    channel: str | int | Sequence[str | int] | None = None,
    sensitivity: SensitivityName | None = None,
    sample_rate: float | None = None,
    channel_names: Sequence[str] | None = None,
    sites: str | Sequence[str] | None = None,
    unit: str | None = None,
    stream: str | None = None,
    progress: Progress = False,
    channels: Sequence[str] | None = None,
    eyes: bool = True,
) -> Detection:
    """Run the detector over a recording, at full speed.

    A recorded drive is repeated with its own model, sensitivity, answers and breaks.

    Parameters
    ----------
    recording : path, Recording, mne.io.Raw or array
        Anything that `read` takes.
    model : Model, path or bundled name, optional
        By default, "central" or "frontal", whichever suits the electrodes.
    channel : str, int or a sequence of them, optional
        Up to four electrodes, each a label, an index or a derivation such as "Fpz-Cz". By default, all that suit.
    sensitivity : {"low", "normal", "high"}, optional
        By default, a recorded drive's own, or else "normal".
    sample_rate : float, optional
        In Hz. An array needs it; for a file it replaces an absent or wrong rate.
    channel_names : sequence of str, optional
        A label for each of an array's columns.
    sites : str or sequence of str, optional
        Where the electrodes are, such as "Fp1", if their labels do not say.
    unit : str, optional
        "uV", "mV", "V" or "unknown", where the stated unit is absent or wrong.
    stream : str, optional
        In an XDF file with several EEG streams, the name of the one to take.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.
    channels : sequence of str, optional
        The older name of `channel_names`.
    eyes : bool
        Whether shut eyes raise an alert too, where an electrode shows the lids.

    Returns
    -------
    Detection
        Each second's decision, and the alerts.

    Raises
    ------
    InputError
        If the recording or the model cannot be used, or no channel is EEG.

    Examples
    --------
    >>> result = nodoff.detect("data/simulated-1-nap.edf")
    >>> result.model.name, result.alerts[0].state.value
    ('central', 'asleep')
    """
    with collect_own_warnings() as caveats:
        source = read(recording, sample_rate, channel_names=channel_names, channels=channels, stream=stream)
        log = read_drive_log(source)
        given = load_detection_model(model) or recorded_model(source, log)
        choice = ChannelOptions(names(channel), names(sites), unit, rate_hz=sample_rate, eyes=eyes)
        selection = source.select(suited_to(given, choice))
        detector, setup = start_detector(
            selection, given, sensitivity or log.sensitivity or "normal", progress_callback(progress), warn
        )
        compile_kernels(progress_callback(progress))
        run = run_detector(source, detector, log.answers_and_breaks if sensitivity else log.actions)
        if problem := unit_warning(run.contacts):
            warn(problem)
    return Detection(run, setup, caveats)
