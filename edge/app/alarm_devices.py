"""Opens a drive's speaker and buzzer, and tries them out."""

from collections.abc import Callable
from contextlib import closing

from edge.app.options import MonitorOptions
from edge.base.errors import InputError
from edge.base.notices import Notice, Notify, warning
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


def open_devices(
    options: MonitorOptions, warn: Callable[[Notice], None], notify: Callable[[Notice], None]
) -> list[AlarmDevice]:
    """A pin that cannot be used is refused only if there is no other device, and someone is there to read why."""
    devices: list[AlarmDevice] = [Speaker(notify)] if options.sound else []
    if options.gpio:
        buzzer = Buzzer(options.gpio)
        devices.append(buzzer)
        try:
            buzzer.open()
        except InputError as error:
            if not options.sound and not options.is_unattended:
                raise
            warn(warning(str(error), "it will be tried again at each alarm"))
    return devices


def test_alarm(options: MonitorOptions, notify: Notify) -> None:
    """Play every pattern on the speaker and the buzzer."""
    devices = open_devices(options, lambda _: None, notify)
    if not devices:
        raise InputError("with --no-sound and no --gpio, there is no alarm to test")
    patterns = {f"alert, urgency {level}": pattern for level, pattern in enumerate(ALERT_PATTERNS, 1)}
    patterns["lost signal"] = FAULT_PATTERN
    patterns["nodoff has stopped"] = STOPPED_PATTERN
    patterns["ready"] = READY_PATTERN
    patterns["still on a break"] = REMINDER_PATTERN
    if options.chime:
        patterns["take a break"] = CHIME_PATTERN
    for device in devices:
        with closing(device):
            try:
                for name, pattern in patterns.items():
                    notify(f"{device.name}: {name}")
                    device.play(pattern)
            except InputError as error:
                notify(warning(str(error)))
