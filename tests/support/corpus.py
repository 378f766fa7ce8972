"""A small simulated corpus."""

import numpy as np

from edge.sources.simulation import simulate
from tests.support.signals import write_edf

RUNS = ((0, 180, "W"), (180, 90, "S1"), (270, 90, "S2"), (360, 60, "S3"), (420, 120, "W"))
DEPTH = {"W": 0, "S1": 0.6, "S2": 1, "S3": 1.6}


SCRIPT = [(time, DEPTH[stage]) for onset, length, stage in RUNS for time in (onset + 0.01, onset + length)]


def night(seed, rate_hz=100):
    return simulate(SCRIPT, rate_hz, seed)


def write_night(path, seed):
    pulse = (
        70 - 10 * np.interp(np.arange(540) + 0.5, *np.transpose(SCRIPT)) + np.random.default_rng(seed).normal(size=540)
    )
    return write_edf(path, {"EEG Cz": night(seed), "EMG": (night(9 + seed)[::2], 50), "Pulse": (pulse, 1)}, 100)


def make_corpus(folder):
    rows = ["recording,hypnogram,subject,channel,dataset"]
    (folder / "stages.csv").write_text("onset,duration,stage\n" + "".join(f"{a},{b},{c}\n" for a, b, c in RUNS))
    for person in range(6):
        write_night(folder / f"p{person}.edf", person)
        rows.append(f"p{person}.edf,stages.csv,p{person},Cz,lab{person % 2}")
    (folder / "manifest.csv").write_text("\n".join(rows) + "\n")
    return folder / "manifest.csv"
