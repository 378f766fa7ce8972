"""Tells the watcher's process, and systemd where that runs nodoff, that the loop still turns."""

import math
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress

from edge.base.notices import Notify, warning
from edge.base.processes import start_helper
from edge.live.watcher import BEAT, GOODBYE, LAST_WORDS_S

BEAT_S = 0.5


def tell_systemd(message: str) -> None:
    address = os.environ.get("NOTIFY_SOCKET")
    if address and sys.platform != "win32":
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)


class Heartbeat:
    """The watcher starts with the first beat. Unless `goodbye` is said before `close`, it sounds."""

    def __init__(self, sound: bool, pin: str | None, notify: Notify) -> None:
        self._devices = ["sound" if sound else "", pin or ""]
        self._notify = notify
        self._watcher: subprocess.Popen[bytes] | None = None
        self._beat_at = -math.inf

    def _start(self) -> None:
        try:
            self._watcher = start_helper("edge.live.watcher", [*self._devices, str(os.getpid())])
        except OSError as error:
            self._devices = []
            self._notify(warning(f"the watcher cannot start ({error}), so a crash of nodoff would be silent"))

    def _send(self, data: bytes) -> None:
        if self._watcher and self._watcher.stdin:
            with suppress(OSError):
                self._watcher.stdin.write(data)

    def beat(self) -> None:
        if time.monotonic() - self._beat_at < BEAT_S:
            return
        self._beat_at = time.monotonic()
        tell_systemd("WATCHDOG=1")
        if self._watcher and self._watcher.poll() is not None:
            self._notify(warning("the watcher had stopped, and is started again"))
            self.close()
        if any(self._devices) and not self._watcher:
            self._start()
        self._send(BEAT)

    def goodbye(self) -> None:
        self._send(GOODBYE)

    def close(self) -> None:
        """Wait for the watcher, so that none of nodoff outlives the command."""
        watcher = self._watcher
        self._watcher = None
        if watcher and watcher.stdin:
            watcher.stdin.close()
            try:
                watcher.wait(LAST_WORDS_S + 1)
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                watcher.kill()
                watcher.wait()
