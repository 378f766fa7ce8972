"""Turns entries into scored rows, through the cache and in parallel."""

import time
from collections.abc import Sequence

import numpy as np

from edge.base.errors import InputError, warn
from training.data.cache import cache_folder, cached, trim_cache
from training.data.entry import ManifestEntry
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Scheme
from training.validation.job import Job
from training.validation.workers import Progress, in_parallel


def load_recordings(entries: Sequence[ManifestEntry], job: Job, progress: Progress) -> list[LabelledRecording]:
    folder = cache_folder().absolute()
    started = time.time() - 2

    def load(entry: ManifestEntry) -> LabelledRecording | str:
        try:
            settings = (job.settings, entry.channel, entry.rate_hz, entry.stream, entry.is_table)
            return job.label(entry, cached(folder, entry.recording, settings, lambda: job.measure(entry)))
        except InputError as error:
            if not entry.found:
                raise
            return f"{entry.recording.name} is left out: {error}"

    loaded = in_parallel(load, entries, progress, f"extracting {job.name} features")
    trim_cache(folder, started)
    recordings = [item for item in loaded if not isinstance(item, str)]
    if not recordings:
        raise InputError(f"none of the {len(entries)} recordings can be used; {loaded[0]}")
    for problem in (item for item in loaded if isinstance(item, str)):
        warn(problem)
    return recordings


def check_classes(recordings: Sequence[LabelledRecording], scheme: Scheme, what: str = "the data") -> None:
    """Refuse data in which fewer than two classes have usable rows."""
    present = {scheme.classes[index] for r in recordings for index in np.unique(scheme.encode(r.stages[r.labelled]))}
    if len(present) < 2:
        found = f"only one class, {present.pop()}" if present else "no scored window with a usable signal"
        raise InputError(f"{what} has {found}; a classifier needs at least two classes, such as wake and sleep")
