"""How soon white noise is noticed. That test is statistical; those for the other faults are not."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Bench, Row
from nodoff import Detector

RATE_HZ = 256
TRIALS = 1000


def noise(bench: Bench) -> Iterator[Row]:
    rng = np.random.default_rng(0)
    eeg = bench.stretch(TRIALS + 40, RATE_HZ)
    delays_s = []
    for trial in range(TRIALS):
        samples = eeg[trial * RATE_HZ : (trial + 40) * RATE_HZ].copy()
        start = rng.integers(15 * RATE_HZ, 16 * RATE_HZ)
        samples[start:] = rng.normal(0, 10 ** rng.uniform(0, 3), len(samples) - start)
        last_decision = max(event.t for event in Detector(RATE_HZ).push(samples) if event.state != "no_signal")
        delays_s.append(last_decision + 1 - start / RATE_HZ)
    within_5, within_6 = (100 * np.mean(np.array(delays_s) <= limit) for limit in (5, 6))
    result = f"{within_5:.0f} % within 5 s, {within_6:.0f} % within 6 s, the slowest {max(delays_s):.0f} s"
    work = f"White noise of 1 to 1000 µV becomes `no_signal`, {TRIALS} trials"
    yield Row(work, f"median {np.median(delays_s):.1f} s", result=result)
