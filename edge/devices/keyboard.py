"""Notices key presses in the terminal."""

import os
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

POLL_S = 0.5

if sys.platform == "win32":
    import msvcrt
    import time

    @contextmanager
    def _keyboard() -> Iterator[Callable[[], bytes] | None]:
        def pressed() -> bytes:
            time.sleep(0.03)
            return b"".join(iter(lambda: msvcrt.getch() if msvcrt.kbhit() else b"", b""))

        yield pressed

else:
    import select
    import termios
    import tty

    @contextmanager
    def _keyboard() -> Iterator[Callable[[], bytes] | None]:
        """A function that waits briefly for a key. A background job must leave the terminal alone."""
        in_background = False
        with suppress(OSError):
            in_background = os.tcgetpgrp(0) != os.getpgrp()
        if in_background:
            yield None
            return

        def pressed() -> bytes:
            if not select.select([0], [], [], POLL_S)[0]:
                return b""
            if not (keys := os.read(0, 64)):
                raise OSError("the terminal has closed")
            return keys

        saved = termios.tcgetattr(0)
        tty.setcbreak(0)
        try:
            yield pressed
        finally:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSANOW, saved)


@contextmanager
def on_key(action: Callable[[bytes], None]) -> Iterator[None]:
    """Call the action from another thread at each key press, if standard input is a terminal."""
    if not os.isatty(0):
        yield
        return
    done = threading.Event()
    with _keyboard() as pressed:

        def watch() -> None:
            with suppress(OSError):
                while pressed and not done.is_set():
                    if keys := pressed():
                        action(keys)

        threading.Thread(target=watch, name="keys", daemon=True).start()
        try:
            yield
        finally:
            done.set()


def on_piped_input(action: Callable[[], None], ended: Callable[[], None]) -> bool:
    """The same for each line that a program writes to standard input. Returns whether that is a pipe."""
    try:
        mode = os.fstat(0).st_mode
    except OSError:
        return False

    def watch() -> None:
        with suppress(OSError):
            while data := os.read(0, 4096):
                for _ in range(max(data.count(b"\n"), 1)):
                    action()
        ended()

    if is_pipe := stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode):
        threading.Thread(target=watch, name="piped keys", daemon=True).start()
    return is_pipe
