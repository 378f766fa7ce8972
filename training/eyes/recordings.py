"""Real wake as the lids' kernels see it, and the closings that they find in it."""

import inspect
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags, Floats, Integers
from edge.base.timing import FEATURE_RATE_HZ
from edge.decision.eyes import EYES, list_closings
from edge.features.closings import INPUT_COUNT, INPUT_NAMES, MOST_CLOSINGS_AT_ONCE
from edge.features.extraction import EXTRACTION, condition_seconds, start_extraction
from edge.features.lids import HIGH_PASS_S, shows_lids
from edge.features.sets import LIVE_SETS
from edge.sources.selection import ChannelOptions
from training.data.entry import ManifestEntry
from training.eyes.made_up_lids import high_passed


@dataclass(frozen=True, eq=False)
class EyeRecording:
    """`lobes` are sides x samples at 100 Hz, with a closing positive. `usable` are sides x seconds."""

    entry: ManifestEntry
    lobes: Floats
    usable: Flags
    is_high_passed: bool

    @property
    def hours(self) -> float:
        return len(self.usable[0]) / 3600


def read_eyes(entry: ManifestEntry) -> EyeRecording | None:
    """None if no electrode shows the lids."""
    file = entry.open()
    selection = file.select(ChannelOptions(entry.channel, rate_hz=entry.rate_hz, eyes=True))
    views = selection.lid_views()
    if not views:
        return None
    rows = np.concatenate(list(file.rows(selection)))
    sides = []
    usable = []
    for index, view in views.items():
        samples, faults = conditioned(rows[:, index], selection.rate_hz, selection.in_microvolts)
        sides.append(view.sign * (samples if view.is_high_passed else high_passed(samples, HIGH_PASS_S)))
        usable.append([inspect.unwrap(shows_lids)(fault) for fault in faults.tolist()])
    return EyeRecording(entry, np.array(sides), np.array(usable), view.is_high_passed)


def conditioned(samples: Floats, rate_hz: float, in_microvolts: bool) -> tuple[Floats, Integers]:
    """One electrode at 100 Hz, and each second's fault."""
    state = np.zeros(1, EXTRACTION)
    taps = start_extraction(state[0], LIVE_SETS["bands"], rate_hz, in_microvolts)
    seconds = np.empty((int(len(samples) / rate_hz) + 2, FEATURE_RATE_HZ))
    faults = np.empty(len(seconds), np.int64)
    count = condition_seconds(state, taps, np.ascontiguousarray(samples), seconds, faults)
    return seconds[:count].ravel(), faults[:count]


def find_closings(lobes: Floats, usable: Flags, is_high_passed: bool) -> tuple[Floats, Floats]:
    """Each time at which the classifier would be asked of a closing, and its inputs."""
    eyes = np.zeros(1, EYES)
    eyes["lids"]["sides"]["sign"] = 1
    eyes["lids"]["sides"]["is_high_passed"] = True  # These are lobes already.
    rows = np.empty((usable.shape[1] * MOST_CLOSINGS_AT_ONCE, 1 + INPUT_COUNT))
    count = list_closings(eyes, np.ascontiguousarray(lobes), np.ascontiguousarray(usable), rows)
    inputs = rows[:count, 1:]
    inputs[:, INPUT_NAMES.index("high_passed")] = is_high_passed
    return rows[:count, 0], inputs
