"""A second, small process that sounds when the monitor stops or freezes without having said goodbye.

It reads a heartbeat from its standard input. That pipe closes however the monitor ends, even by `kill -9`.
"""

import os
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from edge.devices.buzzer import Buzzer, release_pins
from edge.devices.patterns import STOPPED_PATTERN, AlarmDevice
from edge.devices.speaker import Speaker

BEAT = b"."
GOODBYE = b"q"
FROZEN_S = 3.5
WATCHDOG_SHARE = 0.6
LAST_PATTERNS = 3
LAST_WORDS_S = 15.0


class Pulse:
    """What the monitor has sent."""

    def __init__(self) -> None:
        self.beat_at: float | None = None
        self.said_goodbye = False
        self.ended = threading.Event()

    def listen(self) -> None:
        with suppress(OSError):
            while not self.said_goodbye and (data := os.read(0, 4096)):
                self.beat_at = time.monotonic()
                self.said_goodbye = GOODBYE in data
        self.ended.set()

    @property
    def silent_s(self) -> float:
        return 0.0 if self.beat_at is None else time.monotonic() - self.beat_at


def _sound(device: AlarmDevice) -> None:
    try:
        device.play(STOPPED_PATTERN)
    except Exception:  # A frozen monitor may still hold the pin.
        time.sleep(0.5)
    finally:
        device.close()
        if isinstance(device, Buzzer):  # A monitor that runs again needs its pin back.
            release_pins()


def _watch(device: AlarmDevice, pulse: Pulse) -> None:
    while not pulse.ended.wait(0.25):
        while pulse.silent_s > FROZEN_S and not pulse.ended.is_set():
            _sound(device)
    if not pulse.said_goodbye:
        for _ in range(LAST_PATTERNS):
            _sound(device)


def _forestall_watchdog(monitor: int, pulse: Pulse) -> None:
    """Kill a frozen monitor shortly before systemd's watchdog would.

    The watchdog's own kill takes every process of the service, this one too, unless the unit says otherwise. And
    while the monitor lives, it holds the buzzer's pin.
    """
    limit_s = max(WATCHDOG_SHARE * int(os.environ["WATCHDOG_USEC"]) / 1e6, FROZEN_S)
    while not pulse.ended.wait(0.25):
        if pulse.silent_s > limit_s and os.getppid() == monitor:
            os.kill(monitor, signal.SIGKILL)


def main(arguments: Sequence[str]) -> None:
    """The arguments are "sound" or "", a GPIO pin or "", and the monitor's process id."""
    # A service manager signals all of a service's processes when the first has died, which is when this one is needed.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    sound, pin, monitor = arguments
    devices: list[AlarmDevice] = [Speaker(lambda _: None)] if sound else []
    devices += [Buzzer(pin)] if pin else []
    pulse = Pulse()
    threads = [threading.Thread(target=_watch, args=(device, pulse), daemon=True) for device in devices]
    for thread in threads:
        thread.start()
    if os.environ.get("WATCHDOG_USEC", "").isdigit():
        threading.Thread(target=_forestall_watchdog, args=(int(monitor), pulse), daemon=True).start()
    pulse.listen()
    deadline = time.monotonic() + (0 if pulse.said_goodbye else LAST_WORDS_S)
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
