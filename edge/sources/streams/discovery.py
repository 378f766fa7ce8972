"""Finds LSL streams, and reads their descriptions."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from edge.base.text import counted, printable
from edge.sources.channels import MAX_CHANNELS, Channel, with_role
from edge.sources.headsets import identify
from edge.sources.streams.lsl import load_pylsl

DESCRIPTION_TIMEOUT_S = 2.0
RESOLVE_S = 1.0


@dataclass(frozen=True)
class Stream:
    """A stream and its description. `speed` is the pace that a replay declares, and otherwise 1.

    `uid` is new for every outlet. `created_at` is by the LSL clock of its `host`.
    """

    name: str
    kind: str
    source_id: str
    uid: str
    rate_hz: float
    channels: tuple[Channel, ...]
    channel_count: int
    numeric: bool = True
    speed: float = 1.0
    host: str = ""
    created_at: float = math.inf
    info: Any = None

    @property
    def sender(self) -> str:
        """What tells its maker. A user can rename a stream, but its source id stays."""
        return self.source_id if identify(self.source_id, ()) and not identify(self.name, ()) else self.name

    def __str__(self) -> str:
        rate = f"{self.rate_hz:g} Hz" if self.rate_hz else "irregular rate"
        source = f", source {self.source_id}" if self.source_id else ""
        count = self.channel_count
        return f"{self.name} ({self.kind or 'no type'}, {counted(count, 'channel')}, {rate}{source})"


def _text(read: Callable[..., str], *arguments: str) -> str:
    try:
        return printable(read(*arguments).strip())
    except UnicodeDecodeError as error:
        return printable(error.object.decode("latin-1").strip())


def describe(info: Any) -> Stream | None:
    """Ask a stream for its description, which a resolved stream lacks. None if it does not answer."""
    pylsl = load_pylsl()
    try:
        full = pylsl.StreamInlet(info, max_buflen=1, recover=False).info(DESCRIPTION_TIMEOUT_S)
    except RuntimeError:
        return None
    rate_hz = info.nominal_srate()
    channels = []
    element = full.desc().child("channels").child("channel")
    for _ in range(min(info.channel_count(), MAX_CHANNELS)):
        label, unit, role = (_text(element.child_value, name) for name in ("label", "unit", "nodoff"))
        channels.append(with_role(Channel(label, unit, rate_hz), role))
        element = element.next_sibling("channel")
    try:
        speed = float(full.desc().child("nodoff").child_value("speed"))
    except ValueError:
        speed = 1.0
    numeric = info.channel_format() not in (pylsl.cf_string, pylsl.cf_undefined)
    speed = speed if 0 < speed < math.inf else 1.0
    name, kind, source_id, uid, host = map(_text, (info.name, info.type, info.source_id, info.uid, info.hostname))
    described = (rate_hz, tuple(channels), info.channel_count(), numeric, speed)
    return Stream(name, kind, source_id, uid, *described, host, info.created_at(), info)


def list_streams(wait_s: float = RESOLVE_S) -> list[Stream]:
    streams = filter(None, map(describe, load_pylsl().resolve_streams(wait_s)))
    return sorted(streams, key=lambda stream: (stream.name, stream.kind, stream.source_id))
