"""A wearer who blinks, and moves their lids on cue."""

import numpy as np
from scipy.signal import lfilter

from edge.sources.simulation import LID_UV, simulate, simulate_lids
from nodoff import Detector

MUSE = ["TP9", "AF7", "AF8", "TP10"]


def lid(length_s, moves=(), rate_hz=200, still=None):
    """Blinks, except in the span `still`; and `moves` of (start, length, share of a whole closing)."""
    t = np.arange(length_s * rate_hz) / rate_hz
    position = simulate_lids([(0, 0), (length_s, 0)], rate_hz)
    for start_s, held_s, _ in moves:
        first_s, last_s = still or (start_s - 1.5, start_s + held_s + 1.5)
        position[(t > first_s) & (t < last_s)] = 0
    for start_s, held_s, share in moves:
        position += share * LID_UV * np.interp(t - start_s, [0, 0.3, held_s, held_s + 0.3], [0, 1, 1, 0])
    return position


def forehead(position, rate_hz=200, asleep_from_s=None):
    length_s = len(position) // rate_hz
    script = [(0, 0), (length_s, 0)]
    if asleep_from_s:
        script = [(0, 0), (asleep_from_s, 0), (asleep_from_s + 2, 1), (length_s, 1)]
    return 0.6 * simulate(script, rate_hz) + position


def muse(position, rate_hz=200):
    pole = np.exp(-10 / rate_hz)
    lobes = lfilter([pole, -pole], [1, -pole], position)
    eeg = [0.5 * simulate([(0, 0), (len(position) / rate_hz, 0)], rate_hz, seed) for seed in range(4)]
    return np.column_stack(eeg) + lobes[:, None] * [-1, 0.1, 0.1, -1]


def changes(rows, labels=("Fp1",), rate_hz=200, **options):
    events = Detector(rate_hz, channels=list(labels), **options).push(rows)
    return [event for event in events if event.kind != "window"]


def alerts(rows, labels=("Fp1",), rate_hz=200, **options):
    return [(event.cause, event.t) for event in changes(rows, labels, rate_hz, **options) if event.kind == "alert"]
