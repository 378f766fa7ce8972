"""The process in which a station adapts a model, so that the work cannot delay a decision. It prints a JSON report."""

import json
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from edge.base.errors import InputError, require
from edge.base.timing import WINDOW_S
from edge.drives.shelf import Shelf
from edge.models.model import Model
from edge.models.storage import load_model
from edge.personal.adaptation import Change, adapt_model, hours
from edge.personal.adaptation_words import caveats, opening
from edge.personal.trial_files import hypnogram_path, read_trial_labels, trials_in_order
from edge.personal.wearer_data import WearerRecord, unlabelled_record, window_probabilities
from edge.sources.montage import bundled_model_for
from edge.sources.readers import open_file
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions, Selection

LATEST_DRIVES = 30
NICENESS = 19


def _readable(paths: Sequence[Path]) -> Iterator[tuple[Recording, Selection]]:
    for path in paths:
        with suppress(InputError):
            recording = open_file(path)
            if recording.lasts(WINDOW_S):
                yield recording, recording.select(ChannelOptions())


def _record(recording: Recording, selection: Selection, model: Model) -> WearerRecord:
    assert recording.path
    if not hypnogram_path(recording.path).exists():
        return unlabelled_record(recording, selection, model)
    p = window_probabilities(recording, selection, model)
    return WearerRecord.scored_as(p, read_trial_labels(recording.path, len(p)))


def _figures(change: Change) -> dict[str, list[float]]:
    """Each before and after."""
    costs = (change.cost_before, change.cost_after)
    return {
        "false_alerts_per_hour": [round(cost.false_alerts_per_hour, 1) for cost in costs],
        "delay_s": [round(change.delay_before_s), round(change.delay_after_s)],
        "caught": [change.caught_before, change.caught_after],
    }


def adapt_home(drives: Path, trials: Path, present: Path | None, target: Path) -> dict[str, Any]:
    """Learn from the trials and the latest drives, as far as they have the electrodes of the newest."""
    ended = [entry.path for entry in Shelf(drives).entries() if entry.is_ours and not entry.is_unfinished]
    sources = list(_readable([*trials_in_order(trials), *ended[-LATEST_DRIVES:]]))
    require(sources, "there is nothing to learn from yet; make a trial, or end a drive")
    newest = sources[-1][1]
    bundled = load_model(bundled_model_for(newest.electrodes[0].site))
    model = load_model(present).guarded().with_eyes_of(bundled) if present else bundled
    if model.montage != bundled.montage:
        model = bundled
    records = [_record(*source, model) for source in sources if source[1].label == newest.label]
    personal, changes = adapt_model(model, records, target.stem, "mark your alerts under Drives")
    personal.save(target)
    unmarked = sum(record.unmarked for record in records)
    disbelieved = sum(record.disbelieved for record in records)
    hint = "Mark them under Drives, and adapt again."
    return {
        "before": model.name,
        "sentences": [opening(changes, hours(records)), *caveats(changes, hours(records), unmarked, disbelieved, hint)],
        "dozes": max(change.dozes for change in changes.values()),
        "levels": {level.value: _figures(change) for level, change in changes.items()},
    }


def _end_with_station() -> None:
    with suppress(OSError):
        os.read(0, 1)
    os._exit(1)


def main(arguments: Sequence[str]) -> None:
    """The arguments are the folders of the drives and the trials, the present model or "", and the new one."""
    drives, trials, present, target = arguments
    threading.Thread(target=_end_with_station, daemon=True).start()
    if sys.platform != "win32":
        os.nice(NICENESS)
    warnings.simplefilter("ignore")
    try:
        report = adapt_home(Path(drives), Path(trials), Path(present) if present else None, Path(target))
    except InputError as error:
        report = {"problem": str(error)}
    print(json.dumps(report), flush=True)
    os._exit(0)
