"""Keeps a process running that sends a BrainFlow board's EEG as an LSL stream. Its crash is only a lost signal."""

import json
import os
import subprocess
import threading
from contextlib import suppress
from dataclasses import asdict

from edge.base.errors import InputError
from edge.base.notices import Notify, warning
from edge.base.processes import kill_with_children, start_helper
from edge.sources.streams.board_sender import RELEASE_S, Report
from edge.sources.streams.boards import Board, board_ids

RETRY_S = 1.0


class BoardBridge:
    """`notify` hears of each change in the connection."""

    def __init__(self, board: Board, network: bool, notify: Notify) -> None:
        maker = next(name for name, number in board_ids().items() if number == board.layout)
        maker = f"OpenBCI-{maker}" if maker.startswith(("cyton", "ganglion")) else maker  # So that it is recognised.
        self.stream_name = f"{maker}-{os.getpid()}"
        self.notify = notify
        self._name = board.name
        self._arguments = [json.dumps(asdict(board)), self.stream_name, "network" if network else ""]
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = threading.Event()
        self._lock = threading.Lock()
        self._said: Report | None = None
        self._refusal: str | None = None
        self._thread = threading.Thread(target=self._supervise, name="the board's bridge", daemon=True)
        self._thread.start()

    def _tell(self, news: Report) -> None:
        if news.hopeless and self._said is None:
            self._refusal = news.trouble
        elif news != self._said:
            self._said = news
            if news.trouble:
                self.notify(warning(f"the board {self._name} {news.trouble}", "trying again"))
            else:
                self.notify(f"the board {self._name} is connected")

    def _supervise(self) -> None:
        while True:
            with self._lock:
                if self._closed.is_set() or self._refusal:
                    return
                process = start_helper("edge.sources.streams.board_sender", self._arguments, subprocess.PIPE)
                self._process = process
            news = Report()
            with process:
                for line in process.stdout or ():
                    news = Report(*json.loads(line))
                    self._tell(news)
            if not news.trouble and not self._closed.is_set():
                self._tell(Report("has lost its driver, which crashed"))
            self._closed.wait(RETRY_S)

    def check(self) -> None:
        """Raise InputError if the board cannot be opened as it was given, so that trying again is pointless."""
        if self._refusal:
            raise InputError(f"the board {self._name} {self._refusal}")

    def close(self) -> None:
        with self._lock:
            self._closed.set()
        if (process := self._process) and process.stdin:
            with suppress(OSError):
                process.stdin.close()
            try:
                process.wait(RELEASE_S + 1)
            except subprocess.TimeoutExpired:
                kill_with_children(process)
        self._thread.join(RELEASE_S)
