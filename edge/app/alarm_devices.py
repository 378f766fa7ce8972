"""Opens a drive's speaker and buzzer, and tries them out."""

import math
from contextlib import closing

from edge.app.options import MonitorOptions
from edge.base.errors import InputError
from edge.decision.detector_setup import Notify
from edge.devices.buzzer import Buzzer
from edge.devices.patterns import (
    ALERT_PATTERNS,
    CHIME_PATTERN,
    FAULT_PATTERN,
    READY_PATTERN,
    REMINDER_PATTERN,
    STOPPED_PATTERN,
    AlarmDevice,
)
from edge.devices.speaker import Speaker


def open_devices(drive: MonitorOptions, warn: Notify, notify: Notify) -> list[AlarmDevice]:
    """A pin that cannot be used is refused only if there is no other device, and someone is there to read why."""
    devices: list[AlarmDevice] = [Speaker(notify)] if drive.sound else []
    if drive.gpio:
        buzzer = Buzzer(drive.gpio)
        devices.append(buzzer)
        try:
            buzzer.open()
        except InputError as error:
            if not drive.sound and drive.wait_s < math.inf:
                raise
            warn(f"warning: {error}; it will be tried again at each alarm")
    return devices


def test_alarm(drive: MonitorOptions, notify: Notify) -> None:
    """Play every pattern on the speaker and the buzzer."""
    devices = open_devices(drive, lambda _: None, notify)
    if not devices:
        raise InputError("with --no-sound and no --gpio, there is no alarm to test")
    patterns = {f"alert, urgency {level}": pattern for level, pattern in enumerate(ALERT_PATTERNS, 1)}
    patterns |= {"lost signal": FAULT_PATTERN, "nodoff has stopped": STOPPED_PATTERN, "ready": READY_PATTERN}
    patterns |= {"still on a break": REMINDER_PATTERN}
    patterns |= {"take a break": CHIME_PATTERN} if drive.chime else {}
    for device in devices:
        with closing(device):
            try:
                for name, pattern in patterns.items():
                    notify(f"{device.name}: {name}")
                    device.play(pattern)
            except InputError as error:
                notify(f"warning: {error}")
