"""Reads a board on a serial port, and sends its samples as an LSL stream. An unplugged one is only a lost signal."""

import math
import os
import sys
import threading
import time
from dataclasses import replace
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.notices import Notice, Notify, warning
from edge.base.options import Option
from edge.base.timing import MAX_RATE_HZ, MIN_RATE_HZ
from edge.sources.serial.parser import Parser
from edge.sources.serial.ports import open_port
from edge.sources.serial.probing import BAUDS, Probe, Protocol, SerialBoard
from edge.sources.serial.thinkgear import ThinkGearParser
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.replay import open_outlet

RETRY_S = 1.0
SILENT_S = 2.0
ROUNDS = 3  # Of probing, before a port is called unknown. Opening it resets some boards for 2 s.
HUSH_S = 1.0
RAILED_SHARE = 0.05
WARNING_GAP_S = 120
PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
if sys.platform != "win32":
    import termios

    PORT_ERRORS += (termios.error,)


class _Contact:
    """Tells of what only the board knows: an input at its rails, or an electrode that is off the skin."""

    def __init__(self, board: SerialBoard, parser: Parser) -> None:
        self._parser = parser
        self._top = 2**board.chords.bits - 1 if board.chords else None
        self._wired = max(len(board.chords.sites), 1) if board.chords else 1
        self._railed = 0.0
        self._rate_hz = board.rate_hz or MIN_RATE_HZ
        self._warned_at = -math.inf

    def news(self, rows: Floats) -> Notice | None:
        if self._top:
            at_rail = np.isin(rows[:, : self._wired], (0, self._top)).any(axis=1)
            self._railed += (at_rail.sum() - self._railed * len(rows)) / max(self._rate_hz, len(rows))
        if time.monotonic() - self._warned_at < WARNING_GAP_S:
            return None
        notice = None
        if self._railed > RAILED_SHARE:
            notice = warning(
                f"the board's input is clipped at 0 or {self._top}", "lower the gain, or check the electrode"
            )
        elif isinstance(self._parser, ThinkGearParser) and self._parser.is_off_the_skin:
            notice = warning("the module says that its electrode is off the skin", "its samples count as missing")
        if notice:
            self._warned_at = time.monotonic()
        return notice


class SerialBridge:
    """`notify` hears of each change in the connection. `rate_hz` is the user's, in place of a measured one."""

    def __init__(self, port: str, protocol: str | None, rate_hz: float | None, notify: Notify) -> None:
        import serial  # noqa: F401 - so that a missing extra is refused at once.

        self.stream_name = f"serial-{os.getpid()}"
        self.notify = notify
        self._port = port
        self._wanted = Protocol(protocol) if protocol else None
        self._rate_hz = rate_hz
        self._known: SerialBoard | None = None
        self._trouble: str | None = None
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name="the serial board's bridge", daemon=True)
        self._thread.start()

    def _with_rate(self, board: SerialBoard, probe: Probe) -> SerialBoard:
        """A board that comes back keeps the rate that was measured, or it would be taken for another."""
        known = self._known
        if known and replace(board, rate_hz=known.rate_hz) == known:
            return known
        if self._rate_hz or board.rate_hz:
            board = replace(board, rate_hz=self._rate_hz or board.rate_hz)
            self.notify(f"{self._port} has {board} at {board.rate_hz:g} Hz")
            return board
        board = probe.measure_rate(board)
        if not MIN_RATE_HZ <= (board.rate_hz or 0) <= MAX_RATE_HZ:
            rates = f"nodoff needs {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
            raise InputError(
                f"{self._port} sends about {board.rate_hz or 0:.0f} Hz, and {rates}; change the sketch's rate"
            )
        self.notify(f"{self._port} has {board}, measured at {board.rate_hz:g} Hz; {Option.RATE} gives another")
        return board

    def _identify(self, port: Any) -> SerialBoard:
        probe = Probe(port, self._wanted, self._closed)
        bauds = (self._known.baud, *BAUDS) if self._known else BAUDS
        for _ in range(ROUNDS):
            if board := probe.find(bauds):
                return self._with_rate(board, probe)
        protocols = self._wanted or "Chords, ThinkGear or lines of numbers"
        raise InputError(f"nothing on {self._port} speaks {protocols}; is its sketch running?")

    def _send(self, port: Any, board: SerialBoard) -> None:
        """Until the board falls silent. The timestamps count the samples, lost ones included."""
        assert board.rate_hz
        parser = board.parser()
        contact = _Contact(board, parser)
        outlet = open_outlet(self.stream_name, board.channels(), f"nodoff-{self.stream_name}")
        stamp = load_pylsl().local_clock()
        heard_at = time.monotonic()
        hushed_at = 0.0
        while not self._closed.is_set() and time.monotonic() - heard_at < SILENT_S:
            packets = parser.packets
            rows = parser.feed(port.read(4096))
            if parser.packets > packets:
                heard_at = time.monotonic()
            if len(rows):
                stamps = stamp + np.arange(1, len(rows) + 1) / board.rate_hz
                stamp = stamps[-1]
                outlet.push_chunk(rows, stamps.tolist())
            if notice := contact.news(rows):
                self.notify(notice)
            if board.chords and board.chords.is_ours and outlet.have_consumers() and heard_at - hushed_at > HUSH_S:
                hushed_at = heard_at
                port.write(b"HUSH\n")

    def _connect_once(self) -> None:
        with open_port(self._port, BAUDS[0]) as port:
            board = self._identify(port)
            if self._known and self._trouble:
                self.notify(f"the board on {self._port} is back")
            self._known = board
            self._trouble = None
            self._send(port, board)
            if board.chords:
                port.write(b"STOP\n")
        raise InputError(f"the board on {self._port} has fallen silent")

    def _supervise(self) -> None:
        while True:
            try:
                self._connect_once()
            except InputError as error:
                trouble = str(error)
            except PORT_ERRORS:
                trouble = f"the board on {self._port} has been unplugged"
            if self._known and not self._trouble and not self._closed.is_set():
                self.notify(warning(trouble, "trying again"))
            self._trouble = trouble
            if self._closed.wait(RETRY_S):
                return

    def check(self) -> None:
        """Raise InputError while the board has never worked, and it is known why."""
        if self._trouble and not self._known:
            raise InputError(self._trouble)

    def close(self) -> None:
        self._closed.set()
        self._thread.join(SILENT_S)
