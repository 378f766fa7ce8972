"""Events and notices as lines of text."""

import os
from collections.abc import Callable

from edge.base.errors import is_closed_pipe
from edge.base.text import clock, printable
from edge.decision.events import Event, EventKind
from edge.outputs.dispatch import Output, ReaderGone, Update

STDOUT = 1
STDERR = 2


def plain_line(event: Event) -> str:
    kind = "" if event.kind is EventKind.WINDOW else event.kind.upper()
    return f"{clock(event.t):>8}  {kind:7}  {event.state:10}  {event.detail}".rstrip()


def write(descriptor: int, text: str) -> None:
    """Write past Python's buffers, whose lock a hung thread would hold while the interpreter exits."""
    data = text.encode(errors="replace")
    while data:
        data = data[os.write(descriptor, data) :]


class EventLines(Output):
    name = "standard output"

    def __init__(self, to_line: Callable[[Event], str], *, changes_only: bool = False) -> None:
        self._to_line = to_line
        self._changes_only = changes_only

    def handle(self, update: Update) -> None:
        events = update.events
        if self._changes_only:
            events = [event for event in events if event.kind is not EventKind.WINDOW]
        try:
            write(STDOUT, "".join(self._to_line(event) + "\n" for event in events))
        except OSError as error:
            raise ReaderGone if is_closed_pipe(error) else error from None


class NoticeLines(Output):
    name = "standard error"

    def handle(self, update: Update) -> None:
        write(STDERR, "".join(printable(str(notice)) + "\n" for notice in update.notices))
