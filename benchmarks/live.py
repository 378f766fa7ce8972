"""`nodoff monitor` on a real LSL stream: its load, its delay, and a day's soak."""

import itertools
import json
import os
import pty
import socket
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
import psutil

from benchmarks.measuring import MUSE, NODOFF, Bench, Row
from edge.base.arrays import Floats
from edge.sources.streams.lsl import load_pylsl

RATE_HZ = 256
CHUNK = 12  # As a Muse sends.
PAGES = 20
NUMBERS = itertools.count()


@contextmanager
def started_monitor(
    *flags: str, stdout: int = subprocess.PIPE, labels: Sequence[str] = ("Cz",)
) -> Iterator[tuple[Any, "subprocess.Popen[bytes]"]]:
    """An outlet, and a monitor that has subscribed to it."""
    pylsl = load_pylsl()
    name = f"bench-{os.getpid()}-{next(NUMBERS)}"
    info = pylsl.StreamInfo(name, "EEG", len(labels), RATE_HZ, "float32", name)
    info.set_channel_labels(list(labels))
    outlet = pylsl.StreamOutlet(info)
    command = [*NODOFF, "monitor", "--stream", name, "--no-sound", *flags]
    environment = os.environ | {"TERM": "xterm-256color"}
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.DEVNULL, env=environment
    ) as process:
        try:
            if not outlet.wait_for_consumers(120):
                raise RuntimeError("the monitor did not connect")
            yield outlet, process
        finally:
            process.kill()


def _send(outlet: Any, samples: Floats, speed: float) -> None:
    start = time.monotonic()
    for first in range(0, len(samples), CHUNK):
        time.sleep(max(0.0, start + (first + CHUNK) / RATE_HZ / speed - time.monotonic()))
        outlet.push_chunk(samples[first : first + CHUNK].astype(np.float32, order="C"))


def _drain(descriptor: int) -> None:
    with suppress(OSError):
        while os.read(descriptor, 65536):
            pass


def monitor_load(bench: Bench) -> Iterator[Row]:
    samples = bench.stretch(4 * 240, RATE_HZ).reshape(4, -1).T
    samples = samples + 100 * np.sin(2 * np.pi * 50 * np.arange(len(samples)) / RATE_HZ)[:, None]
    main, terminal = pty.openpty()
    threading.Thread(target=_drain, args=(main,), daemon=True).start()
    for name, stdout in (("headless", subprocess.DEVNULL), ("with the live view", terminal)):
        with started_monitor(stdout=stdout, labels=MUSE) as (outlet, process):
            _send(outlet, samples[: 180 * RATE_HZ], 100)  # Fills the view's chart.
            time.sleep(0.5)
            before = sum(psutil.Process(process.pid).cpu_times()[:2])
            start = time.monotonic()
            _send(outlet, samples[180 * RATE_HZ :], 1)
            share = 100 * (sum(psutil.Process(process.pid).cpu_times()[:2]) - before) / (time.monotonic() - start)
        yield Row(f"`monitor` on four humming electrodes at 256 Hz, {name}", f"{share:.2f} %", "One core")
    os.close(terminal)


def _open_pages(port: int, stack: ExitStack) -> None:
    """All but one of them read what they are sent."""
    for number in range(PAGES):
        client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        client.sendall(b"GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        if not client.recv(64).startswith(b"HTTP/1.1 200"):
            raise RuntimeError("the live page refused a client")
        if number:
            threading.Thread(target=_drain, args=(client.fileno(),), daemon=True).start()


def latency(bench: Bench) -> Iterator[Row]:
    yield _latency(bench, "From a window's last sample, over LSL, to its JSON line", None)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    yield _latency(bench, f"The same with {PAGES} live pages open, one of which never reads", port)


def _latency(bench: Bench, work: str, port: int | None) -> Row:
    delays_ms = []
    with ExitStack() as stack, started_monitor("--jsonl", *(("--web", str(port)) if port else ())) as (outlet, process):
        assert process.stdout
        if port:
            _open_pages(port, stack)
        for second in bench.stretch(600, RATE_HZ).astype(np.float32).reshape(-1, RATE_HZ, 1):
            outlet.push_chunk(second[:-1])
            time.sleep(0.03)
            start = time.perf_counter()
            outlet.push_chunk(second[-1:])
            while b'"window"' not in process.stdout.readline():
                pass
            delays_ms.append(1000 * (time.perf_counter() - start))
    median, high = np.percentile(delays_ms, [50, 99])
    return Row(work, f"median {median:.2f} ms", result=f"99th percentile {high:.2f} ms")


def soak(bench: Bench) -> Iterator[Row]:
    """24 h with recording on. Every hour has lost packets, a gap in the timestamps, NaN and a flat line."""
    hour = bench.stretch(3600, RATE_HZ).astype(np.float32).reshape(-1, 60 * RATE_HZ, 1)
    hour[10, ::100] = hour[20, : 5 * RATE_HZ] = np.nan
    hour[30, : 9 * RATE_HZ] = 0
    times: list[float] = []
    memory_mb = []
    with started_monitor("--jsonl", "--record", str(bench.folder / "soak")) as (outlet, process):
        assert process.stdout
        for minute in range(24 * 60):
            stamps = 1000 + (60 * RATE_HZ * minute + np.arange(60 * RATE_HZ)) / RATE_HZ
            lost = 7 * RATE_HZ * (minute % 60 == 40)
            outlet.push_chunk(hour[minute % 60, lost:], stamps[lost:].tolist())
            while len(times) < 60 * (minute + 1):
                event = json.loads(process.stdout.readline())
                times += [event["t"]] if event["kind"] == "window" else []
            if minute % 60 == 59:
                memory_mb.append(psutil.Process(process.pid).memory_info().rss / 1e6)
    lost = len(set(range(1, 86401)) - set(times))
    growth = max(memory_mb) - memory_mb[0]
    work = "24 h over LSL with dropouts, recorded"
    yield Row(work, f"{lost} of 86,400 windows lost", result=f"{growth:.1f} MB of growth after the first hour")
