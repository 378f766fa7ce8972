"""Carries what the driver does, from any thread, to the loop that owns the detector."""

import queue
import threading
from collections.abc import Callable, Iterator
from typing import TypeAlias

from edge.decision.detector import Detector
from edge.decision.events import Event
from edge.personal.osler import Osler

Request: TypeAlias = Callable[[Detector], list[Event]]


class Controls:
    """`ended` is set when the driver has asked for the drive to end, and `check_eyes` for the eye check."""

    def __init__(self) -> None:
        self._requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
        self.ended = threading.Event()
        self.check_eyes = threading.Event()

    def request(self, action: Request) -> None:
        self._requests.put(action)

    def answer(self) -> None:
        self.request(Detector.acknowledge)

    def toggle_break(self) -> None:
        self.request(lambda detector: detector.resume() if detector.status.on_break else detector.start_break())

    def take(self) -> Iterator[Request]:
        for _ in range(self._requests.qsize()):
            yield self._requests.get()


class TrialControls(Controls):
    """Answers go to the light, and never to the detector. A page names itself with each, and with each light."""

    def __init__(self, osler: Osler) -> None:
        super().__init__()
        self._osler = osler
        self._pending: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()

    def answer(self) -> None:
        self._pending.put(self._osler.press)

    def answer_on(self, page: str) -> None:
        self._pending.put(lambda: self._osler.press(page))

    def confirm_shown(self, t: float, page: str) -> None:
        self._pending.put(lambda: self._osler.confirm_shown(t, page))

    def apply(self) -> None:
        for _ in range(self._pending.qsize()):
            self._pending.get()()
