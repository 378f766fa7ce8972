"""Drives with random faults and answers, second by second."""

from dataclasses import dataclass

import numpy as np

from edge.sources.simulation import simulate
from nodoff import Detector, State
from tests.support import needs
from tests.support.signals import FAULTS, read_signal

RATE_HZ = 200
ONSET_S = 340


def real_drive():
    """Awake until ONSET_S, and asleep from then on."""
    return read_signal(needs.DATA / "dreams/excerpt4.edf")[0][: 900 * RATE_HZ]


def simulated_drive():
    return simulate([(0, 0), (ONSET_S - 2, 0), (ONSET_S + 2, 1), (900, 1)], RATE_HZ)


def coloured_noise(count, slope, rng, size=10):
    hz = np.fft.rfftfreq(count, 1 / RATE_HZ)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=count)) / np.maximum(hz, 0.5) ** (slope / 2), count)
    return size * noise / noise.std()


def with_dropouts(samples, every_s, length_s, first_s=0):
    samples = samples.copy()
    for start in range(round(first_s * RATE_HZ), len(samples), round(every_s * RATE_HZ)):
        samples[start : start + round(length_s * RATE_HZ)] = np.nan
    return samples


def with_random_faults(samples, rng):
    """Bad contact of every kind, changes of gain and runs of dropouts, from the second minute on."""
    samples = samples.copy()
    at_s = rng.uniform(70, 200)
    while at_s < len(samples) / RATE_HZ - 5:
        kind = rng.choice([*FAULTS, "dropouts", "dropouts", "faint", "loud"])
        length_s = 2 * 20 ** rng.random()
        part = slice(round(at_s * RATE_HZ), round((at_s + length_s * (1 + 3 * (kind == "dropouts"))) * RATE_HZ))
        if kind == "dropouts":
            samples[part] = with_dropouts(samples[part], rng.uniform(4, 20), rng.uniform(0.1, 1.5))
        elif kind in ("faint", "loud"):
            samples[part] *= 0.005 if kind == "faint" else 40
        else:
            with np.errstate(invalid="ignore"):
                samples[part] = FAULTS[kind][1](samples[part], RATE_HZ)
        at_s = part.stop / RATE_HZ + rng.uniform(10, 150)
    return samples


@dataclass
class Heard:
    """For each second. `faults` is whether a lost signal sounded, and `quieted` whether an answer had stopped that."""

    events: list
    states: np.ndarray
    alarms: np.ndarray
    faults: np.ndarray
    quieted: np.ndarray

    @property
    def blind(self):
        return self.states == list(State).index(State.NO_SIGNAL)

    def delay_s(self, onset_s=ONSET_S):
        return self.alarms[onset_s:].argmax() if self.alarms[onset_s:].any() else np.inf


def drive(samples, answers_s=(), labels=None, model=None, unit="uV"):
    """An answer at t comes straight after the window that ends there."""
    detector = Detector(RATE_HZ, model, channels=labels, unit=unit)
    events = []
    rows = []
    for t, second in enumerate(np.split(samples, len(samples) // RATE_HZ), 1):
        news = detector.push(second)
        status = detector.status
        rows.append((list(State).index(news[0].state), status.alarm, status.fault_sounds, status.quieted))
        events += news + (detector.acknowledge() if t in answers_s else [])
    states, *flags = np.transpose(rows)
    return Heard(events, states, *(flag > 0 for flag in flags))


def longest_run(flags):
    return int(np.diff(np.flatnonzero(np.diff(flags, prepend=False, append=False)))[::2].max(initial=0))
