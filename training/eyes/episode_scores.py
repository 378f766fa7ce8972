"""Scores a detector against episodes, and counts the eyes' alerts where a hypnogram is all there is."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from edge.base.errors import naming_file
from edge.decision.detector import Detector, suited_to
from edge.decision.events import Cause
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.scoring.answered_run import run_answered
from edge.scoring.episodes import EpisodeCounts, awake_seconds, count_episodes
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.data.entry import ManifestEntry
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.data.studies.labels import Episodes
from training.validation.confidence_intervals import Metrics
from training.validation.cross_validation import Results
from training.validation.episode_metrics import episode_metrics, hourly_rate

PROTOCOL = "episodes of 3 s or more, with a driver who answers between them"


def _detector_for(entry: ManifestEntry, file: Recording, model: Model | None, level: Sensitivity) -> Detector:
    selection = file.select(suited_to(model, ChannelOptions(entry.channel, rate_hz=entry.rate_hz, eyes=True)))
    return Detector(selection.rate_hz, model, sensitivity=level.value, channels=selection)


def _count(entry: ManifestEntry, model: Model | None, level: Sensitivity) -> EpisodeCounts:
    study = entry.study
    assert isinstance(study, Episodes)
    file = entry.open()
    with naming_file(str(entry.label_file or entry.recording)):
        study.require_within(file.duration_s)
    awake = awake_seconds([*study.episodes, *study.unscored], file.duration_s)
    detector = _detector_for(entry, file, model, level)
    return count_episodes(study.episodes, run_answered(file, detector, awake), study.unscored)


def _grouped(names: Iterable[str], counts: Sequence[EpisodeCounts]) -> dict[str, Metrics]:
    groups = defaultdict(list)
    for name, count in zip(names, counts, strict=True):
        groups[name].append(count)
    return {name: episode_metrics(members) for name, members in groups.items()}


def score_episodes(entries: Sequence[ManifestEntry], model: Model | None, level: Sensitivity) -> Results:
    """With no model, each recording gets the bundled one that suits its electrodes."""
    counts = [_count(entry, model, level) for entry in entries]
    return Results(
        title=model.name if model else "the bundled detectors",
        protocol=PROTOCOL,
        features=model.require_detection().features.name if model else "",
        classes=(),
        overall=episode_metrics(counts),
        datasets=_grouped((entry.dataset for entry in entries), counts),
        subjects=_grouped((entry.subject for entry in entries), counts),
    )


def eyes_in_wake(recordings: Sequence[LabelledRecording], model: Model, level: Sensitivity) -> Metrics | None:
    """The eyes' alerts in scored wake. None if the model or the electrodes cannot see the eyes."""
    alerts = 0
    wake_s = 0
    for recording in recordings:
        if recording.entry.is_table or not model.has_eyes:
            continue
        file = recording.entry.open()
        detector = _detector_for(recording.entry, file, model, level)
        if detector.watches_eyes:
            wake = recording.timeline == Stage.W
            times_s = run_answered(file, detector, wake).alerts_s(Cause.EYES)
            alerts += sum(wake[int(time_s) - 1] for time_s in times_s)
            wake_s += int(wake.sum())
    if not wake_s:
        return None
    figures = {"eyes_alerts_per_hour": hourly_rate(int(alerts), wake_s)}
    return Metrics(figures, {"eyes_alerts": int(alerts), "eyes_wake_s": wake_s}, [])
