"""Keeps the computer from going to sleep during a drive."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from edge.base.notices import Level, Notice, Notify

LID = "keep the lid open, since closing it puts a laptop to sleep, and nodoff with it"


@contextmanager
def inhibiting_sleep(notify: Notify) -> Iterator[None]:
    """Keep the screen on too where that is possible. A drive goes ahead either way."""
    with ExitStack() as stack:
        held = False
        with suppress(Exception):  # It speaks to the desktop, which may answer with anything.
            from wakepy import keep

            held = any(stack.enter_context(mode(on_fail="pass")).active for mode in (keep.presenting, keep.running))
        if held:
            notify(f"this computer is kept from sleeping; {LID}")
        else:
            text = f"cannot keep this computer from sleeping. If it does so when idle, turn that off, and {LID}"
            notify(Notice(text, Level.CAUTION))
        yield
