"""The process that reads a BrainFlow board, and sends its EEG over LSL. Its reports are lines of JSON."""

import json
import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from edge.sources.channels import Channel
from edge.sources.streams.board_losses import loss_marker
from edge.sources.streams.boards import Board, load_brainflow
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.replay import open_outlet

POLL_S = 0.03
SILENT_S = 5.0
RELEASE_S = 9.0  # A Muse takes at least 4 s to let go, and one that is not released cannot be found again.
HUNG_S = 90.0  # A Bluetooth search can take a minute.
HOPELESS = ("INVALID_ARGUMENTS_ERROR", "UNSUPPORTED_BOARD_ERROR")


class Report(NamedTuple):
    """No `trouble` means connected. After a `hopeless` one, trying again is pointless."""

    trouble: str | None = None
    hopeless: bool = False


class _Lifeline:
    """Ends this process when the monitor has gone, or when the driver has hung."""

    def __init__(self) -> None:
        self.cut = threading.Event()
        self.beat_at = time.monotonic()
        for watch in (self._watch_input, self._watch_driver):
            threading.Thread(target=watch, daemon=True).start()

    def _watch_input(self) -> None:
        with suppress(OSError):
            os.read(0, 1)
        self.cut.set()

    def _watch_driver(self) -> None:
        while not self.cut.wait(1) and time.monotonic() - self.beat_at < HUNG_S:
            pass
        time.sleep(RELEASE_S)
        os._exit(1)


def _send(shim: Any, layout: dict[str, Any], name: str, lifeline: _Lifeline, report: Callable[[Report], None]) -> None:
    rate_hz = float(layout["sampling_rate"])
    rows = layout["eeg_channels"]
    labels = [*layout.get("eeg_names", "").split(","), *[""] * len(rows)][: len(rows)]
    outlet = None
    marker = loss_marker(name, layout)
    heard_at = time.monotonic()
    while not lifeline.cut.wait(POLL_S) and time.monotonic() - heard_at < SILENT_S:
        lifeline.beat_at = time.monotonic()
        data = shim.get_board_data()
        if not data.shape[1]:
            continue
        if outlet is None:
            outlet = open_outlet(name, [Channel(label, "uV", rate_hz) for label in labels], f"nodoff-board-{name}")
            report(Report())
        heard_at = time.monotonic()
        outlet.push_chunk(np.ascontiguousarray(marker.mark(data[rows].T, data[marker.row])))
    if not lifeline.cut.is_set():
        report(Report("sends nothing"))


def _run(board: Board, name: str, report: Callable[[Report], None]) -> None:
    lifeline = _Lifeline()
    brainflow = load_brainflow()
    brainflow.BoardShim.disable_board_logger()
    layout = brainflow.BoardShim.get_board_descr(board.layout)
    parameters = brainflow.BrainFlowInputParams()
    if "eeg_channels" not in layout:
        return report(Report("has no EEG channels", hopeless=True))
    vars(parameters).update(board.settings)
    shim = brainflow.BoardShim(board.id, parameters)
    shim.prepare_session()
    try:
        shim.start_stream()
        return _send(shim, layout, name, lifeline, report)
    finally:
        shim.release_session()


def _failure(error: Exception) -> Report:
    if isinstance(error, OSError):
        trouble = f"needs BrainFlow's own library, which cannot be loaded ({error}); on ARM Linux, build it"
        return Report(trouble, hopeless=True)
    number = getattr(error, "exit_code", None)
    code = str(error) if number is None else load_brainflow().BrainFlowExitCodes(number).name
    if code in HOPELESS:
        return Report(f"refuses its settings ({code})", hopeless=True)
    return Report(f"cannot be reached ({code}). Is it on?")


def main(arguments: Sequence[str]) -> None:
    """The arguments are the board as JSON, the stream's name, and whether to use the network."""
    reports = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Some drivers print.

    def report(news: Report) -> None:
        with suppress(OSError):
            reports.write(json.dumps(news) + "\n")

    try:
        load_pylsl(bool(arguments[2]))
        _run(Board(**json.loads(arguments[0])), arguments[1], report)
    except Exception as error:  # A driver may raise anything.
        report(_failure(error))
    os._exit(0)
