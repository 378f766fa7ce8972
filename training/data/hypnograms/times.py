"""Turns a hypnogram's times, however they are written, into seconds from its recording's start."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from edge.base.errors import InputError
from edge.sources.recording import Recording

DAY_S = 86400
EARLY_S = DAY_S / 4  # Scoring may begin this long before the recording does.
ANONYMOUS = datetime(1985, 1, 1)  # What EDF writes for a date that is withheld.
FROM_THE_START = datetime(1970, 1, 1)  # What MNE counts from when it knows no date.
LONGEST_EPOCH_S = 60

_MOMENT = re.compile(
    r"(?:(?P<a>\d{1,4})[-./](?P<b>\d\d?)[-./](?P<c>\d{1,4})[ T,]+)?"
    r"(?P<hour>\d{1,3})[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap])?(?:\.?m\.?)? ?(?:z|utc|[+-]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Span:
    """What is known of the recording. `rate_hz` is None where its channels differ."""

    start: datetime | None
    duration_s: float
    rate_hz: float | None = None
    cropped_s: float = 0.0

    @classmethod
    def of(cls, recording: Recording, duration_s: float | None = None) -> "Span":
        rates = {channel.rate_hz for channel in recording.channels}
        known_s = recording.duration_s if duration_s is None else duration_s
        return cls(recording.start, known_s, rates.pop() if len(rates) == 1 else None, recording.cropped_s)

    def holds(self, offset_s: float) -> bool:
        return -EARLY_S < offset_s < self.duration_s


@dataclass(frozen=True)
class Moment:
    """A time of day, with the dates that the text could mean, if it gave one. `is_clock` if it cannot be a length."""

    seconds: float
    dates: tuple[datetime, ...] = ()
    is_clock: bool = False

    @classmethod
    def at(cls, time: datetime) -> "Moment":
        midnight = datetime(time.year, time.month, time.day)
        return cls((time - midnight).total_seconds(), (midnight,), True)


def _dates(a: int, b: int, c: int) -> tuple[datetime, ...]:
    year = c if c > 99 else c + (1900 if c >= 85 else 2000)
    dates = []
    for numbers in [(a, b, c)] if a > 99 else [(year, b, a), (year, a, b)]:
        try:
            dates.append(datetime(*numbers))
        except ValueError:
            continue
    return tuple(dates)


def parse_moment(text: str, form: str = "") -> Moment | None:
    """None if it is not written with colons. Two parts need AM or PM, a date, or the heading's `form` to be clear."""
    found = _MOMENT.fullmatch(text.replace("\u202f", " ").replace("\xa0", " ").strip())
    if not found or (":" not in text and not found["second"]):
        return None
    hour = int(found["hour"])
    minute = int(found["minute"])
    second = float((found["second"] or "0").replace(",", "."))
    dates = _dates(*map(int, found.group("a", "b", "c"))) if found["a"] else ()
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].casefold() == "p" else 0)
    elif not found["second"] and not found["a"] and form != "hh:mm":
        return Moment(60 * hour + minute) if form == "mm:ss" else None
    if minute > 59 or second >= 61 or (found["a"] and not dates):
        return None
    return Moment(3600 * hour + 60 * minute + second, dates, bool(found["half"] or dates))


def _first_offset_s(first: Moment, span: Span | None) -> float:
    if FROM_THE_START in first.dates:
        return first.seconds - (span.cropped_s if span else 0)
    if span is None or span.start is None:
        lacking = "give its recording" if span is None else "its recording states no start"
        raise InputError(f"it gives clock times, and {lacking}; or give seconds from the recording's start")
    start = Moment.at(span.start)
    offsets = [(first.seconds - start.seconds + EARLY_S) % DAY_S - EARLY_S]
    if offsets[0] < -LONGEST_EPOCH_S and span.holds(offsets[0] + DAY_S):
        offsets.append(offsets[0] + DAY_S)
    if first.dates and ANONYMOUS not in (*first.dates, *start.dates):
        offsets = [(date - span.start).total_seconds() + first.seconds for date in first.dates]
    fitting = {offset for offset in offsets if span.holds(offset)}
    if len(fitting) != 1:
        said = (
            f"{first.dates[0] + timedelta(seconds=first.seconds)}"
            if first.dates
            else str(timedelta(seconds=first.seconds))
        )
        where = "which could be on either day of" if fitting else "which is outside"
        raise InputError(f"it starts at {said}, {where} its recording, which starts at {span.start}")
    return fitting.pop()


def _advance_s(before: Moment, after: Moment) -> float:
    """Midnight, or noon on a 12-hour clock that does not say which half it is, must not turn time back."""
    step_s = after.seconds - before.seconds
    if before.dates and after.dates:
        return step_s + min(((late - early).total_seconds() for early in before.dates for late in after.dates), key=abs)
    return (step_s + DAY_S / 4) % DAY_S - DAY_S / 4


def clock_offsets_s(moments: Sequence[Moment], span: Span | None) -> list[float]:
    steps = [_advance_s(before, after) for before, after in pairwise(moments)]
    if not any(moment.is_clock for moment in moments) and max(steps, default=0) > DAY_S / 2 - 3600:
        raise InputError("its clock times jump by half a day; write them with AM and PM, or by the 24-hour clock")
    return list(np.cumsum([_first_offset_s(moments[0], span), *steps]))


def are_elapsed(moments: Sequence[Moment], span: Span | None, heading: str) -> bool:
    """Whether hours, minutes and seconds count from the recording's start, and are not the time of day."""
    if any(moment.is_clock for moment in moments) or re.search(r"clock|of_day", heading):
        return False
    if re.search(r"elapsed|relative|offset|since|from_start", heading):
        return True
    if moments[0].seconds or not span or not span.start:
        return not moments[0].seconds
    if 0 < -Moment.at(span.start).seconds % DAY_S < span.duration_s:
        raise InputError(
            f"{heading} starts at 00:00:00, which could be the start or midnight; name it elapsed or clock"
        )
    return True


def lengths_s(
    onsets_s: Sequence[float], labels: Sequence[object], span: Span | None, epoch_s: float | None
) -> list[float]:
    """For stages that have none: an epoch each if they come in step, and otherwise until the next, or the end."""
    steps = np.diff(onsets_s).round(3)
    if (steps < 0).any():
        raise InputError(f"its times go back at {onsets_s[int((steps < 0).argmax()) + 1]:g} s, and it gives no lengths")
    usual_s, count = Counter(steps[steps > 0].tolist()).most_common(1)[0] if steps.any() else (np.inf, 0)
    repeats = any(before == after for before, after in pairwise(labels))
    if repeats and usual_s <= (epoch_s or LONGEST_EPOCH_S) and 2 * count > len(steps):
        return list(np.minimum(np.append(steps, usual_s), epoch_s or usual_s))
    if span is None:
        raise InputError(
            "each of its stages lasts until the next, so the last needs the recording's end; give the recording"
        )
    return [*steps, max(span.duration_s - onsets_s[-1], 0.0)]
