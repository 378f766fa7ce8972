"""`nodoff.adapt`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edge.app.compiling import compile_kernels
from edge.base.errors import InputError, require, warn
from edge.base.files import MANIFEST_NAME
from edge.base.timing import WINDOW_S
from edge.decision.detector_setup import load_detection_model, start_detector
from edge.drives.drive_log import read_drive_log, recorded_model
from edge.drives.drive_review import find_drives
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.storage import bundled_names, load_model
from edge.personal.adaptation import Change, adapt_model, hours
from edge.personal.adaptation_words import caveats, opening
from edge.personal.trial_files import is_manifest
from edge.personal.wearer_data import (
    WearerRecord,
    unlabelled_record,
    window_probabilities,
)
from edge.sources.montage import bundled_model_for
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions, Selection
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.library.read import each_recording, names, read
from nodoff.library.results import ReprMixin
from nodoff.packages import require_extra

if TYPE_CHECKING:
    from training.data.entry import ManifestEntry

REVIEW_HINT = "Mark alerts with `nodoff review`, and adapt again."


@dataclass(frozen=True, eq=False, repr=False)
class Adaptation(ReprMixin):
    """What `adapt` made.

    Attributes
    ----------
    model : Model
        The personal model.
    hours : float
        How much wake it learned from.
    changes : mapping
        For each sensitivity, the rule, the false alerts and the dozes caught, before and after.
    unmarked_alerts : int
        How many alerts were left out because nobody had marked them.
    disbelieved_alerts : int
        How many were left out because they were marked false, and yet a long sleep seemed to follow.

    Examples
    --------
    >>> nodoff.adapt("data/simulated-1-drive.edf").model.name
    'personal'
    """

    model: Model
    hours: float
    changes: Mapping[Sensitivity, Change]
    unmarked_alerts: int = 0
    disbelieved_alerts: int = 0

    def _table(self) -> Iterator[str]:
        has_dozes = self.changes[Sensitivity.NORMAL].dozes > 0
        heading = "          threshold      false alerts an hour   time in alarm    alarm after"
        yield f"{heading}   dozes caught" if has_dozes else heading
        for level, change in self.changes.items():
            before = change.cost_before
            after = change.cost_after
            threshold = f"{change.before.on:.2f} to {change.after.on:.2f}"
            alerts = f"{before.false_alerts_per_hour:.1f} to {after.false_alerts_per_hour:.1f}"
            alarm = f"{before.alarm_percent:.1f} to {after.alarm_percent:.1f} %"
            delay = f"{change.delay_before_s:.0f} to {change.delay_after_s:.0f} s"
            caught = f"{change.caught_before} to {change.caught_after}" if has_dozes else ""
            yield f"  {level:7} {threshold}   {alerts:22} {alarm:16} {delay:13} {caught}".rstrip()

    def caveats(self) -> list[str]:
        """Return what the figures do not show, as sentences."""
        return caveats(self.changes, self.hours, self.unmarked_alerts, self.disbelieved_alerts, REVIEW_HINT)

    def __str__(self) -> str:
        return "\n".join([opening(self.changes, self.hours), *self._table(), *self.caveats()])


def _sources(given: Any, sample_rate: float | None) -> Iterator[tuple[Recording, "ManifestEntry | None"]]:
    """The recordings that one argument stands for, each with its row if a manifest lists it."""
    path = Path(given) if isinstance(given, str | os.PathLike) else None
    if path is None:
        yield read(given, sample_rate), None
        return
    manifest = next(
        (place for place in (path / MANIFEST_NAME, path, path.parent / MANIFEST_NAME) if is_manifest(place)), None
    )
    entries = {}
    if manifest:
        with require_extra("training"):
            from training.data.manifest import ReadOptions, list_entries
        entries = {entry.recording.resolve(): entry for entry in list_entries(manifest, ReadOptions())}
    if path == manifest:
        require(not any(e.is_table for e in entries.values()), f"{path} lists feature tables; adapt needs recordings")
    for file in entries if path == manifest else find_drives(path):
        entry = entries.get(file.resolve())
        try:
            recording = read(file, sample_rate or (entry.rate_hz if entry else None))
            require(recording.lasts(WINDOW_S), f"{file} is shorter than one window of {WINDOW_S} s")
        except InputError as error:
            if not path.is_dir():
                raise
            warn(f"{file.name} is left out: {error}")
        else:
            yield recording, entry


def _record(recording: Recording, entry: "ManifestEntry | None", selection: Selection, model: Model) -> WearerRecord:
    if entry is None or entry.hypnogram is None:
        return unlabelled_record(recording, selection, model)
    from training.data.hypnograms.formats import read_hypnogram
    from training.data.hypnograms.times import Span

    p = window_probabilities(recording, selection, model)
    hypnogram = read_hypnogram(entry.hypnogram, entry.codes, entry.epoch_s, Span.of(recording))
    return WearerRecord.scored_as(p, hypnogram.over(len(p), behavioural=entry.is_trial))


def _base_model(recordings: Sequence[Recording], selections: Sequence[Selection]) -> Model:
    """The personal model that the latest recording was made with, or else the bundled one that suits the sites."""
    suited = {bundled_model_for(selection.electrodes[0].site) for selection in selections}
    require(len(suited) == 1, "some recordings are central and some frontal; adapt to one headset at a time")
    recorded = recorded_model(recordings[-1], read_drive_log(recordings[-1]))
    bundled = load_model(suited.pop())
    return recorded.with_eyes_of(bundled) if recorded and recorded.name not in bundled_names() else bundled


def adapt(
    recordings: Any,
    model: Model | PathLike | None = None,
    *,
    name: str = "personal",
    channel: str | Sequence[str] | None = None,
    sites: str | Sequence[str] | None = None,
    unit: str | None = None,
    sample_rate: float | None = None,
    progress: Progress = False,
) -> Adaptation:
    """Fit a model's thresholds to one wearer's drives and trials.

    Trials and alerts marked true give dozes to catch. The rest of a drive counts as wake, except for the minutes
    around an alert that is not marked false.

    Parameters
    ----------
    recordings : one recording or any sequence of them
        Anything that `read` takes, a folder of drives, or the folder of `nodoff trial`.
    model : Model, path or bundled name, optional
        The model to start from. By default, the latest drive's own, or the bundled one that suits the sites.
    name : str
        The new model's name.
    channel : str or sequence of str, optional
        The electrodes to use. By default, all that suit.
    sites : str or sequence of str, optional
        Where the electrodes are, such as "Fp1", if their labels do not say.
    unit : str, optional
        "uV", "mV", "V" or "unknown", where the stated unit is absent or wrong.
    sample_rate : float, optional
        In Hz. An array needs it; for a file it replaces an absent or wrong rate.
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.

    Returns
    -------
    Adaptation
        The personal model, and what changed.

    Raises
    ------
    InputError
        If there is too little to learn from, or the recordings are of several people or kinds of headset.

    Examples
    --------
    >>> adaptation = nodoff.adapt("data/simulated-1-drive.edf", name="mine")
    >>> adaptation.model.save("mine.json")
    """
    found = [source for one in each_recording(recordings) for source in _sources(one, sample_rate)]
    sources = list(
        {source.path.resolve() if source.path else id(source): (source, entry) for source, entry in found}.values()
    )
    require(sources, "no recording is given that can be used")
    subjects = sorted({entry.subject for _, entry in sources if entry})
    require(len(subjects) < 2, f"these are of several people ({', '.join(subjects)}); adapt to one at a time")
    given = load_detection_model(model)
    tell = progress_callback(progress)
    montage = given.montage if given else None
    selections = []
    for source, entry in sources:
        wanted = names(channel) or (entry.channel if entry else None)
        selections.append(source.select(ChannelOptions(wanted, names(sites), unit, montage, sample_rate)))
    base = given or _base_model([source for source, _ in sources], selections)
    base = base.guarded()
    compile_kernels(tell)
    records = []
    for (source, entry), selection in zip(sources, selections, strict=True):
        start_detector(selection, base, "normal", tell, warn)
        records.append(_record(source, entry, selection, base))
    personal, changes = adapt_model(base, records, name)
    unmarked = sum(record.unmarked for record in records)
    return Adaptation(personal, hours(records), changes, unmarked, sum(record.disbelieved for record in records))
