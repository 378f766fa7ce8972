"""The alarm of a trial."""

import numpy as np

from edge.decision.alarm_policy import ESCALATE_S, TOP_URGENCY
from edge.decision.alarm_status import AlarmStatus
from edge.outputs.alarm import Alarm
from edge.outputs.dispatch import Output, Update
from edge.personal.osler import Osler, Phase


class WakingAlarm(Output):
    """An alarm that hears nothing of the detector, and sounds only to wake the wearer."""

    def __init__(self, alarm: Alarm, osler: Osler) -> None:
        self.name = alarm.name
        self._alarm = alarm
        self._osler = osler
        self._sounded_s = 0

    def handle(self, update: Update) -> None:
        waking = self._osler.phase is Phase.WAKING
        if not waking:
            self._sounded_s = 0
        elif update.status:
            self._sounded_s += 1
        status = AlarmStatus(waking, min(self._sounded_s // ESCALATE_S, TOP_URGENCY))
        self._alarm.handle(Update(np.empty(0), status=status))

    def close(self) -> None:
        self._alarm.close()
