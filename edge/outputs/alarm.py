"""Keeps one alarm device sounding what the alarm policy says."""

import threading
import time
from collections.abc import Callable

from edge.base.notices import Notice, warning
from edge.decision.alarm_status import AlarmStatus
from edge.decision.events import EventKind
from edge.devices.patterns import (
    ALERT_PATTERNS,
    CHIME_PATTERN,
    FAULT_PATTERN,
    READY_PATTERN,
    REMINDER_PATTERN,
    AlarmDevice,
    Pattern,
)
from edge.outputs.dispatch import Output, Update

RETRY_S = 1.0


class Alarm(Output):
    """Plays in a thread of its own. A device that fails is told of through `warn`, which the other devices sound."""

    vital = True

    def __init__(self, device: AlarmDevice, warn: Callable[[Notice], None], chimes: bool = True) -> None:
        self.name = device.name
        self._device = device
        self._warn = warn
        self._chimes = chimes
        self._changed = threading.Condition()
        self._status = AlarmStatus()
        self._ready = False
        self._failing = False
        self._closed = False
        self._owed: Pattern | None = None  # Even a change that is over at once is heard once.
        self._playing_since: float | None = None
        self._thread = threading.Thread(target=self._sound, name=device.name, daemon=True)
        self._thread.start()

    @property
    def busy_since(self) -> float | None:
        return self._playing_since

    def _news(self, update: Update, before: AlarmStatus) -> Pattern | None:
        """The gravest thing in the update that is heard once."""
        status = self._status
        kinds = {event.kind for event in update.events}
        self._ready &= EventKind.RESUME not in kinds
        became_ready = not self._ready and any(event.p is not None for event in update.events)
        self._ready |= became_ready
        if EventKind.ALERT in kinds:
            return ALERT_PATTERNS[0]
        if any(notice.prompt for notice in update.notices):
            return READY_PATTERN
        if status.on_break:
            return REMINDER_PATTERN if status.reminders > before.reminders else None
        if any(notice.loud for notice in update.notices):
            return FAULT_PATTERN
        if status.audible_faults > before.audible_faults and not status.quieted:
            return FAULT_PATTERN
        if self._chimes and status.chimes + status.advice_count > before.chimes + before.advice_count:
            return CHIME_PATTERN
        return READY_PATTERN if became_ready else None

    def handle(self, update: Update) -> None:
        with self._changed:
            before = self._status
            self._status = update.status or self._status
            answered = any(event.delay_s is not None for event in update.events)
            if answered or self._status.on_break > before.on_break or self._status.quieted > before.quieted:
                self._owed = None
            news = self._news(update, before)
            self._owed = news if news in (ALERT_PATTERNS[0], FAULT_PATTERN) else self._owed or news
            if self._owed or self._status != before:
                self._changed.notify()

    def _next(self) -> Pattern | None:
        """Wait for something to sound. None once the alarm is closed."""
        with self._changed:
            while True:
                if self._owed:
                    pattern = self._owed
                    self._owed = None
                    return pattern
                if self._closed:
                    return None
                if self._status.alarm:
                    return ALERT_PATTERNS[self._status.urgency]
                if self._status.fault_sounds and not (self._status.quieted or self._status.on_break):
                    return FAULT_PATTERN
                self._changed.wait()

    def _sound(self) -> None:
        while pattern := self._next():
            self._playing_since = time.monotonic()
            try:
                self._device.play(pattern)
                self._failing = False
            except Exception as error:  # A device may come back, so keep trying.
                if not self._failing:
                    self._warn(warning(f"{self.name} failed: {error}", "monitoring goes on"))
                self._failing = True
                time.sleep(RETRY_S)
            self._playing_since = None

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(3)
        self._device.close()
