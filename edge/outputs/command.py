"""Runs the user's command when something changes."""

import os
import subprocess
import threading
import time
from collections.abc import Collection, Mapping
from contextlib import suppress

from edge.base.notices import Notify, warning
from edge.base.processes import kill_with_children
from edge.decision.events import Event, EventKind
from edge.outputs.dispatch import HANG_S, Output, Update
from edge.outputs.lines import STDERR

TIMEOUT_S = 30.0
LAST_CHANCE_S = 2.0
MAX_RUNNING = 8


class Command(Output):
    """The event reaches the command in environment variables alone, so no text of ours is ever run."""

    def __init__(
        self,
        flag: str,
        command: str,
        kinds: Collection[EventKind],
        context: Mapping[str, str],
        notify: Notify,
    ) -> None:
        self.name = f"the {flag} command"
        self._command = command
        self._kinds = kinds
        self._context = context
        self._notify = notify
        self._running: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []

    def handle(self, update: Update) -> None:
        self._running = [(process, watcher) for process, watcher in self._running if watcher.is_alive()]
        for event in update.events:
            if event.kind in self._kinds:
                self._start(event)

    def _start(self, event: Event) -> None:
        if len(self._running) >= MAX_RUNNING:
            kill_with_children(self._running.pop(0)[0])
        p = "" if event.p is None else f"{event.p:.4f}"
        values = {
            "KIND": event.kind,
            "T": f"{event.t:.0f}",
            "STATE": event.state,
            "P": p,
            "REASON": event.reason or "",
            "DELAY": "" if event.delay_s is None else f"{event.delay_s:.1f}",
            "CAUSE": event.cause or "",
            "ADVICE": event.advice or "",
            "SENSITIVITY": event.sensitivity or "",
        }
        environment = os.environ | {f"NODOFF_{name}": str(value) for name, value in {**values, **self._context}.items()}
        # Its output goes to standard error, which keeps --jsonl clean.
        process = subprocess.Popen(
            self._command,
            shell=True,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=STDERR,
            start_new_session=True,
        )
        watcher = threading.Thread(target=self._watch, args=(process,), daemon=True)
        watcher.start()
        self._running.append((process, watcher))

    def _watch(self, process: subprocess.Popen[bytes]) -> None:
        for wait_s in (HANG_S, TIMEOUT_S - HANG_S):
            with suppress(subprocess.TimeoutExpired):
                if process.wait(wait_s) > 0:
                    self._notify(warning(f"{self.name} failed with exit code {process.returncode}"))
                return
            if wait_s == HANG_S:
                self._notify(
                    warning(f"{self.name} is still running after {HANG_S:g} s, and is ended at {TIMEOUT_S:g} s")
                )
        kill_with_children(process)

    def close(self) -> None:
        deadline = time.monotonic() + LAST_CHANCE_S
        for process, watcher in self._running:
            watcher.join(max(0.0, deadline - time.monotonic()))
            if watcher.is_alive():
                self._notify(warning(f"{self.name} had not finished, and was ended"))
                kill_with_children(process)
