"""A small simulated corpus."""

from edge.sources.simulation import simulate
from tests.support.signals import write_edf

RUNS = ((0, 180, "W"), (180, 90, "S1"), (270, 90, "S2"), (360, 60, "S3"), (420, 120, "W"))
DEPTH = {"W": 0, "S1": 0.6, "S2": 1, "S3": 1.6}


def night(seed, rate_hz=100):
    script = [(time, DEPTH[stage]) for onset, length, stage in RUNS for time in (onset + 0.01, onset + length)]
    return simulate(script, rate_hz, seed)


def make_corpus(folder):
    rows = ["recording,hypnogram,subject,channel,dataset"]
    (folder / "stages.csv").write_text("onset,duration,stage\n" + "".join(f"{a},{b},{c}\n" for a, b, c in RUNS))
    for person in range(6):
        write_edf(folder / f"p{person}.edf", {"EEG Cz": night(person), "EMG": (night(9 + person)[::2], 50)}, 100)
        rows.append(f"p{person}.edf,stages.csv,p{person},Cz,lab{person % 2}")
    (folder / "manifest.csv").write_text("\n".join(rows) + "\n")
    return folder / "manifest.csv"
