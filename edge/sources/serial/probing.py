"""Finds out what is on a port: its baud rate, its protocol, its channels and its rate."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from edge.base.errors import InputError
from edge.base.text import counted
from edge.sources.channels import Channel
from edge.sources.serial import thinkgear
from edge.sources.serial.chords import ChordsBoard, ChordsParser, board_that_replied, count_channels
from edge.sources.serial.lines import LinesParser, count_columns
from edge.sources.serial.parser import Parser

BAUDS = (115200, 230400, 57600, 9600, 38400, 250000, 460800, 500000, 921600)
CHORDS_BAUDS = (230400, 115200)
LISTEN_S = 0.5
REPLY_S = 1.3  # Old Chords firmware takes a second.
SUMMARY_S = 2.2  # A ThinkGear module at 9600 baud sends a packet only once a second.
MEASURE_S = 4.0
USUAL_RATES_HZ = (100, 125, 128, 200, 250, 256, 500, 512, 1000)
SNAPPING = 0.002  # No more than a stream's clock may be off.
MOST_HEARD_BYTES = 1 << 16


class Protocol(StrEnum):
    CHORDS = "chords"
    THINKGEAR = "thinkgear"
    LINES = "lines"


@dataclass(frozen=True)
class SerialBoard:
    """`rate_hz` is None until it is known."""

    protocol: Protocol
    baud: int
    channel_count: int = 1
    chords: ChordsBoard | None = None
    rate_hz: float | None = None

    def parser(self) -> Parser:
        if self.chords:
            return ChordsParser(self.channel_count, self.chords.bits)
        return thinkgear.ThinkGearParser() if self.protocol is Protocol.THINKGEAR else LinesParser(self.channel_count)

    def channels(self) -> list[Channel]:
        """An input with nothing wired to it floats, so only the first is taken for EEG unless the user says more."""
        assert self.rate_hz
        if self.protocol is Protocol.THINKGEAR:
            return [Channel("Fp1", "uV", self.rate_hz)]
        labels = ["EEG", *(f"input {index}" for index in range(1, self.channel_count))]
        if self.chords and len(self.chords.sites) == self.channel_count:
            labels = list(self.chords.sites)
        return [Channel(label, "", self.rate_hz) for label in labels]

    def __str__(self) -> str:
        kind = f"{self.chords.name}, by Chords," if self.chords else f"{self.protocol}"
        return f"{kind} at {self.baud} baud, with {counted(self.channel_count, 'channel')}"


class Probe:
    """It writes only to a port that is silent or speaks Chords: other modules take stray bytes for commands."""

    def __init__(self, port: Any, wanted: Protocol | None, stop: threading.Event) -> None:
        self._port = port
        self._wanted = wanted
        self._stop = stop

    def _allows(self, protocol: Protocol) -> bool:
        return self._wanted in (None, protocol)

    def _listen(self, seconds: float, is_enough: Callable[[bytes], object] = lambda _: False) -> bytes:
        heard = b""
        until = time.monotonic() + seconds
        while time.monotonic() < until and not self._stop.is_set() and not is_enough(heard):
            heard = (heard + self._port.read(4096))[-MOST_HEARD_BYTES:]
        return heard

    def _tune(self, baud: int) -> bool:
        try:
            self._port.baudrate = baud
        except ValueError:  # This adapter lacks that rate.
            return False
        self._port.reset_input_buffer()
        return True

    def _ask_chords(self, baud: int, is_streaming: bool) -> SerialBoard | None:
        if is_streaming:
            self._port.write(b"STOP\n")
            self._listen(REPLY_S)
        self._port.write(b"WHORU\n")
        named = board_that_replied(self._listen(REPLY_S, board_that_replied))
        if not (named or is_streaming):
            return None
        self._port.write(b"START\n")
        count = count_channels(self._listen(2 * REPLY_S, count_channels))
        named = named or ChordsBoard("a board that gives no name")
        return SerialBoard(Protocol.CHORDS, baud, count, named, named.rate_hz) if count else None

    def _recognise(self, heard: bytes, baud: int) -> SerialBoard | None:
        if self._allows(Protocol.CHORDS) and count_channels(heard):
            return self._ask_chords(baud, is_streaming=True)
        parser = thinkgear.ThinkGearParser()
        parser.feed(heard)
        if self._allows(Protocol.THINKGEAR) and parser.samples > thinkgear.RATE_HZ * LISTEN_S / 8:
            return SerialBoard(Protocol.THINKGEAR, baud, rate_hz=thinkgear.RATE_HZ)
        if self._allows(Protocol.LINES) and (count := count_columns(heard)):
            return SerialBoard(Protocol.LINES, baud, count)
        return None

    def _refuse_summaries(self, heard: bytes) -> None:
        parser = thinkgear.ThinkGearParser()
        parser.feed(heard + self._listen(SUMMARY_S))
        if parser.packets >= 2 and not parser.samples:
            raise InputError("this ThinkGear module sends no raw EEG; set it to 57600 baud, with raw output")

    def find(self, bauds: Sequence[int] = BAUDS) -> SerialBoard | None:
        """One round. A board that is still starting up is found by a later one."""
        is_silent = True
        for baud in filter(self._tune, bauds):
            heard = self._listen(LISTEN_S)
            if board := self._recognise(heard, baud):
                return board
            is_silent = is_silent and not heard
            if baud == 9600 and not is_silent and self._allows(Protocol.THINKGEAR):
                self._refuse_summaries(heard)
            if is_silent and baud == 57600:  # A wrong rate gives garbage, and seldom silence.
                break
        if is_silent or self._wanted is Protocol.CHORDS:
            return self._wake_chords()
        return None

    def _wake_chords(self) -> SerialBoard | None:
        if self._tune(9600) and self._allows(Protocol.THINKGEAR) and (heard := self._listen(REPLY_S, bool)):
            self._refuse_summaries(heard)
            return None
        for baud in filter(self._tune, CHORDS_BAUDS if self._allows(Protocol.CHORDS) else ()):
            if board := self._ask_chords(baud, is_streaming=False):
                return board
        return None

    def measure_rate(self, board: SerialBoard) -> SerialBoard:
        """From a line fitted to the counts and their times, which one late read hardly moves."""
        parser = board.parser()
        self._port.reset_input_buffer()
        times_s = []
        counts = [0]
        until = time.monotonic() + MEASURE_S
        while time.monotonic() < until and not self._stop.is_set():
            if count := len(parser.feed(self._port.read(max(self._port.in_waiting, 1)))):
                times_s.append(time.monotonic())
                counts.append(counts[-1] + count)
        if len(times_s) < 4:
            return board
        rate_hz = float(np.polyfit(np.array(times_s) - times_s[0], counts[1:], 1)[0])
        usual_hz = min(USUAL_RATES_HZ, key=lambda usual_hz: abs(usual_hz - rate_hz))
        return replace(board, rate_hz=usual_hz if abs(rate_hz / usual_hz - 1) < SNAPPING else round(rate_hz, 1))
