"""A recorded drive."""

import nodoff
from edge.outputs.dispatch import Update
from edge.outputs.recorder import Recorder
from tests.support.signals import falling_asleep


def record_drive(folder):
    """Its first alert is answered, its second is not, and it ends in a break."""
    detector = nodoff.Detector(200, channels=["Cz"], unit="uV")
    recorder = Recorder(folder, detector, print)
    alerts_s = []
    for t, second in enumerate(falling_asleep().reshape(-1, 200, 1), 1):
        events = detector.push(second)
        alerts_s += [event.t for event in events if event.kind == "alert"]
        if alerts_s[:1] == [t - 2]:
            events += detector.acknowledge()
        elif t == 150:
            events += detector.start_break()
        recorder.handle(Update(second, events))
    recorder.close()
    return recorder.path, alerts_s
