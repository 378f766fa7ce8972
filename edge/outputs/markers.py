"""Publishes alerts and faults as an LSL marker stream, for other tools."""

import os
import time

from edge.drives.drive_log import labels_of
from edge.outputs.dispatch import Output, Update
from edge.sources.streams.lsl import load_pylsl

LINGER_S = 0.5  # liblsl drops what it has not yet sent when an outlet closes.


class Markers(Output):
    """Each marker is a change's kind, such as `alert`. An answer's `clear` is followed by one like `answer 2.5 s`."""

    name = "the marker stream"

    def __init__(self, stream_name: str) -> None:
        pylsl = load_pylsl()
        info = pylsl.StreamInfo(
            stream_name, "Markers", 1, pylsl.IRREGULAR_RATE, "string", f"nodoff-markers-{os.getpid()}"
        )
        self._outlet = pylsl.StreamOutlet(info)

    def handle(self, update: Update) -> None:
        for event in update.events:
            for label in labels_of(event):
                self._outlet.push_sample([label])

    def close(self) -> None:
        """The outlet lasts as long as this object, so that it can serve a station's next drive."""
        if self._outlet.have_consumers():
            time.sleep(LINGER_S)
