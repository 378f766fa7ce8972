"""What a recording keeps of its drive besides the EEG: the model, the sensitivity, and all that the driver did.

The header names the model by its digest, and a copy of the model lies beside the recording. The rest are annotations.
"""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np

from edge.base.errors import InputError, warn
from edge.decision.alarm_policy import Action
from edge.decision.events import Cause, Event, EventKind
from edge.decision.eyes import BlinkSize
from edge.decision.run import DriverAction
from edge.models.model import Model
from edge.models.operating_points import Sensitivity, SensitivityName
from edge.models.storage import bundled_names, load_model
from edge.sources.recording import Recording

ANSWER = "answer"
EYE_CHECK = "eye check"
EYES_SHUT = "eyes shut"  # Follows an alert that the eyes raised.
POLICY_VERSION = 2  # A header that names none is of version 1, in which nothing was judged during a break.
_LEVELS = "|".join(Sensitivity)
_SETTINGS = re.compile(rf"nodoff model=([0-9a-f]+) sensitivity=({_LEVELS})(?: policy=(\d+))?")
_BLINK = re.compile(r"blink size=(-?[\d.]+(?:e[-+]\d\d)?) height=(-?[\d.]+(?:e[-+]\d\d)?)")
_ACTIONS: dict[str, Action | SensitivityName] = {
    ANSWER: Action.ANSWER,
    EYE_CHECK: Action.EYE_CHECK,
    EventKind.BREAK: Action.BREAK,
    EventKind.RESUME: Action.RESUME,
    **{f"{EventKind.SENSITIVITY} {level}": level.value for level in Sensitivity},
}


def model_digest(model: Model) -> str:
    """A digest of the name, the inputs' means and the thresholds, which outlives a change of the file's format."""
    task = model.require_detection()
    rules = [(rule.on, rule.off, rule.rise, rule.fall) for rule in task.rules.values()]
    eyes = list(task.eyes.thresholds.values()) if task.eyes else []
    content = np.concatenate([model.mean, np.ravel(rules), eyes]).astype("<f4").tobytes()
    return hashlib.sha256(model.name.encode(errors="replace") + content).hexdigest()[:12]


def model_path(recording: Path) -> Path:
    return recording.with_suffix(".model.json")


def header_text(model: Model, sensitivity: str) -> str:
    return f"nodoff model={model_digest(model)} sensitivity={sensitivity} policy={POLICY_VERSION}"


def blink_label(blink: BlinkSize) -> str:
    return f"blink size={blink.size:g} height={blink.height:g}"


def labels_of(event: Event) -> list[str]:
    """The texts that stand for a change, in a recording and in the marker stream."""
    if event.kind is EventKind.WINDOW:
        return []
    labels = [f"{event.kind} {event.sensitivity}" if event.sensitivity else str(event.kind)]
    if event.cause is Cause.EYES:
        labels.append(EYES_SHUT)
    if event.delay_s is not None:
        labels.append(f"{ANSWER} {event.delay_s:.1f} s")
    if event.advice:
        labels.append("rest advised")
    return labels


@dataclass(frozen=True)
class DriveLog:
    """A drive's settings at its start, and what its driver did, in order. Any other recording has an empty log."""

    digest: str | None = None
    sensitivity: SensitivityName | None = None
    actions: tuple[DriverAction, ...] = ()

    @property
    def answers_and_breaks(self) -> tuple[DriverAction, ...]:
        """All but the changes of sensitivity."""
        return tuple(done for done in self.actions if not isinstance(done.action, str))


def read_drive_log(recording: Recording) -> DriveLog:
    settings = _SETTINGS.search(recording.origin)
    if not settings:
        return DriveLog()
    meanings = _ACTIONS if settings[3] else _ACTIONS | {EventKind.BREAK: Action.UNWATCHED_BREAK}
    actions = []
    for note in recording.annotations():
        label = re.sub(r" [\d.]+ s$", "", note.text)  # An answer's label ends in its delay.
        if label in meanings:
            actions.append(DriverAction(note.onset_s, meanings[label]))
        elif blink := _BLINK.fullmatch(label):
            with suppress(ValueError):
                actions.append(DriverAction(note.onset_s, BlinkSize(float(blink[1]), float(blink[2]))))
    return DriveLog(settings[1], cast(SensitivityName, settings[2]), tuple(actions))


def eyes_alerts_s(recording: Recording) -> list[float]:
    """When the eyes raised an alert on a recorded drive."""
    return [note.onset_s for note in recording.annotations() if note.text == EYES_SHUT]


def recorded_model(recording: Recording, log: DriveLog) -> Model | None:
    """The drive's model: the copy beside it, or else a bundled one that is the same."""
    if log.digest is None:
        return None
    beside = model_path(recording.path or Path(recording.name))
    sources: list[Path | str] = [beside, *bundled_names()]
    for source in sources:
        with suppress(InputError):
            if model_digest(model := load_model(source)) == log.digest:
                return model
    problem = f"the drive's model, {beside.name}, is missing or changed, so these alerts may differ from the drive's"
    warn(problem)
    return None
