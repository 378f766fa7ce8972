"""Tells the user that the compiler is at work, for as long as it is. It costs nothing to import."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

TICK_S = 2.0
ANNOUNCEMENT = "compiling for this machine; this happens once, and takes longer on a small computer"

_listeners: list[Callable[[str], None]] = []


@contextmanager
def reporting_compilation(notify: Callable[[str], None]) -> Iterator[None]:
    """Within this block, the innermost `notify` hears of any compiling."""
    _listeners.append(notify)
    try:
        yield
    finally:
        _listeners.remove(notify)


class Ticker:
    """Follows one function after another, as Numba's lock makes them come. A function's parts start within it."""

    def __init__(self) -> None:
        self._depth = 0
        self._done = 0
        self._spent_s = 0.0
        self._finished = threading.Event()

    def start(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._began = time.monotonic()
            self._finished = threading.Event()
            if _listeners:
                if not self._spent_s:
                    _listeners[-1](ANNOUNCEMENT)
                threading.Thread(target=self._tick, args=(_listeners[-1], self._finished), daemon=True).start()

    def end(self) -> None:
        self._depth = self._depth - 1
        self._done = self._done + 1
        if not self._depth:
            self._spent_s += time.monotonic() - self._began
            self._finished.set()

    def _tick(self, notify: Callable[[str], None], finished: threading.Event) -> None:
        while not finished.wait(TICK_S):
            notify(f"compiling: {self._done} functions done in {self._spent_s + time.monotonic() - self._began:.0f} s")
