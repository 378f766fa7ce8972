"""Finds a table's sampling rate: the header's, or the known headset's, or that of the timestamps."""

import math
import re

import numpy as np

from edge.base.errors import InputError, warn
from edge.base.options import Option
from edge.base.timing import MIN_RATE_HZ
from edge.sources.files.file_clock import StampedClock
from edge.sources.files.table_columns import UNIX_TIMES
from edge.sources.files.table_layout import TableLayout
from edge.sources.files.timestamps import ROUND_RATES_HZ, UNITS_S, fitting_unit_s, rounded_rate
from edge.sources.headsets import identify

MILLISECONDS = r"(?<![a-z])ms\b|milli"
STATED_UNITS_S = {
    MILLISECONDS: 1e-3,
    r"(?<![a-z])[uµ]s\b|micro": 1e-6,
    r"(?<![a-z])(s|secs?|seconds)\b": 1.0,
    r"(?<![a-z])(mins?|minutes)\b": 60.0,
    r"(?<![a-z])(hrs?|hours)\b": 3600.0,
    r"(?<![a-z])days\b": 86400.0,
}
UNIX_TIMES_S = (1e9, 4e9)  # From 2001 to 2096.
SLOWEST_SIGNAL_HZ = 20
MIND_MONITOR_CURE = "In Mind Monitor's settings, set Recording Interval to Constant, and record again"


def _sure_unit_s(layout: TableLayout, clock: StampedClock) -> float | None:
    """The unit that the heading states, or the one in which the timestamps are Unix times."""
    heading = layout.time_heading.casefold()
    stated = [unit_s for words, unit_s in STATED_UNITS_S.items() if re.search(words, heading)]
    unix = [unit_s for unit_s in UNITS_S if UNIX_TIMES_S[0] < clock.stamps[0] * unit_s < UNIX_TIMES_S[1]]
    return next(iter(stated + unix), None)


def measured_rate(layout: TableLayout, clock: StampedClock) -> float | None:
    """Whole numbers that count the rows are no clock, unless their heading says milliseconds."""
    stamps = clock.stamps
    in_ms = bool(re.search(MILLISECONDS, layout.time_heading.casefold()))
    if len(stamps) < 3 or ((np.diff(stamps) == 1).all() and not in_ms and stamps[0] < UNIX_TIMES[0]):
        return None
    if unit_s := _sure_unit_s(layout, clock):
        return clock.rate_hz(unit_s)
    has_fractions = (stamps % 1).any()
    if has_fractions and np.ptp(stamps) < len(stamps) / 2:
        return clock.rate_hz(1.0)
    return clock.rate_hz(fitting_unit_s(stamps, None) or 1.0)


def expected_rates(layout: TableLayout, measured_hz: float) -> list[float]:
    """Those near the measured rate among the ones that the header, the headset or else any amplifier has."""
    if layout.stated_hz:
        return [layout.stated_hz] if abs(measured_hz / layout.stated_hz - 1) < 0.05 else []
    headset = identify(layout.format, layout.channels)
    if headset and headset.rates_hz:
        return [hz for hz in headset.rates_hz if abs(measured_hz / hz - 1) < 0.05]
    return [hz for hz in ROUND_RATES_HZ if hz == rounded_rate(measured_hz)]


def _refuse_slow_log(layout: TableLayout, clock: StampedClock, measured_hz: float | None) -> None:
    if "Mind Monitor" in layout.format and (measured_hz or 0) < MIN_RATE_HZ:
        raise InputError(f"it has {measured_hz or 0:.2g} rows a second, which is no EEG signal. {MIND_MONITOR_CURE}")
    if measured_hz and measured_hz < SLOWEST_SIGNAL_HZ and _sure_unit_s(layout, clock) and not layout.stated_hz:
        pace = "a row a minute" if round(1 / measured_hz) == 60 else f"a row every {1 / measured_hz:.2g} s"
        raise InputError(f"it has {pace}, which is no EEG signal; set the recorder to save every sample")


def find_rate(layout: TableLayout, clock: StampedClock) -> float:
    measured_hz = measured_rate(layout, clock)
    _refuse_slow_log(layout, clock, measured_hz)
    if layout.stated_hz:
        return clock.checked_rate(layout.stated_hz)
    headset = identify(layout.format, layout.channels)
    if not measured_hz and headset and len(headset.rates_hz) == 1:
        return headset.rates_hz[0]
    rate_hz = rounded_rate(measured_hz or 0)
    if not (measured_hz and 0 < rate_hz < math.inf):  # One wild timestamp can give either extreme.
        cure = f"give it with {Option.RATE.with_placeholder('HZ')}"
        raise InputError(f"neither its header nor any timestamps give the sampling rate; {cure}")
    if expected := expected_rates(layout, measured_hz):
        return float(expected[0])
    if headset and headset.rates_hz and rate_hz not in ROUND_RATES_HZ:
        problem = f"its timestamps give {rate_hz:.0f} Hz, which no {headset.maker} has"
        warn(f"{clock.name}: {problem}; rows may be lost or added")
    return rate_hz
