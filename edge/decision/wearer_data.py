"""What one wearer's recordings show: the detector's probabilities, beside the time known to be wake or sleep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.decision.alert_counting import (
    ONSET_S,
    SLEEP,
    UNSCORED,
    WAKE,
    AlertCounts,
    BehaviouralSeconds,
    ScoredSeconds,
    count_answered,
)
from edge.decision.detector import Detector
from edge.decision.drive_log import read_drive_log
from edge.decision.run import run_detector
from edge.decision.simulated_driver import PolicyTrace, run_policy
from edge.models.model import Model
from edge.models.operating_points import AlertRule
from edge.sources.recording import Recording
from edge.sources.selection import Selection

AROUND_ALERT_S = 180  # A doze may have begun this long before its alert, and may linger as long after it.
SAME_ALERT_S = 30


@dataclass(frozen=True, eq=False)
class WearerRecord:
    """One recording. Alerts in its `charged` seconds are false. `unmarked` counts the alerts that were left out."""

    p: Floats
    scored: ScoredSeconds
    charged: Flags
    unmarked: int = 0

    @classmethod
    def scored_as(cls, p: Floats, scored: ScoredSeconds) -> "WearerRecord":
        return cls(p, scored, scored.clear_wake)

    @property
    def wake_s(self) -> int:
        return int((self.charged & np.isfinite(self.p)).sum())

    def run(self, rule: AlertRule) -> PolicyTrace:
        return run_policy(rule, self.p, self.scored.wake)

    def count(self, rule: AlertRule) -> AlertCounts:
        return count_answered(self.scored, self.run(rule), self.charged)


def window_probabilities(recording: Recording, selection: Selection, model: Model) -> Floats:
    """Each second's probability of sleep before smoothing, with NaN where there is no signal, and in breaks."""
    task = model.require_detection()
    rules = {level: replace(rule, smoothing_s=0) for level, rule in task.rules.items()}
    detector = Detector(selection.rate_hz, replace(model, task=replace(task, rules=rules)), channels=selection)
    return run_detector(recording, detector, read_drive_log(recording).answers_and_breaks).p


def _spells(flags: Flags) -> Integers:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def drive_record(p: Floats, rule: AlertRule, alerts_s: Sequence[float], marks: Mapping[float, bool]) -> WearerRecord:
    """A drive is wake, except around its alerts. Of those, only one that was marked false is wake.

    `alerts_s` are the alerts that sounded on the drive. Those that `rule` would have raised count as well.
    """
    stages, unmarked = np.full(len(p), WAKE, np.int8), 0
    alarms = run_policy(rule, p).alarms.copy()
    for t in (*alerts_s, *marks):
        alarms[max(int(t) - 1, 0) : int(t)] = True
    false_s = [t for t, is_true in marks.items() if not is_true]
    doubtful_s = [t for t in alerts_s if all(abs(t - other) >= 1 for other in false_s)]
    for start, end in _spells(alarms).tolist():
        inside = [t for t in doubtful_s if start < t <= end]
        if not any(start - SAME_ALERT_S <= t <= end + SAME_ALERT_S for t in false_s):
            stages[max(start - AROUND_ALERT_S, 0) : end + AROUND_ALERT_S] = UNSCORED
            unmarked += not any(start - SAME_ALERT_S <= t <= end + SAME_ALERT_S for t in marks)
        elif inside:
            stages[max(int(inside[0]) - AROUND_ALERT_S, 0) : end + AROUND_ALERT_S] = UNSCORED
            unmarked += sum(t not in marks for t in inside)
    for t in (int(t) for t, is_true in marks.items() if is_true):
        stages[max(t - ONSET_S // 2, 0) : t + ONSET_S // 2] = SLEEP
    return WearerRecord(p, BehaviouralSeconds(stages), stages == WAKE, unmarked)
