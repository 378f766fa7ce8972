"""Notices a page that cannot sound, as a phone's cannot when the browser freezes it or a call takes its sound."""

import time
from collections.abc import Callable

from edge.base.notices import Notice, warning

UNRESPONSIVE_S = 6.0
MAX_PAGES = 64
FROZEN = warning("the live page has stopped responding, and cannot sound", "bring it to the front", loud=True)
CLOSED = warning("the live page was closed, and cannot sound", loud=True)
MUTED = warning("the phone has taken the live page's sound away", "tap the page", loud=True)


class PageWatch:
    """Each page says that it is alive, and whether it can sound, whenever it is sent a state. Any thread may call."""

    def __init__(self) -> None:
        self._heard: dict[str, float] = {}
        self._sounded: dict[str, float] = {}
        self._closed: set[str] = set()
        self._sent_at = time.monotonic()

    def alive(self, page: str, can_sound: bool) -> None:
        if page in self._heard or len(self._heard) < MAX_PAGES:
            self._heard[page] = time.monotonic()
            self._closed.discard(page)
            if can_sound:
                self._sounded[page] = time.monotonic()

    def closed(self, page: str) -> None:
        if page in self._heard:
            self._closed.add(page)

    def is_outdated(self, notice: Notice) -> bool:
        """Whether this is one of our warnings, and a page now works."""
        if notice == MUTED:
            return bool(self._sounded)
        return notice in (FROZEN, CLOSED) and bool(self._heard)

    def check(self, warn: Callable[[Notice], None]) -> None:
        """Call it when a state is sent. A page that was closed is missed only if it was the last."""
        now = time.monotonic()
        if now - self._sent_at > UNRESPONSIVE_S / 2:  # The pages have had nothing to reply to.
            self._heard.update(dict.fromkeys(self._heard, now))
            self._sounded.update(dict.fromkeys(self._sounded, now))
        self._sent_at = now
        for page, heard in self._heard.copy().items():
            if now - heard > UNRESPONSIVE_S:
                self._lose(page, warn)
            elif heard - self._sounded.get(page, heard) > UNRESPONSIVE_S:
                del self._sounded[page]
                warn(MUTED)

    def _lose(self, page: str, warn: Callable[[Notice], None]) -> None:
        del self._heard[page]
        self._sounded.pop(page, None)
        if page not in self._closed:
            warn(FROZEN)
        elif not self._heard:
            warn(CLOSED)
        self._closed.discard(page)
