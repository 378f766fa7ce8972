"""Keeps a connection to the chosen source, and to no other."""

from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.faults import Fault, StreamFault
from edge.sources.streams.discovery import Stream
from edge.sources.streams.network import Inlet, Network, StreamLost
from edge.sources.streams.stream_selection import SelectedStream

POLL_S = 0.25
REOPEN_S = 5.0  # A connection that the network broke can stay silent for ever.
HANDOVER_S = 2.0  # A sender may open its new outlet this long before its old one falls silent.
ABSENT = StreamFault(Fault.ABSENT, "the stream sends no samples")


def difference(known: Stream, other: Stream) -> str | None:
    """Why a stream of the same name is not the known one come back, or None if it is."""
    if other.source_id != known.source_id or (not known.source_id and other.host != known.host):
        source = other.source_id or f"unnamed, on {other.host}"
        return f"the stream is gone, and the one that now has its name is another source ({source})"
    if other.rate_hz != known.rate_hz:
        return f"the stream is back, but it now has {other.rate_hz:g} Hz, and had {known.rate_hz:g} Hz"
    if (other.channels, other.channel_count, other.numeric) != (known.channels, known.channel_count, True):
        labels = " ".join(channel.label or "(no label)" for channel in other.channels[:8])
        return f"the stream is back, but its channels or units have changed ({labels})"
    return None


class StreamConnection:
    """While the source is silent, it listens to every outlet that is the same source, and takes the one that sends."""

    def __init__(self, chosen: SelectedStream, network: Network) -> None:
        self._known = chosen.stream
        self._rivals = set(chosen.rivals)
        self._network = network
        self._inlets: dict[str, tuple[Stream, Inlet, float]] = {}
        self.sending = chosen.stream
        self.complaint = ABSENT

    def reopen(self) -> None:
        """Subscribe anew, which drops all that has piled up."""
        self._inlets = {}
        self._listen(self.sending)

    def _listen(self, stream: Stream) -> None:
        self._inlets[stream.uid] = (stream, self._network.open(stream), self._network.now())

    def close(self) -> None:
        self._inlets = {}

    def pull(self, wanted: int) -> tuple[Any, Floats]:
        """Rows and timestamps, after a quarter second at most."""
        for uid, entry in list(self._inlets.items()):
            try:
                rows, stamps = entry[1].pull(wanted, POLL_S / len(self._inlets))
            except StreamLost:
                del self._inlets[uid]
                continue
            if len(stamps):
                self.sending = entry[0]
                self._inlets = {uid: entry}
                self.complaint = ABSENT
                return rows, stamps
        if not self._inlets:
            self._network.sleep(POLL_S)
        return None, np.empty(0)

    def _ran_beside(self, stream: Stream, silent_s: float) -> bool:
        """With no source id to go by, an outlet that was there while ours sent is someone else's."""
        age_s = self._network.age_s(stream)
        is_new = not stream.source_id and stream.uid != self.sending.uid
        return is_new and age_s is not None and age_s > silent_s + HANDOVER_S

    def search(self, silent_s: float) -> None:
        """Listen to what may be the source, and set `complaint` from what only has its name."""
        streams = self._network.look()
        known = self._known
        namesakes = [stream for stream in streams if (stream.name, stream.kind) == (known.name, known.kind)]
        self._rivals |= {stream.uid for stream in namesakes if self._ran_beside(stream, silent_s)}
        same = [stream for stream in namesakes if stream.uid not in self._rivals and not difference(known, stream)]
        differences = [cause for stream in namesakes if (cause := difference(known, stream))]
        if not known.source_id and len([stream for stream in same if stream.uid != self.sending.uid]) > 1:
            same = [stream for stream in same if stream.uid == self.sending.uid]
            differences.append("several streams now have its name, and no source id tells them apart")
        if differences:
            self.complaint = StreamFault(Fault.CHANGED, f"{differences[0]}; restart nodoff to take it")
        elif streams:
            self.complaint = ABSENT
        for stream in same:
            if stream.uid not in self._inlets or self._network.now() - self._inlets[stream.uid][2] > REOPEN_S:
                self._listen(stream)
