"""Plays samples as an LSL stream, paced against the clock so that it never drifts."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.sources.channels import Channel, role_text
from edge.sources.recording import Recording
from edge.sources.selection import ChannelOptions, select
from edge.sources.streams.lsl import load_pylsl

TICK_S = 0.04
LINGER_S = 1.5  # liblsl drops what it has not yet sent when an outlet closes.
UNIT_NAMES = {1.0: "microvolts", 1e3: "millivolts", 1e6: "volts"}


def open_outlet(name: str, channels: Sequence[Channel], source_id: str, speed: float = 1.0) -> Any:
    """An EEG outlet for channels of one rate. Its description declares the speed, for the monitor's rate check."""
    pylsl = load_pylsl()
    info = pylsl.StreamInfo(name, "EEG", len(channels), channels[0].rate_hz, "double64", source_id)
    described = info.desc().append_child("channels")
    for channel in channels:
        element = described.append_child("channel")
        element.append_child_value("label", channel.label)
        element.append_child_value("unit", UNIT_NAMES.get(channel.microvolts or 0, channel.unit))
        if channel.site is not None:
            element.append_child_value("nodoff", role_text(channel.role, channel.where, channel.lids))
    info.desc().append_child("nodoff").append_child_value("speed", repr(speed))
    return pylsl.StreamOutlet(info, max_buffered=int(min(3600, max(360, 30 * speed))))


class Player:
    """Its source id follows from its name, so that a replay which is started again is the same source."""

    def __init__(self, name: str, channels: Sequence[Channel], speed: float = 1.0) -> None:
        if not name.strip():
            raise InputError("a stream's name cannot be empty")
        self._pylsl = load_pylsl()
        self._per_second = channels[0].rate_hz * speed
        self._outlet = open_outlet(name, channels, f"nodoff-replay-{name}", speed)

    def wait_for_consumer(self) -> None:
        while not self._outlet.wait_for_consumers(0.2):
            pass

    def play(self, blocks: Iterable[Floats]) -> None:
        """Send blocks of samples x channels. Each sample leaves when its own time has come."""
        start = self._pylsl.local_clock()
        sent = 0
        step = max(1, int(TICK_S * self._per_second))
        for block in blocks:
            for first in range(0, len(block), step):
                chunk = np.ascontiguousarray(block[first : first + step])
                stamps = start + (sent + 1 + np.arange(len(chunk))) / self._per_second
                time.sleep(max(0.0, stamps[-1] - self._pylsl.local_clock()))
                self._outlet.push_chunk(chunk, stamps.tolist())
                sent += len(chunk)
        deadline = time.monotonic() + LINGER_S
        while self._outlet.have_consumers() and time.monotonic() < deadline:
            time.sleep(0.1)


def playable_channels(file: Recording, wanted: str | None) -> list[int]:
    """A stream has one rate: that of the wanted channel, or else of the EEG, or else the highest."""
    usable = list(filter(file.is_signal, range(len(file.channels))))
    if not usable or not file.lasts(1e-6):
        raise InputError(f"{file.name} has no signal to play")
    try:
        rate_hz = select(file.channels, ChannelOptions(wanted), file.format).rate_hz
    except InputError:
        if wanted is not None:
            raise
        rate_hz = max(file.channels[index].rate_hz for index in usable)
    indices = file.signals_at(rate_hz)
    if not indices:
        raise InputError(f"{file.name} has no signal with a scale at {rate_hz:g} Hz; choose another with --channel")
    return indices


def file_blocks(file: Recording, indices: Sequence[int], loop: bool) -> Iterator[Floats]:
    while True:
        yield from map(np.column_stack, file.channel_blocks(indices))
        if not loop:
            return
