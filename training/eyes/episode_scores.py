"""Scores a detector against episodes, and counts the eyes' alerts where a hypnogram is all there is."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from edge.decision.detector import Detector, suited_to
from edge.decision.events import Cause
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.scoring.answered_run import run_answered
from edge.scoring.episodes import EpisodeCounts, EpisodeOutcome, awake_seconds, count_episodes
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions
from training.data.entry import ManifestEntry
from training.data.episode_tables import read_episodes
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.validation.confidence_intervals import Estimate, Metrics, rate_interval, share_interval
from training.validation.cross_validation import Results

# Each length's name in the figures, and the least and the most seconds.
LENGTHS = {"3_to_6_s": (3, 6), "6_to_15_s": (6, 15), "over_15_s": (15, math.inf)}
PROTOCOL = "episodes of 3 s or more, with a driver who answers between them"


def _detector_for(entry: ManifestEntry, file: Recording, model: Model | None, level: Sensitivity) -> Detector:
    selection = file.select(suited_to(model, ChannelOptions(entry.channel, rate_hz=entry.rate_hz, eyes=True)))
    return Detector(selection.rate_hz, model, sensitivity=level.value, channels=selection)


def _count(entry: ManifestEntry, model: Model | None, level: Sensitivity) -> EpisodeCounts:
    assert entry.episodes
    file = entry.open()
    episodes = read_episodes(entry.episodes, file.duration_s)
    detector = _detector_for(entry, file, model, level)
    return count_episodes(episodes, run_answered(file, detector, awake_seconds(episodes, file.duration_s)))


def _share(hits: int, total: int) -> Estimate:
    return Estimate(hits / total, *share_interval(hits, total)) if total else Estimate(None)


def _median_delay(outcomes: Sequence[EpisodeOutcome]) -> Estimate:
    delays_s = [outcome.delay_s for outcome in outcomes if outcome.delay_s is not None]
    return Estimate(float(np.median(delays_s)) if delays_s else None)


def _rate(alerts: int, wake_s: int) -> Estimate:
    hours = wake_s / 3600
    return Estimate(alerts / hours, *rate_interval(alerts, hours)) if hours else Estimate(None)


def _metrics(recordings: Sequence[EpisodeCounts]) -> Metrics:
    outcomes = [outcome for recording in recordings for outcome in recording.outcomes]
    false_alerts = [alert for recording in recordings for alert in recording.false_alerts]
    wake_s = sum(recording.wake_s for recording in recordings)
    caught = sum(outcome.cause is not None for outcome in outcomes)
    counts = {"episodes": len(outcomes), "episodes_caught": caught, "false_alerts": len(false_alerts), "wake_s": wake_s}
    figures = {
        "episodes_caught_share": _share(caught, len(outcomes)),
        "episodes_median_delay_s": _median_delay(outcomes),
        "episodes_false_alerts_per_hour": _rate(len(false_alerts), wake_s),
    }
    for cause in Cause:
        of_cause = [outcome for outcome in outcomes if outcome.cause is cause]
        counts[f"episodes_caught_by_{cause}"] = len(of_cause)
        counts[f"false_alerts_by_{cause}"] = sum(alert.cause is cause for alert in false_alerts)
        figures[f"episodes_caught_share_by_{cause}"] = _share(len(of_cause), len(outcomes))
        figures[f"episodes_median_delay_s_by_{cause}"] = _median_delay(of_cause)
    for name, (least_s, most_s) in LENGTHS.items():
        of_length = [outcome for outcome in outcomes if least_s <= outcome.episode.duration_s < most_s]
        caught = sum(outcome.cause is not None for outcome in of_length)
        counts[f"episodes_{name}"] = len(of_length)
        counts[f"episodes_caught_{name}"] = caught
        figures[f"episodes_caught_share_{name}"] = _share(caught, len(of_length))
        figures[f"episodes_median_delay_s_{name}"] = _median_delay(of_length)
    return Metrics(figures, counts, [])


def _grouped(names: Iterable[str], counts: Sequence[EpisodeCounts]) -> dict[str, Metrics]:
    groups = defaultdict(list)
    for name, count in zip(names, counts, strict=True):
        groups[name].append(count)
    return {name: _metrics(members) for name, members in groups.items()}


def score_episodes(entries: Sequence[ManifestEntry], model: Model | None, level: Sensitivity) -> Results:
    """With no model, each recording gets the bundled one that suits its electrodes."""
    counts = [_count(entry, model, level) for entry in entries]
    return Results(
        title=model.name if model else "the bundled detectors",
        protocol=PROTOCOL,
        features=model.require_detection().features.name if model else "",
        classes=(),
        overall=_metrics(counts),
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
    figures = {"eyes_alerts_per_hour": _rate(int(alerts), wake_s)}
    return Metrics(figures, {"eyes_alerts": int(alerts), "eyes_wake_s": wake_s}, [])
