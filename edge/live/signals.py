"""Turns Ctrl-C and the like into something that a loop can look at."""

import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from edge.live.heartbeat import tell_systemd


@contextmanager
def caught_signals() -> Iterator[list[int]]:
    """Signals end the loop between two turns, so nothing is left half done. One that `nohup` ignores stays ignored."""
    caught: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    previous = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def until_interrupted(steps: Iterable[None]) -> None:
    """Take the steps of some waiting, and keep systemd's watchdog fed."""
    with caught_signals() as caught:
        for _ in steps:
            tell_systemd("WATCHDOG=1")
            if caught:
                return
