"""Some electrodes of an LSL stream as an unbroken run of samples, with NaN for all the time that has none."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from edge.base.arrays import Floats
from edge.base.faults import Fault, StreamFault
from edge.base.notices import Notify, note
from edge.sources.headsets import identify
from edge.sources.montage import preference
from edge.sources.streams.connection import StreamConnection
from edge.sources.streams.continuity import GapFinder
from edge.sources.streams.network import Network
from edge.sources.streams.pace import PaceCheck
from edge.sources.streams.stream_selection import SelectedStream

SILENCE_S = 1.5  # With no sample for this long, the sender is taken to be gone.
STALL_S = 2.5  # If this program itself was held up for longer, what has piled up is no longer live.
BACKLOG_S = 0.25  # After a silence, what arrives this quickly was waiting in a buffer.


@dataclass(frozen=True)
class Chunk:
    """Samples x electrodes, in µV where the unit is known. `fault` explains why they are NaN, if the source knows."""

    samples: Floats
    fault: StreamFault | None = None


class LiveStream:
    """Only fresh samples of the chosen source, at its true rate, come out as numbers."""

    def __init__(self, chosen: SelectedStream, network: Network, notify: Notify) -> None:
        self._stream = chosen.stream
        self._selection = chosen.selection
        self._rate_hz = chosen.selection.rate_hz
        self._network = network
        self._outlet = chosen.stream.uid
        self._link = StreamConnection(chosen, network)
        self._notify = notify
        headset = identify(chosen.stream.sender, ())
        is_ours = chosen.stream.source_id.startswith("nodoff-")
        self._restart_hint = headset.restart_hint if headset and not is_ours else ""
        self._electrodes = [i for i, c in enumerate(chosen.stream.channels) if preference(c.label) is not None]
        self._gaps = GapFinder(self._rate_hz)
        self._pace = PaceCheck(chosen.stream, self._rate_hz, notify)
        self._heard = network.now()
        self._pulled = self._heard
        self._covered = self._heard
        self._silent_since: float | None = None
        self._backlog_until = 0.0
        self._late = 0

    def open(self) -> None:
        """Subscribe. A replay that waits for its first consumer starts now."""
        self._link.reopen()
        self._heard = self._network.now()
        self._pulled = self._heard
        self._covered = self._heard

    def close(self) -> None:
        self._link.close()

    def pull(self, wanted: int) -> Chunk:
        """Wait, for a quarter second at most, until `wanted` samples are there; return all that are."""
        rows, stamps = self._link.pull(wanted)
        now = self._network.now()
        paused_s = now - self._pulled
        self._pulled = now
        if paused_s > STALL_S:
            # The backlog is also in the sender's queue and the socket, so only a new connection is rid of it.
            self._link.reopen()
            self._gaps.restart()
            self._silent_since = now
            detail = f"nodoff was held up for {paused_s:.0f} s, and dropped the old samples"
            return self._cover(now, StreamFault(Fault.STALLED, detail))
        if len(stamps):
            return self._accept(rows, stamps * self._stream.speed, now)
        if now - self._heard < SILENCE_S or (self._silent_since or 0) > now - SILENCE_S:
            return Chunk(np.empty((0, len(self._selection.electrodes))))
        if self._silent_since is None and self._restart_hint:
            self._notify(note(self._restart_hint))
        self._silent_since = self._silent_since or self._heard
        self._link.search(now - self._heard)
        return self._cover(now, self._link.complaint)

    def _cover(self, now: float, fault: StreamFault) -> Chunk:
        """NaN for the time since the last sample, real or not."""
        count = int((now - self._covered) * self._rate_hz)
        self._covered += count / self._rate_hz
        return Chunk(np.full((count, len(self._selection.electrodes)), np.nan), fault)

    def _signal(self, rows: Any) -> Floats:
        samples = self._selection.combine(rows.T.__getitem__)
        if len(self._electrodes) > 1 and not samples.all():  # A sender may leave a lost packet at zero.
            samples[~rows[:, self._electrodes].any(axis=1)] = np.nan
        return samples

    def _resume(self, silent_s: float, stamp: float, now: float) -> None:
        """Time that the sender's own clock does not show as lost is about to arrive late."""
        lost_s = self._gaps.lost_before(stamp)
        late_s = silent_s - lost_s
        self._late = int(late_s * self._rate_hz) if 1 < late_s <= silent_s else 0
        self._backlog_until = now + BACKLOG_S
        self._silent_since = None
        self._gaps.restart()
        self._pace.resume(lost_s)

    def _accept(self, rows: Any, stamps: Floats, now: float) -> Chunk:
        if self._silent_since is not None:
            self._resume(now - self._silent_since, float(stamps[0]), now)
        if self._outlet != self._link.sending.uid:
            self._outlet = self._link.sending.uid
            self._pace.restart()
        self._heard = now
        samples = self._gaps.fill(self._signal(rows), stamps)
        if fault := self._pace.fault(len(samples), float(stamps[-1]), now, self._gaps.is_exact):
            return self._cover(now, fault)
        self._covered = now
        dropped = min(self._late, len(samples)) if now < self._backlog_until else 0
        self._late -= dropped
        return Chunk(samples[dropped:])
