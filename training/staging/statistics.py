"""The usual summary of a night's sleep."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from training.staging.staged_night import StagedNight


@dataclass(frozen=True)
class SleepStatistics:
    """Times are in minutes. Efficiency is sleep over staged time; epochs with no signal are neither sleep nor wake."""

    recording_min: float
    no_signal_min: float
    onset_latency_min: float | None
    total_sleep_min: float
    efficiency: float | None
    wake_after_onset_min: float
    stage_min: Mapping[str, float]
    rem_latency_min: float | None
    confidence: float | None


def sleep_statistics(night: StagedNight) -> SleepStatistics:
    """Latency runs from the start to the first sleep, and REM's from there. Wake after onset ends at the last sleep."""
    epochs = night.epochs
    epoch_min = night.epoch_s / 60
    sleep = np.flatnonzero(epochs > 0)
    staged = int((epochs >= 0).sum())
    rem = np.flatnonzero(np.array(night.stages) == "REM")
    return SleepStatistics(
        recording_min=len(epochs) * epoch_min,
        no_signal_min=(len(epochs) - staged) * epoch_min,
        onset_latency_min=float(sleep[0] * epoch_min) if len(sleep) else None,
        total_sleep_min=len(sleep) * epoch_min,
        efficiency=len(sleep) / staged if staged else None,
        wake_after_onset_min=float((epochs[sleep[0] : sleep[-1]] == 0).sum() * epoch_min) if len(sleep) else 0.0,
        stage_min={name: float((epochs == index).sum() * epoch_min) for index, name in enumerate(night.classes)},
        rem_latency_min=float((rem[0] - sleep[0]) * epoch_min) if len(rem) and len(sleep) else None,
        confidence=float(night.confidence[epochs >= 0].mean()) if staged else None,
    )
