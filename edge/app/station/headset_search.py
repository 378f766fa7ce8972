"""Looks for the station's headset without ever holding up the loop."""

import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from edge.app.headset_link import channel_choice, open_bridge
from edge.app.options import MonitorOptions
from edge.base.errors import InputError
from edge.base.notices import Notice, Notify, warning
from edge.models.model import Model
from edge.sources.streams.bridge import Bridge
from edge.sources.streams.discovery import Stream, list_streams
from edge.sources.streams.stream_selection import SelectedStream, choose_stream, eeg_rank

BRIDGE_RETRY_S = 5.0


def stream_key(stream: Stream, others: Sequence[Stream]) -> str:
    """What names this stream from day to day: its name, unless another has that too."""
    has_namesake = any(other.name == stream.name and other.source_id != stream.source_id for other in others)
    return stream.source_id if has_namesake and stream.source_id else stream.name


class HeadsetSearch:
    """`streams` are the EEG streams last seen, and `problem` is why none of them is taken, if that is known."""

    def __init__(self, options: MonitorOptions, model: Model | None, notify: Notify) -> None:
        self._options = options
        self._model = model
        self._notify = notify
        self._pool = ThreadPoolExecutor(1, "the search for a headset")
        self._search: Future[SelectedStream | None] | None = None
        self._bridge: Bridge | None = None
        self._bridge_due = 0.0
        self._bridge_problem: Notice | None = None
        self._search_problem: Notice | None = None
        self.streams: list[Stream] = []

    @property
    def problem(self) -> Notice | None:
        return self._search_problem or self._bridge_problem

    def _hear_bridge(self, news: Notice | str) -> None:
        self._bridge_problem = news if isinstance(news, Notice) and news.advice else None
        self._notify(news)

    def _keep_bridge(self) -> None:
        """A dongle may be plugged in later, so a bridge that cannot be opened is tried again."""
        if self._bridge is None and time.monotonic() >= self._bridge_due:
            self._bridge_due = time.monotonic() + BRIDGE_RETRY_S
            self._bridge = open_bridge(self._options, self._hear_bridge)
        elif self._bridge is None and self._search_problem and self._options.needs_bridge:
            raise InputError(self._search_problem.text)
        if self._bridge:
            self._bridge.check()

    def _choose(self, preferred: str | None) -> SelectedStream | None:
        streams = list_streams()
        self.streams = [stream for stream in streams if eeg_rank(stream, stream.rate_hz) is not None]
        self._keep_bridge()
        wanted = self._bridge.stream_name if self._bridge else self._options.stream
        if wanted is None and any(stream_key(stream, streams) == preferred for stream in self.streams):
            wanted = preferred
        return choose_stream(streams, wanted, channel_choice(self._options, self._model))

    def _look(self, preferred: str | None) -> SelectedStream | None:
        try:
            chosen = self._choose(preferred)
        except (InputError, ImportError) as error:
            problem = warning(str(error))
            if problem != self._search_problem:
                self._notify(replace(problem, advice="waiting for that to change"))
            self._search_problem = problem
            return None
        self._search_problem = None
        return chosen

    def poll(self, preferred: str | None) -> SelectedStream | None:
        """The headset, once a search that was begun by an earlier call has found it."""
        if self._search is None:
            self._search = self._pool.submit(self._look, preferred)
        if not self._search.done():
            return None
        search = self._search
        self._search = None
        return search.result()

    def _close_bridge(self) -> None:
        if self._bridge:
            self._bridge.close()

    def close(self) -> "Future[None]":
        """Releasing a headset can take seconds, so the caller chooses how to wait."""
        closed = self._pool.submit(self._close_bridge)
        self._pool.shutdown(wait=False)
        return closed
