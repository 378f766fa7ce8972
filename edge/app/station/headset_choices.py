"""The headsets that the page offers. A page can pick one of these, and cannot name a port or a file of its own."""

import importlib.util
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from edge.app.station.headset_search import stream_key
from edge.app.station.settings import Headset
from edge.base.errors import InputError
from edge.base.text import counted, printable
from edge.sources.serial.ports import serial_ports
from edge.sources.streams.discovery import Stream
from edge.sources.streams.muselsl_bridge import find_muselsl

WIRELESS_BOARDS = {"muse-2": "Muse 2", "muse-s": "Muse S", "muse-s-athena": "Muse S Athena"}
DONGLE_BOARDS = {"cyton": "OpenBCI Cyton", "ganglion": "OpenBCI Ganglion"}


@dataclass(frozen=True)
class Choice:
    name: str
    how: str
    headset: Headset

    @property
    def key(self) -> str:
        return f"{self.name}: {self.how}"


def _offered(streams: Sequence[Stream]) -> Iterator[Choice]:
    yield Choice("Any EEG stream", "from a program that you start", Headset())
    for stream in streams:
        key = stream_key(stream, streams)
        how = f"sending now, {counted(stream.channel_count, 'channel')} at {stream.rate_hz:g} Hz"
        yield Choice(printable(key), how, Headset(stream=key))
    if importlib.util.find_spec("serial"):
        for port in serial_ports():
            yield Choice("A maker's board", f"at {port}", Headset(serial=port))
    with suppress(InputError):
        find_muselsl()
        yield Choice("Muse 2 or S", "by Bluetooth, through muselsl", Headset(muselsl=""))
    if importlib.util.find_spec("brainflow"):
        for board, name in WIRELESS_BOARDS.items():
            yield Choice(name, "by Bluetooth, through BrainFlow", Headset(board=board))
        for port in serial_ports():
            for board, name in DONGLE_BOARDS.items():
                yield Choice(name, f"its dongle at {port}", Headset(board=board, board_port=port))


def _choices(present: Headset, streams: Sequence[Stream]) -> list[Choice]:
    choices = list(_offered(streams))
    if all(choice.headset != present for choice in choices):
        name = present.stream or present.board or present.serial or "Your own settings"
        choices.insert(0, Choice(printable(name), "as it was set", present))
    return choices


def describe_choices(present: Headset, streams: Sequence[Stream]) -> list[dict[str, Any]]:
    return [
        {"key": choice.key, "name": choice.name, "how": choice.how, "chosen": choice.headset == present}
        for choice in _choices(present, streams)
    ]


def headset_for(key: str, present: Headset, streams: Sequence[Stream]) -> Headset:
    for choice in _choices(present, streams):
        if choice.key == key:
            return choice.headset
    raise InputError("That headset is no longer on offer.")
