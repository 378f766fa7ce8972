"""Describes a recording in a few lines."""

from collections.abc import Iterator
from datetime import date

from edge.base.errors import InputError
from edge.base.text import clock
from edge.base.timing import WINDOW_S
from edge.sources.channels import Role
from edge.sources.headsets import identify, recognise
from edge.sources.montage import bundled_model_for
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions

WITHHELD_DATE = date(1985, 1, 1)  # As EDF gives it.


def _start(recording: Recording) -> str:
    if recording.start is None:
        return "not stated"
    if recording.start.date() == WITHHELD_DATE:
        return f"{recording.start:%H:%M:%S}"
    return f"{recording.start:%Y-%m-%d %H:%M:%S}"


def _choice_lines(recording: Recording, rate_hz: float | None) -> Iterator[str]:
    try:
        selection = recording.choose(ChannelOptions(rate_hz=rate_hz))
    except InputError as error:
        yield f"choice    none: {error}"
        return
    if not recording.lasts(WINDOW_S):
        yield f"choice    none: it is too short: {recording.duration_s:g} s, and one window needs {WINDOW_S} s"
        return
    line = f"choice    {selection.label} with the model {bundled_model_for(selection.electrodes[0].site)}"
    if spares := selection.labels(Role.SPARE):
        line += f"; {spares} in reserve"
    yield line
    if selection.assumed:
        yield f"          {selection.assumed}"


def describe_recording(recording: Recording, rate_hz: float | None) -> Iterator[str]:
    headset = identify(recording.format, recording.channels)
    rates = {channel.rate_hz for channel in recording.channels}
    maker = f" ({headset.maker})" if headset and headset.maker not in recording.format else ""
    yield f"format    {recording.format}{maker}"
    yield f"start     {_start(recording)}"
    yield f"length    {clock(recording.duration_s)}"
    yield f"rate      {', '.join(f'{hz:g}' for hz in sorted(rates, reverse=True)) or 'no'} Hz"
    yield f"channels  {len(recording.channels)}"
    for index, channel in enumerate(recognise(recording.format, recording.channels)[0]):
        rate = f"{channel.rate_hz:g} Hz" if len(rates) > 1 else ""
        yield f"  {index:4}    {channel.label or '(no label)':24} {channel.unit or '(no unit)':10} {rate}".rstrip()
    yield from _choice_lines(recording, rate_hz)
