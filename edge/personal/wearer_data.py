"""What one wearer's recordings show: the detector's probabilities, beside the time known to be wake or sleep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from edge.base.arrays import Flags, Floats, Integers, spans
from edge.decision.detector import Detector, suited_to
from edge.decision.events import EventKind
from edge.decision.run import run_detector
from edge.drives.drive_log import eyes_alerts_s, read_drive_log
from edge.drives.marks import read_marks
from edge.features.extraction import extract
from edge.features.sets import LIVE_SETS
from edge.models.model import Model
from edge.models.operating_points import AlertRule
from edge.scoring.alert_counting import AlertCounts, count_answered
from edge.scoring.answered_run import AnsweredRun, run_answered
from edge.scoring.labels import ONSET_S, SLEEP, UNSCORED, WAKE, Labels, within
from edge.scoring.simulated_driver import PolicyTrace, run_policy
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions, Selection

AROUND_ALERT_S = 180  # A doze may have begun this long before its alert, and may linger as long after it.
SAME_ALERT_S = 30
VOUCHED_S = 90

SLOW_BANDS = slice(0, 3)
FAST_BANDS = slice(7, 10)
SHAKEN_DECADES = 0.5
QUIETER_DECADES = 0.15
SHAKEN_S = 10


@dataclass(frozen=True, eq=False)
class WearerRecord:
    """One recording. Alerts in its `charged` seconds are false.

    Alerts are left out if they are `unmarked`, or `disbelieved`: marked false although a long sleep seems to follow.
    """

    p: Floats
    scored: Labels
    charged: Flags
    unmarked: int = 0
    disbelieved: int = 0

    @classmethod
    def scored_as(cls, p: Floats, scored: Labels) -> "WearerRecord":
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


def eyes_alone(recording: Recording, model: Model, awake: Flags) -> AnsweredRun | None:
    """A run in which the EEG raises no alert. None if the eyes cannot be seen."""
    task = model.require_detection()
    deaf = {level: replace(rule, on=1.0, rise=600.0, fall=1.0) for level, rule in task.rules.items()}
    selection = recording.select(suited_to(model, ChannelOptions(eyes=True)))
    detector = Detector(selection.rate_hz, replace(model, task=replace(task, rules=deaf)), channels=selection)
    return run_answered(recording, detector, awake) if detector.watches_eyes else None


def shaken_seconds(recording: Recording, selection: Selection) -> Flags:
    """Those in which the slow waves are far above their usual size with no loss of fast ones, as on a rough road."""
    windows = extract(recording.blocks(selection), selection.rate_hz, LIVE_SETS["bands"], selection.in_microvolts)
    known = np.isfinite(windows.features[:, 0])
    if not known.any():
        return known
    slow = windows.features[:, SLOW_BANDS].mean(axis=1)
    fast = windows.features[:, FAST_BANDS].mean(axis=1)
    loud = slow > np.percentile(slow[known], 25) + SHAKEN_DECADES
    shaken = loud & (fast > np.median(fast[known]) - QUIETER_DECADES)
    lasting = np.convolve(shaken, np.ones(SHAKEN_S), "full")[: len(shaken)] >= SHAKEN_S  # A blink is over sooner.
    return within(lasting, SAME_ALERT_S, SHAKEN_S)


def _is_believable(sleepy_s: Integers, false_s: Sequence[float]) -> bool:
    """A mark vouches for the time around its alert, and not for a long sleep that the alert began."""
    distances_s = np.abs(sleepy_s[:, None] - np.array(false_s)).min(axis=1)
    return bool((distances_s > VOUCHED_S).sum() <= ONSET_S)


def drive_record(
    p: Floats, rule: AlertRule, alerts_s: Sequence[float], marks: Mapping[float, bool], shaken: Flags | None = None
) -> WearerRecord:
    """A drive is wake, except around its alerts. Of those, only one that was marked false is wake.

    `alerts_s` are the alerts that sounded on the drive. Those that `rule` would have raised count as well. Alerts in
    `shaken` seconds are the road's doing, and no reason for a higher threshold.
    """
    stages = np.full(len(p), WAKE, np.int8)
    alarms = run_policy(rule, p).alarms.copy()
    for t in (*alerts_s, *marks):
        alarms[max(int(t) - 1, 0) : int(t)] = True
    false_s = [t for t, is_true in marks.items() if not is_true]
    doubtful_s = [t for t in alerts_s if all(abs(t - other) >= 1 for other in false_s)]
    unmarked = 0
    disbelieved = 0
    for start, end in spans(alarms).tolist():
        nearby_s = [t for t in marks if start - SAME_ALERT_S <= t <= end + SAME_ALERT_S]
        vouching_s = [t for t in nearby_s if t in false_s]
        inside_s = [t for t in doubtful_s if start < t <= end]
        if not vouching_s:
            unmarked += not nearby_s
        elif not _is_believable(start + np.flatnonzero(p[start:end] >= rule.on), vouching_s):
            disbelieved += 1
        elif inside_s:
            start = int(inside_s[0])
            unmarked += sum(t not in marks for t in inside_s)
        else:
            continue
        stages[max(start - AROUND_ALERT_S, 0) : end + AROUND_ALERT_S] = UNSCORED
    for t in (int(t) for t, is_true in marks.items() if is_true):
        stages[max(t - ONSET_S // 2, 0) : t + ONSET_S // 2] = SLEEP
    charged = stages == WAKE
    if shaken is not None:
        charged &= ~shaken
    return WearerRecord(p, Labels.from_seconds(stages, behavioural=True), charged, unmarked, disbelieved)


def unlabelled_record(recording: Recording, selection: Selection, model: Model) -> WearerRecord:
    """From a recording with no hypnogram, by its alerts and their marks if it is a drive.

    The eyes' alerts are no lesson for the EEG's thresholds: a false one is plain wake, and the rest are left out.
    """
    notes = recording.annotations() if "nodoff" in recording.origin else ()
    by_eyes_s = eyes_alerts_s(recording)
    marks = read_marks(recording)
    alerts_s = [note.onset_s for note in notes if note.text == EventKind.ALERT]
    alerts_s = [t for t in alerts_s if t not in by_eyes_s or marks.get(t) is not False]
    marks = {t: is_true for t, is_true in marks.items() if t not in by_eyes_s}
    p = window_probabilities(recording, selection, model)
    rule = model.require_detection().rule("normal")
    return drive_record(p, rule, alerts_s, marks, shaken_seconds(recording, selection))
