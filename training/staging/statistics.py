"""The usual summary of a night's sleep."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from training.reports.tables import Table
from training.staging.stager import StagedNight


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

    def table(self) -> Table:
        def minutes(value: float | None) -> str:
            return "-" if value is None else f"{value:.1f} min"

        rows = [
            ["Recording", minutes(self.recording_min)],
            ["No signal", minutes(self.no_signal_min)],
            ["Sleep onset latency", minutes(self.onset_latency_min)],
            ["Total sleep time", minutes(self.total_sleep_min)],
            ["Sleep efficiency", "-" if self.efficiency is None else f"{100 * self.efficiency:.1f} %"],
            ["Wake after sleep onset", minutes(self.wake_after_onset_min)],
            *([f"Time in {name}", minutes(value)] for name, value in self.stage_min.items()),
        ]
        return Table("Sleep statistics", ["measure", "value"], rows)


def sleep_statistics(night: StagedNight) -> SleepStatistics:
    """Latency runs from the recording's start to the first sleep; wake after onset ends at the last sleep."""
    epochs, epoch_min = night.epochs, night.epoch_s / 60
    sleep, staged = np.flatnonzero(epochs > 0), int((epochs >= 0).sum())
    return SleepStatistics(
        recording_min=len(epochs) * epoch_min,
        no_signal_min=(len(epochs) - staged) * epoch_min,
        onset_latency_min=float(sleep[0] * epoch_min) if len(sleep) else None,
        total_sleep_min=len(sleep) * epoch_min,
        efficiency=len(sleep) / staged if staged else None,
        wake_after_onset_min=float((epochs[sleep[0] : sleep[-1]] == 0).sum() * epoch_min) if len(sleep) else 0.0,
        stage_min={name: float((epochs == index).sum() * epoch_min) for index, name in enumerate(night.classes)},
    )
