"""Describes a recording in a few lines."""

from collections.abc import Iterator

from edge.base.errors import InputError
from edge.base.text import clock
from edge.sources.channels import Role
from edge.sources.headsets import identify, recognise
from edge.sources.montage import bundled_model_for
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions


def describe_recording(recording: Recording, rate_hz: float | None) -> Iterator[str]:
    headset = identify(recording.format, recording.channels)
    rates = {channel.rate_hz for channel in recording.channels}
    maker = f" ({headset.maker})" if headset and headset.maker not in recording.format else ""
    yield f"format    {recording.format}{maker}"
    start = f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else "not stated"
    yield f"start     {start.removeprefix('1985-01-01 ')}"  # EDF's date for one that is withheld.
    yield f"length    {clock(recording.duration_s)}"
    yield f"rate      {', '.join(f'{hz:g}' for hz in sorted(rates, reverse=True)) or 'no'} Hz"
    yield f"channels  {len(recording.channels)}"
    for index, channel in enumerate(recognise(recording.format, recording.channels)[0]):
        rate = f"{channel.rate_hz:g} Hz" * (len(rates) > 1)
        yield f"  {index:4}    {channel.label or '(no label)':24} {channel.unit or '(no unit)':10} {rate}".rstrip()
    try:
        selection = recording.select(ChannelOptions(rate_hz=rate_hz))
    except InputError as error:
        yield f"choice    none: {str(error).replace(recording.name + ': ', '').replace(recording.name, 'it')}"
        return
    spares = selection.labels(Role.SPARE)
    model = bundled_model_for(selection.electrodes[0].site)
    yield f"choice    {selection.label} with the model {model}" + f"; {spares} in reserve" * bool(spares)
    if selection.assumed:
        yield f"          {selection.assumed}"
