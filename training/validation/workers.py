"""Spreads work over the processor's cores, or over a Dask cluster, and says how far it has come."""

import functools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config
from threadpoolctl import threadpool_limits

from edge.base.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress: TypeAlias = Callable[[str], None]

MAX_WORKERS = 4  # Each holds a fold's training rows, so this bounds memory.
PROGRESS_INTERVAL_S = 3.0
CONNECT_S = 10


def quiet(_: str) -> None:
    """Progress that goes nowhere."""


_here = threading.local()


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Send this thread's parallel work to the Dask scheduler at this address, if there is one."""
    if address is None:
        yield
        return
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client, parallel_config(backend="dask", wait_for_workers_timeout=CONNECT_S):
        _here.on_cluster = True
        try:
            yield
        finally:
            _here.on_cluster = False


def _alone(work: Callable[[Item], Result], item: Item) -> Result:
    """Work that is itself one of many starts no more."""
    _here.is_worker = True
    try:
        return work(item)
    finally:
        _here.is_worker = False


def _remotely(work: Callable[[Item], Result], item: Item) -> Result:
    threadpool_limits(1)  # A sum's order, and so the last digits, depends on the number of threads.
    return _alone(work, item)


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item], progress: Progress, what: str) -> list[Result]:
    """Results in the order of the items. Threads share the data; kernels and fits release the interpreter."""
    if getattr(_here, "is_worker", False):
        return [work(item) for item in items]
    progress(f"{what}: 0 of {len(items)}")
    if getattr(_here, "on_cluster", False):
        pool = Parallel(n_jobs=-1, return_as="generator")
        task = functools.partial(_remotely, work)
    else:
        pool = Parallel(n_jobs=min(MAX_WORKERS, cpu_count()), backend="threading", return_as="generator")
        task = functools.partial(_alone, work)
    results: list[Result] = []
    reported = time.monotonic()
    with threadpool_limits(1):
        for result in pool(delayed(task)(item) for item in items):
            results.append(result)
            if len(results) == len(items) or time.monotonic() - reported > PROGRESS_INTERVAL_S:
                progress(f"{what}: {len(results)} of {len(items)}")
                reported = time.monotonic()
    return results
