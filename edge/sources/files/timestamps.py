"""What a stretch of timestamps shows of its own unit, rate and jitter."""

import numpy as np

from edge.base.arrays import Floats, Integers
from edge.base.timing import MAX_RATE_HZ, MIN_RATE_HZ

UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
LEAST_GAP_S = 0.75  # That a clock with jitter can show.
WRAPS = (2.0**16, 86_400.0, 86_400e3, 2.0**32)
WRAP_SLACK = 0.25
ROUND_RATES_HZ = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 1000, 1024, 2000, 2048)


def regularity(stamps: Floats) -> float:
    """The share of the steps that are near the usual one."""
    steps = np.diff(stamps)
    return float(np.mean(np.abs(steps - np.median(steps)) < 0.4 * np.median(steps))) if len(steps) else 0.0


def _in_whole_steps(steps: Floats) -> bool:
    """As those of an exact clock are, however many samples were lost."""
    multiples = steps / np.median(steps)
    return bool(np.mean((np.abs(multiples - np.rint(multiples)) < 0.15) & (multiples > 0.5)) > 0.98)


def longest_step(stamps: Floats, second: float) -> float:
    """Any longer step is a gap. A clock that counts samples shows each lost one; one read on arrival does not."""
    steps = np.diff(stamps)
    if (steps > 0).all() and (regularity(stamps) > 0.9 or _in_whole_steps(steps)):
        return 1.7 * float(np.median(steps))
    jitter = (
        3 * float(np.quantile(steps, 0.995, method="lower")),
        -3 * float(np.quantile(steps, 0.005, method="higher")),
    )
    return max(LEAST_GAP_S * second, *jitter)


def samples_per_unit(stamps: Floats, second: float = 1.0, lost: Integers | None = None) -> float | None:
    """How many samples come in one unit of these timestamps, gaps apart. `lost` has a counter's losses, by step."""
    if len(stamps) < 3:
        return None
    steps = np.diff(stamps)
    flowing = np.abs(steps) <= longest_step(stamps, second)
    count = flowing.sum() + (0 if lost is None else lost[flowing].sum())
    span = steps[flowing].sum()
    return float(count / span) if span > 0 else None


def fitting_unit_s(stamps: Floats, rate_hz: float | None) -> float | None:
    """The unit in which the timestamps give about this rate, or else any rate of EEG."""
    lowest, highest = (rate_hz / 5, 5 * rate_hz) if rate_hz else (0.95 * MIN_RATE_HZ, 1.05 * MAX_RATE_HZ)
    fits = (unit for unit in UNITS_S if lowest <= (samples_per_unit(stamps, 1 / unit) or 0) / unit <= highest)
    return next(fits, None)


def learned_cycle(stamps: Floats) -> float | None:
    """After how long a clock starts again, if it has done so twice within these timestamps."""
    steps = np.diff(stamps)
    wraps = np.flatnonzero(steps < -0.5 * np.ptp(stamps)) if len(steps) else ()
    return float(np.ptp(stamps) + np.median(steps)) if 1 < len(wraps) < len(steps) / 20 else None


def unwrapped_steps(stamps: Floats, last: float, cycle: float | None) -> Floats:
    """The steps from `last` on. One that goes back by most of a day, of 2 ** 16 or 32, or of the cycle, has wrapped."""
    steps = np.diff(stamps, prepend=last)
    for index in np.flatnonzero(steps < -(cycle or WRAPS[0]) / 2).tolist():
        before = stamps[index] - steps[index]
        periods = (period for period in WRAPS if before < period and 0 <= steps[index] + period < WRAP_SLACK * period)
        steps[index] += cycle or next(periods, 0.0)
    return steps


def rounded_rate(rate_hz: float) -> float:
    """Clocks differ by a fraction of a per cent, which no feature notices."""
    return float(next((hz for hz in ROUND_RATES_HZ if abs(rate_hz / hz - 1) < 0.006), round(rate_hz, 2)))
