"""Notices a page that has stopped responding, as a phone's does when the browser freezes it behind another app."""

import time
from collections.abc import Callable

from edge.base.notices import Notice, warning

UNRESPONSIVE_S = 6.0
MAX_PAGES = 64


class PageWatch:
    """Each page says that it is alive whenever it is sent a state. Any thread may call these."""

    def __init__(self) -> None:
        self._heard: dict[str, float] = {}
        self._closed: set[str] = set()
        self._sent_at = time.monotonic()

    def alive(self, page: str) -> None:
        if page in self._heard or len(self._heard) < MAX_PAGES:
            self._heard[page] = time.monotonic()
            self._closed.discard(page)

    def closed(self, page: str) -> None:
        if page in self._heard:
            self._closed.add(page)

    def check(self, warn: Callable[[Notice], None]) -> None:
        """Call it when a state is sent. A page that was closed is missed only if it was the last."""
        now = time.monotonic()
        if now - self._sent_at > UNRESPONSIVE_S / 2:  # The pages have had nothing to reply to.
            self._heard.update(dict.fromkeys(self._heard, now))
        self._sent_at = now
        for page in [page for page, heard in self._heard.copy().items() if now - heard > UNRESPONSIVE_S]:
            del self._heard[page]
            if page not in self._closed:
                warn(warning("the live page has stopped responding, and cannot sound", "bring it to the front"))
            elif not self._heard:
                warn(warning("the live page was closed, and cannot sound"))
            self._closed.discard(page)
