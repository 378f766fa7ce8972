"""Fits the eyes to the corpus, and puts them into model files: python -m training.eyes.bundle DATA MODEL..."""

import sys
from dataclasses import replace
from pathlib import Path

from edge.models.storage import load_model
from training.data.manifest import ReadOptions, list_entries
from training.eyes.fitting import fit_eyes
from training.eyes.recordings import EyeRecording, read_eyes

MANIFESTS = ("headsets.csv", "train.csv")
# The Cyton's sample holds a real closure, and the other laboratories' wake is of people in bed.
DATASETS = ("muse-eegnotebooks", "muse-2014", "eegmmidb", "eegmat")
BUDGET_DATASET = "muse-eegnotebooks"  # The other Muse set is stitched, and a blink that a stitch cuts is a closing.


def corpus_wake(data: Path) -> list[EyeRecording]:
    entries = [entry for name in MANIFESTS for entry in list_entries(data / name, ReadOptions())]
    recordings = (read_eyes(entry) for entry in entries if entry.dataset in DATASETS)
    return [recording for recording in recordings if recording]


def main(data: Path, *models: Path) -> None:
    eyes = fit_eyes(corpus_wake(data), BUDGET_DATASET)
    for path in models:
        model = load_model(path)
        replace(model, task=replace(model.require_detection(), eyes=eyes)).save(path)
        print(f"wrote {path}, with the eyes' thresholds {', '.join(map(str, eyes.thresholds.values()))}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
