"""Makers' boards, imitated on pseudo-terminals."""

import os
import struct
import threading
import time
from contextlib import suppress

import numpy as np
import pytest


def chords_packet(index, counts):
    return b"\xc7\x7c" + struct.pack(f">B{len(counts)}H", index % 256, *counts) + b"\x01"


def thinkgear_packet(payload):
    return b"\xaa\xaa" + bytes([len(payload)]) + payload + bytes([~sum(payload) & 0xFF])


def thinkgear_sample(index, count, poor=0):
    raw = thinkgear_packet(b"\x80\x02" + struct.pack(">h", count))
    summary = thinkgear_packet(bytes([2, poor, 0x83, 24, *range(24), 4, 50, 5, 50]))
    return raw + summary if index % 512 == 511 else raw


PACKETS = {
    "chords": lambda index, value: chords_packet(index, [512 + value, 3, 1023, 0, 7, 9]),
    "thinkgear": thinkgear_sample,
    "lines": lambda index, value: b"%.2f\r\n" % value,
}
RATES_HZ = {"chords": 250, "thinkgear": 512, "lines": 256}
BAUDS = {"chords": "B115200", "thinkgear": "B57600", "lines": "B115200"}


def open_terminal(link):
    """Its two ends. The path `link` then leads to it, as a board's name does however often it is plugged in."""
    master, slave = pytest.importorskip("pty").openpty()
    pytest.importorskip("tty").setraw(slave)
    os.set_blocking(master, False)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(slave))
    return master, slave


class FakeBoard:
    """Sends `samples` in real time, spoils one packet in 400, and gives garbage at a wrong baud rate."""

    def __init__(self, link, protocol, samples, rate_hz=None, is_streaming=False):
        self._termios = pytest.importorskip("termios")
        self._link = link
        self._protocol = protocol
        self._samples = np.rint(samples).astype(int).tolist()
        self._rate_hz = rate_hz or RATES_HZ[protocol]
        self._is_streaming = is_streaming or protocol != "chords"
        self.heard = b""
        self._master, self._slave = open_terminal(link)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _is_tuned(self):
        return self._termios.tcgetattr(self._slave)[4] == getattr(self._termios, BAUDS[self._protocol])

    def _write(self, data):
        with suppress(BlockingIOError):
            os.write(self._master, data if self._is_tuned() else bytes(byte * 7 % 256 | 0x80 for byte in data))

    def _obey(self):
        with suppress(BlockingIOError):
            command = os.read(self._master, 100)
            self.heard += command
            if self._protocol == "chords":
                self._is_streaming = command.endswith(b"START\n") and self._is_tuned()
                if b"WHORU" in command and self._is_tuned():
                    self._write(b"UNO-R3\r\n")

    def _run(self):
        start = time.monotonic()
        sent = 0
        while not self._stop.wait(0.01):
            self._obey()
            due = int((time.monotonic() - start) * self._rate_hz)
            for index in range(sent, due if self._is_streaming else 0):
                packet = PACKETS[self._protocol](index, self._samples[index % len(self._samples)])
                self._write(packet[:-2] + b"#\n" if index % 400 == 0 else packet)
            sent = due

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._link.unlink()
        os.close(self._master)
        os.close(self._slave)
