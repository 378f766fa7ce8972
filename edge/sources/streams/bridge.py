"""What brings a headset that does not speak LSL to a stream."""

from typing import Protocol

from edge.base.notices import Notify


class Bridge(Protocol):
    """`notify` hears of each change in the connection."""

    notify: Notify
    stream_name: str

    def check(self) -> None:
        """Raise InputError if the headset cannot be opened as it was given, so that trying again is pointless."""

    def close(self) -> None: ...
