"""Writes a few simulated people, so that every command can be tried offline. No figure from them means anything."""

from datetime import time
from pathlib import Path

import edfio
import numpy as np

from edge.base.errors import InputError
from edge.base.files import probe_folder, replacing, write_text
from edge.sources.simulation import simulate, simulate_lids

RATE_HZ = 200
EPOCH_S = 30
CHANGE_S = 8
RATING_S = 8
START = time(23, 0)
DEPTHS = {"W": 0.0, "N1": 0.9, "N2": 1.1, "N3": 1.3}
# Each stage's least and most epochs.
NAP = (("W", 8, 14), ("N1", 3, 5), ("N2", 4, 7), ("N3", 3, 5), ("N2", 2, 4), ("W", 5, 8))
SITES = ("Cz", "Fpz")
DRIVE = (("W", 40, 41),)

Plan = tuple[tuple[str, int, int], ...]


def _ratings_text(script: list[tuple[float, float]]) -> str:
    """A made-up PERCLOS that follows the sleepiness."""
    times_s, depths = np.transpose(script)
    onsets_s = np.arange(0, times_s[-1] - RATING_S + 1, RATING_S)
    shares = (0.1 + 0.7 * np.interp(onsets_s + RATING_S / 2, times_s, depths)).clip(0, 1)
    return "onset,perclos\n" + "".join(f"{t:g},{share:.2f}\n" for t, share in zip(onsets_s, shares, strict=True))


def _write(folder: Path, name: str, plan: Plan, seed: int, as_study: bool) -> None:
    rng = np.random.default_rng(seed)
    lengths = [EPOCH_S * int(rng.integers(least, most)) for _, least, most in plan]
    runs = list(zip(np.cumsum([0, *lengths]).tolist(), lengths, (stage for stage, _, _ in plan), strict=False))
    script = []
    for onset, length, stage in runs:
        script.append((onset + CHANGE_S if onset else 0, DEPTHS[stage]))
        script.append((onset + length, DEPTHS[stage]))
    signals = []
    for site in SITES:
        samples = rng.uniform(0.7, 1.4) * simulate(script, RATE_HZ, int(rng.integers(2**31)))
        if site == "Fpz":
            samples += simulate_lids(script, RATE_HZ, seed)
        signals.append(edfio.EdfSignal(samples, RATE_HZ, label=site, physical_dimension="uV"))
    with replacing(folder / f"{name}.edf") as scratch:
        edfio.Edf(signals, patient=edfio.Patient(code="SIMULATED"), starttime=START).write(scratch)
    hypnogram = "onset,duration,stage\n" + "".join(f"{onset},{length},{stage}\n" for onset, length, stage in runs)
    write_text(folder / f"{name}.csv", _ratings_text(script) if as_study else hypnogram)


def write_simulated(folder: Path, people: int, seed: int, *, as_study: bool = False) -> Path:
    """Each person has a nap, and the first also a drive. A study has ratings, not stages. Returns the manifest."""
    plans: dict[str, tuple[int, Plan]] = {f"simulated-{number}-nap": (number, NAP) for number in range(1, people + 1)}
    plans["simulated-1-drive"] = (1, DRIVE)
    manifest = folder / "recordings.csv"
    wanted = [manifest, *(folder / f"{name}.{suffix}" for name in plans for suffix in ("edf", "csv"))]
    if there := [path.name for path in wanted if path.exists()]:
        raise InputError(f"{folder} already has {there[0]}, which is not overwritten; choose another folder")
    probe_folder(folder)
    for index, (name, (_, plan)) in enumerate(plans.items()):
        _write(folder, name, plan, 1000 * seed + index, as_study)
    rows = (f"{name}.edf,{name}.csv,simulated-{number},Cz,simulated\n" for name, (number, _) in plans.items())
    labels = "ratings" if as_study else "hypnogram"
    write_text(manifest, f"recording,{labels},subject,channel,dataset\n" + "".join(rows))
    return manifest
