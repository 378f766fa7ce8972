"""The figures of episodes that were caught and missed, overall, by cause and by length."""

import math
from collections.abc import Sequence

import numpy as np

from edge.decision.events import Cause
from edge.scoring.episodes import EpisodeCounts, EpisodeOutcome
from training.validation.confidence_intervals import Estimate, Metrics, rate_interval, share_interval

# Each length's name in the figures, and the least and the most seconds.
LENGTHS = {"3_to_6_s": (3, 6), "6_to_15_s": (6, 15), "over_15_s": (15, math.inf)}


def _share(hits: int, total: int) -> Estimate:
    return Estimate(hits / total, *share_interval(hits, total)) if total else Estimate(None)


def _median_delay(outcomes: Sequence[EpisodeOutcome]) -> Estimate:
    delays_s = [outcome.delay_s for outcome in outcomes if outcome.delay_s is not None]
    return Estimate(float(np.median(delays_s)) if delays_s else None)


def hourly_rate(alerts: int, wake_s: int) -> Estimate:
    hours = wake_s / 3600
    return Estimate(alerts / hours, *rate_interval(alerts, hours)) if hours else Estimate(None)


def episode_metrics(recordings: Sequence[EpisodeCounts]) -> Metrics:
    outcomes = [outcome for recording in recordings for outcome in recording.outcomes]
    false_alerts = [alert for recording in recordings for alert in recording.false_alerts]
    wake_s = sum(recording.wake_s for recording in recordings)
    caught = sum(outcome.cause is not None for outcome in outcomes)
    counts = {
        "episodes": len(outcomes),
        "episodes_caught": caught,
        "episodes_wake_s": wake_s,
        "false_alerts": len(false_alerts),
        "wake_s": wake_s,
    }
    figures = {
        "episodes_caught_share": _share(caught, len(outcomes)),
        "episodes_median_delay_s": _median_delay(outcomes),
        "episodes_false_alerts_per_hour": hourly_rate(len(false_alerts), wake_s),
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
