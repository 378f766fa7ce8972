"""Hands each update to every output through that output's own thread and queue."""

import math
import queue
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from edge.base.arrays import Floats
from edge.base.notices import Notice, warning
from edge.decision.alarm_status import AlarmStatus
from edge.decision.detector import Contact
from edge.decision.events import Event
from edge.decision.lid_report import LidReport
from edge.personal.eye_check import Step

HANG_S = 5.0
HANG_MEMORY_S = 60.0  # An output that has worked for this long is reported anew when it hangs again.
MAX_QUEUED = 4000


@dataclass(frozen=True)
class Update:
    """One turn of the loop. A turn that decided or changed anything has a `status`, `contacts` and their `traces`."""

    samples: Floats
    events: Sequence[Event] = ()
    status: AlarmStatus | None = None
    traces: Floats | None = None
    contacts: Sequence[Contact] = ()
    notices: Sequence[Notice] = ()
    lids: LidReport | None = None  # Where the eyes are watched.
    eye_check: Step | None = None


class Output(ABC):
    """Any exception from `handle` stops this output alone. `vital` ones are missed loudly."""

    name: str
    vital = False
    wants_samples = False

    @property
    def busy_since(self) -> float | None:
        """When the work began that the output is doing in a thread of its own, if it is doing any."""
        return None

    @abstractmethod
    def handle(self, update: Update) -> None: ...

    def close(self) -> None:  # noqa: B027 - most outputs have nothing to release.
        """Finish, in the output's own thread. It is called after a failure too."""


class ReaderGone(Exception):
    """Raised by an output to end the whole run cleanly, as when a pipe is closed."""


class _Worker(threading.Thread):
    def __init__(self, output: Output, dispatcher: "Dispatcher") -> None:
        super().__init__(name=output.name, daemon=True)
        self.output = output
        self._dispatcher = dispatcher
        self.updates: queue.SimpleQueue[Update | None] = queue.SimpleQueue()
        self.busy_since: float | None = None
        self.stopped = False
        self._hung_at = -math.inf

    def stop(self, cause: str) -> None:
        if not self.stopped:
            self.stopped = True
            self._report(f"has stopped: {cause}")

    def _report(self, trouble: str) -> None:
        self._dispatcher.notify(warning(f"{self.output.name} {trouble}", "monitoring goes on", loud=self.output.vital))

    def report_hanging(self) -> None:
        now = time.monotonic()
        if not self.hangs:
            return
        if now - self._hung_at > HANG_MEMORY_S:
            self._report("hangs")
        self._hung_at = now

    def offer(self, update: Update) -> None:
        has_news = update.status or update.events or update.notices
        if self.updates.qsize() >= MAX_QUEUED:
            self.stop("it has fallen too far behind")
        elif has_news or (self.output.wants_samples and len(update.samples)):
            self.updates.put(update)

    def run(self) -> None:
        while True:
            update = self.updates.get()
            self.busy_since = time.monotonic()
            try:
                if update is None or self.stopped:
                    return self.output.close()
                self.output.handle(update)
            except ReaderGone:
                self._dispatcher.reader_gone = True
                self.stopped = True
            except Exception as error:  # Whatever an output does, the driver's alarm must go on.
                closing = update is None or self.stopped
                self.stop(getattr(error, "strerror", None) or str(error) or type(error).__name__)
                if closing:
                    return None
                self.updates.put(None)
            self.busy_since = None

    @property
    def hangs(self) -> bool:
        starts = (self.busy_since, self.output.busy_since)
        return any(since is not None and time.monotonic() - since > HANG_S for since in starts)


class Dispatcher:
    """Never waits for an output, until it is closed."""

    def __init__(self) -> None:
        self._workers: list[_Worker] = []
        self._notices: queue.SimpleQueue[Notice] = queue.SimpleQueue()
        self.reader_gone = False

    def add(self, output: Output) -> None:
        self._workers.append(_Worker(output, self))
        self._workers[-1].start()

    def notify(self, notice: Notice | str) -> None:
        """Queue a notice for the next update. Any thread may call this."""
        self._notices.put(Notice(notice) if isinstance(notice, str) else notice)

    def warn(self, notice: Notice) -> None:
        """Queue a notice that is also sounded."""
        self.notify(replace(notice, loud=True))

    def take_notices(self) -> list[Notice]:
        return [self._notices.get() for _ in range(self._notices.qsize())]

    def send(self, update: Update) -> None:
        if not self._notices.empty():
            update = replace(update, notices=self.take_notices())
        for worker in self._workers:
            if not worker.stopped:
                worker.report_hanging()
                worker.offer(update)

    def close(self) -> list[Notice]:
        """Let every output finish unless it hangs, and drop it. Returns the notices that no output has shown."""
        self.send(Update(np.empty(0)))
        for worker in self._workers:
            worker.updates.put(None)
        for worker in self._workers:
            while worker.is_alive() and not worker.hangs:
                worker.join(0.05)
            if worker.is_alive():
                self.notify(warning(f"{worker.output.name} hung, and did not finish"))
        self._workers = []
        return self.take_notices()
