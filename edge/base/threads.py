"""Shares work among the processor's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_share = ContextVar("share", default=0)


def thread_count() -> int:
    """The processor's cores, or fewer if NODOFF_THREADS says so, or if this thread has only a share of them."""
    if share := _share.get():
        return share
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NODOFF_THREADS", "")
    return max(int(limit), 1) if limit.isascii() and limit.isdigit() else cores


def map_in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """The results in order. Few wait to be taken, so memory stays level. The threads share the cores evenly."""
    share = max(thread_count() // threads, 1)
    waiting: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads, initializer=_share.set, initargs=(share,))
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > threads + 1:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
