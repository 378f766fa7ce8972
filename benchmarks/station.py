"""A station over 30 simulated days, and what heavy work does to its decisions."""

import json
import shutil
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import psutil

from benchmarks.measuring import Bench, Row
from edge.drives.cards import read_card, save_card
from edge.drives.disk_share import used_bytes
from tests.support.commands import eventually
from tests.support.station import Remote, Wearer, station

DAYS = 30
DRIVE_S = 1800
SHARE_MB = 30
FAST = 500


def _drive(remote: Remote, wearer: Wearer) -> None:
    """With a doze and a break. The headset then comes off, and stops sending."""
    wearer.speed = 50
    wearer.be("awake")
    remote.reach(phase="driving")
    wearer.speed = FAST
    wearer.be("awake", DRIVE_S)
    wearer.be("asleep")
    remote.reach(alarm=True)
    wearer.be("awake", 60)
    remote.post("break")
    wearer.be("off", 300)
    wearer.be("awake", 300)
    remote.post("end")
    remote.reach(phase="idle")
    wearer.speed = 50
    wearer.be("off", 60)
    remote.get("drives")


def _resources(process: psutil.Process) -> tuple[float, int, int]:
    return process.memory_info().rss / 1e6, process.num_threads(), process.num_fds()


def soak(bench: Bench) -> Iterator[Row]:
    home = bench.folder / "soak"
    percent = 100 * SHARE_MB * 1e6 / shutil.disk_usage(bench.folder).total
    evenings = []
    most_mb = 0.0
    with station(home, "--disk-percent", percent) as remote:
        process = psutil.Process(remote.running.process.pid)
        for day in range(DAYS):
            with Wearer("off", name=f"Band {day % 3}") as wearer:
                remote.reach(phase="fitting")
                for _ in range(2):
                    _drive(remote, wearer)
                    most_mb = max(most_mb, used_bytes([home / "drives"]) / 1e6)
                evenings.append(_resources(process))
        kept = len(remote.get("drives"))
    early = np.median(evenings[3:8], axis=0)
    late = np.median(evenings[-5:], axis=0)
    work = f"A station after {DAYS} days of two drives"
    text = "{:.0f} MB, {:.0f} threads, {:.0f} files"
    yield Row(
        work, text.format(*late), f"Its first week: {text.format(*early)}", f"{late[0] / early[0]:.2f}× the memory"
    )
    yield Row("Its recordings", f"at most {most_mb:.1f} MB", f"Their share: {SHARE_MB} MB", f"{kept} drives kept")


def _lateness_ms(remote: Remote, is_over) -> list[float]:
    """How far each gap between two decisions lies from a second."""
    times_s = []
    seen = len(remote.running.out)
    while not is_over():
        if len(remote.running.out) > seen:
            seen = len(remote.running.out)
            times_s.append(time.monotonic())
        time.sleep(0.001)
    return [1000 * abs(gap_s - 1) for gap_s in np.diff(times_s)]


def heavy_work(bench: Bench) -> Iterator[Row]:
    home = bench.folder / "heavy"
    with Wearer("off") as wearer:
        with station(home) as remote:
            remote.reach(phase="fitting")
            _drive(remote, wearer)
            eventually(lambda: not remote.get("drives")[0]["under_way"])
        (first,) = (home / "drives").glob("*.bdf")
        for number in range(2, 301):
            copy = first.with_stem(f"drive-{number}")
            for suffix in (".bdf", ".jsonl", ".model.json"):
                copy.with_suffix(suffix).hardlink_to(first.with_suffix(suffix))
            save_card(copy, replace(read_card(first), number=number))
        with station(home, "--jsonl") as remote:
            start = time.monotonic()
            count = len(remote.get("drives"))
            yield Row(f"Listing {count} drives, just after a start", f"{time.monotonic() - start:.2f} s")
            wearer.be("awake")
            remote.reach(phase="driving")
            wearer.speed = 1
            time.sleep(3)
            until = time.monotonic() + 30
            calm = _lateness_ms(remote, lambda: time.monotonic() > until)
            remote.post("adapt")
            busy = _lateness_ms(remote, lambda: any((home / "models").glob("*.report.json")))
            assert json.loads(remote.post("personal"))["models"]
    text = "median {:.0f} ms, at most {:.0f} ms"
    adapting = text.format(statistics.median(busy), max(busy))
    yield Row(
        "A decision's unevenness while adapting",
        adapting,
        f"At rest: {text.format(statistics.median(calm), max(calm))}",
    )
