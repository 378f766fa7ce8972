"""What one run of the detector caught, missed and raised falsely, by a scorer's stages."""

from dataclasses import dataclass

import numpy as np

from edge.base.text import clock, counted
from edge.decision.alarm_policy import NO_SIGNAL
from edge.decision.events import Cause
from edge.decision.run import Run
from edge.drives.drive_log import read_drive_log
from edge.personal.trial_files import hypnogram_path
from edge.scoring.alert_counting import count_unanswered
from edge.scoring.labels import Labels

LISTED = 12


def _outcome(delay_s: float | None) -> str:
    if delay_s is None:
        return "missed"
    return f"caught after {delay_s:.0f} s" if delay_s else "the alarm was on already"


@dataclass(frozen=True)
class Verdict:
    """`delays_s` has each onset's delay, by its time: 0 if the alarm was on already, and None if it was missed."""

    delays_s: dict[float, float | None]
    false_alerts_s: list[float]
    wake_s: int
    wake_in_alarm_s: int
    eyes_alerts: int = 0  # A hypnogram says nothing of the eyes, so these are counted apart.

    def onsets(self) -> list[tuple[float, str]]:
        return [(onset_s, f"sleep onset: {_outcome(delay_s)}") for onset_s, delay_s in self.delays_s.items()]

    def outcomes(self) -> list[tuple[float, str]]:
        return sorted(self.onsets() + [(time_s, "false alert") for time_s in self.false_alerts_s])

    def sentence(self) -> str:
        caught = sum(delay is not None for delay in self.delays_s.values())
        false = len(self.false_alerts_s)
        onsets = f"{caught} of {len(self.delays_s)} sleep onsets caught" if self.delays_s else "no sleep onset to catch"
        if early := list(self.delays_s.values()).count(0):
            onsets += f" ({early} by an alarm that was on already)"
        alerts = f"{counted(false, 'false alert')} in {clock(self.wake_s)} of wake"
        if self.wake_s:
            alerts += f", {100 * self.wake_in_alarm_s / self.wake_s:.1f} % of it in alarm"
        sentence = f"Against the hypnogram: {onsets}; {alerts}."
        if self.eyes_alerts:
            sentence += f" Apart from these, the eyes raised {counted(self.eyes_alerts, 'alert')}."
        return sentence

    def __str__(self) -> str:
        lines = [f"  {clock(time_s)}  {what}" for time_s, what in self.outcomes()]
        if len(lines) > LISTED:
            lines[LISTED:] = [f"  and {len(lines) - LISTED} more, which --report lists"]
        return "\n".join([self.sentence(), *lines])


def judge_run(run: Run, hypnogram: Labels) -> Verdict:
    is_trial = run.recording.path is not None and hypnogram_path(run.recording.path).exists()
    is_trial &= read_drive_log(run.recording).digest is not None
    scored = hypnogram.over(len(run.packed), behavioural=is_trial)
    alarms = run.alarms & ~run.by_eyes
    counts = count_unanswered(scored, alarms, run.states != NO_SIGNAL)
    wake = scored.wake
    delays = {
        float(row): None if np.isnan(delay) else float(delay)
        for row, delay in zip(counts.onsets, counts.delays_s, strict=True)
    }
    eyes_alerts = sum(event.cause is Cause.EYES for event in run.changes())
    return Verdict(
        delays, (counts.false_alerts + 1.0).tolist(), int(wake.sum()), int((wake & alarms).sum()), eyes_alerts
    )
