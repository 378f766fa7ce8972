"""Checks in a study's own files what its description leaves unconfirmed."""

from pathlib import Path

import numpy as np

from edge.base.errors import require
from edge.sources.readers import open_file
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions

PLAUSIBLE_UV = (0.05, 500.0)  # The usual change from one sample to the next.


def open_checked(path: Path, *, sites: str) -> Recording:
    """It must have an electrode at one of these sites, and samples that can be in the unit that is expected."""
    recording = open_file(path)
    labels = {label.casefold().removeprefix("eeg ").partition("-")[0].strip() for label in recording.labels}
    has_site = labels & set(sites.casefold().split())
    require(has_site, f"it has none of the channels {sites}, only {', '.join(recording.labels)}")
    selection = recording.choose(ChannelOptions(listed=True))
    changes = np.abs(np.diff(next(recording.blocks(selection), np.empty(0))))
    changes = changes[changes > 0]
    if selection.in_microvolts and len(changes):
        usual_uv = float(np.median(changes))
        problem = f"its samples change by about {usual_uv:.2g} µV, so they are not in the unit that was expected"
        require(PLAUSIBLE_UV[0] < usual_uv < PLAUSIBLE_UV[1], problem)
    return recording
