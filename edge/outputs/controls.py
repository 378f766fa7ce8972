"""Carries what the driver does, from any thread, to the loop that owns the detector."""

import queue
import threading
from collections.abc import Callable, Iterator
from typing import TypeAlias

from edge.decision.detector import Detector
from edge.decision.events import Event

Request: TypeAlias = Callable[[Detector], list[Event]]


class Controls:
    """`ended` is set when the driver has asked for the drive to end."""

    def __init__(self) -> None:
        self._requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
        self.ended = threading.Event()

    def request(self, action: Request) -> None:
        self._requests.put(action)

    def answer(self) -> None:
        self.request(Detector.acknowledge)

    def toggle_break(self) -> None:
        self.request(lambda detector: detector.resume() if detector.status.on_break else detector.start_break())

    def take(self) -> Iterator[Request]:
        for _ in range(self._requests.qsize()):
            yield self._requests.get()
