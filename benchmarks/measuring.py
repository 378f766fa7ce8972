"""The signals and the stopwatches that all benchmarks share."""

import functools
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np
from scipy.signal import lfilter, resample_poly

from edge.base.arrays import Floats
from edge.sources.files.edf import EdfFile
from edge.sources.simulation import simulate, simulate_lids

NODOFF = (sys.executable, "-m", "nodoff")
NIGHT_HZ = 128
NIGHT_S = 24660
MUSE = ["TP9", "AF7", "AF8", "TP10"]
MUSE_HZ = 256
LIDS_AT_MUSE = (-1, 0.1, 0.1, -1)


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    peer: str = ""
    result: str = ""

    def __str__(self) -> str:
        return f"| {self.work} | {self.ours} | {self.peer} | {self.result} |"


class Bench:
    """A night of EEG, real if the data is there, and a folder for scratch files."""

    def __init__(self, data: Path, folder: Path) -> None:
        self.data = data
        self.folder = folder
        self._real = data / "ucddb" / "ucddb018.edf"
        self.is_real = self._real.is_file()

    @functools.cached_property
    def night_path(self) -> Path:
        script = [(0, 0), (5000, 0), (6000, 1), (NIGHT_S, 1)]
        return self._real if self.is_real else self.write("night", simulate(script, NIGHT_HZ), NIGHT_HZ)

    @functools.cached_property
    def night(self) -> Floats:
        file = EdfFile(self.night_path)
        samples = file.read(file.select(None))
        return samples * 20 / np.median(np.abs(samples - np.median(samples)))  # UCDDB's gain is unknown.

    def stretch(self, seconds: int, rate_hz: int) -> Floats:
        """From wake into sleep."""
        return resample_poly(self.night[6500 * NIGHT_HZ : (6500 + seconds) * NIGHT_HZ], rate_hz, NIGHT_HZ)

    def muse(self, seconds: int, rate_hz: int = MUSE_HZ) -> Floats:
        """Four stretches of the night side by side, with a wearer's blinks as a Muse shows them."""
        night = resample_poly(self.night, rate_hz, NIGHT_HZ)
        columns = [np.resize(np.roll(night, -600 * index * rate_hz), seconds * rate_hz) for index in range(len(MUSE))]
        pole = np.exp(-10 / rate_hz)
        lobes = lfilter([pole, -pole], [1, -pole], simulate_lids([(0, 0), (seconds, 0)], rate_hz))
        return 0.5 * np.column_stack(columns) + lobes[:, None] * LIDS_AT_MUSE

    def write(self, name: str, samples: Floats, rate_hz: int) -> Path:
        edfio.Edf([edfio.EdfSignal(samples, rate_hz, label="Cz", physical_dimension="uV")]).write(
            self.folder / f"{name}.edf"
        )
        return self.folder / f"{name}.edf"


def race(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Each job's median seconds. They take turns, so that a busy machine slows all alike; round one only warms up."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, job_times in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            job_times.append(time.perf_counter() - start)
    return [statistics.median(job_times[1:]) for job_times in times]


def run_quietly(command: Sequence[object]) -> None:
    subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)


def peak_mb(command: Sequence[object]) -> float:
    """A command's peak resident memory. A small parent starts it, since Linux counts the memory before `exec` too."""
    parent = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=-3, stderr=-3, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", parent, *map(str, command)]))
    return peak * (1 if os.uname().sysname == "Darwin" else 1024) / 1e6
