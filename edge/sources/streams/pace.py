"""Judges whether a sender's samples are live: that they come at its rate, and have not fallen behind."""

import math

from edge.base.faults import Fault, StreamFault
from edge.base.notices import Notify, warning
from edge.sources.headsets import identify
from edge.sources.streams.continuity import CLOCK_TOLERANCE, LOSS_TOLERANCE, MAX_LAG_S, LagMeter, RateMeter
from edge.sources.streams.discovery import Stream

MAX_HIDDEN_LOSS = 0.2  # Beyond this, the windows hold too many splices to judge.
RESTART = "restart the program that sends it"


class PaceCheck:
    """Three things make samples come too slowly: a wrong rate, packets lost unseen, and a queue that grows.

    Timestamps that fall behind with the samples show a queue. Where the maker's rate is known and its programs keep no
    queue, the shortfall is loss. Otherwise nothing tells them apart, and the EEG may be old, so it is refused.
    """

    def __init__(self, stream: Stream, rate_hz: float, notify: Notify) -> None:
        self._stream = stream
        self._rate_hz = rate_hz
        self._notify = notify
        headset = identify(stream.sender, stream.channels)
        self._hides_loss = bool(headset and headset.hides_loss and rate_hz in headset.rates_hz)
        self._meter = RateMeter(rate_hz)
        self._shortfall = LagMeter(LOSS_TOLERANCE)
        self._by_stamps = LagMeter(CLOCK_TOLERANCE)
        self._by_count = LagMeter(CLOCK_TOLERANCE)
        self._last: tuple[float, float] | None = None  # The local time of the last arrival, and its last timestamp.
        self._warned = False
        self._resumed = False

    def restart(self) -> None:
        """For a new outlet, which owes nothing of the old one's lag."""
        self._last = None
        for meter in (self._meter, self._shortfall, self._by_stamps, self._by_count):
            meter.restart()

    def resume(self, lost_s: float) -> None:
        """After a silence, of which the timestamps show `lost_s` as lost. They may yet show that the rest is late."""
        if not lost_s >= 0:
            self.restart()
            return
        self._meter.restart()
        self._by_count.add(0.0, lost_s)
        self._resumed = True

    def _measure_lag(self, count: int, stamp: float, now: float) -> None:
        if self._last:
            elapsed_s = now - self._last[0]
            stamped_s = stamp - self._last[1]
            self._by_stamps.add(elapsed_s, stamped_s if math.isfinite(stamped_s) else math.inf)
            self._by_count.add(elapsed_s, count / self._rate_hz)
            self._shortfall.add(0.0 if self._resumed else elapsed_s, count / self._rate_hz)
        self._last = (now, stamp)
        self._resumed = False

    def _warn_once(self, text: str) -> None:
        if not self._warned:
            self._notify(warning(text))
        self._warned = True

    def _loss_fault(self) -> StreamFault | None:
        share = 1 - self._meter.measured_hz / self._rate_hz
        problem = f"Bluetooth is losing about {100 * share:.0f} % of the samples; keep the headset near the computer"
        if share > MAX_HIDDEN_LOSS:
            return StreamFault(Fault.PACKETS, problem)
        if self._shortfall.is_late and share > LOSS_TOLERANCE:
            self._warn_once(problem)
        return None

    def fault(self, count: int, stamp: float, now: float, exact_clock: bool) -> StreamFault | None:
        """Take an arrival of `count` samples, lost ones included, and say why they are not live, if they are not."""
        if self._stream.speed != 1:  # nodoff's own replay, which says so.
            return None
        self._meter.count(count, now)
        self._measure_lag(count, stamp, now)
        said = "the stream declares" if self._rate_hz == self._stream.rate_hz else "--rate gives"
        measured = f"{said} {self._rate_hz:g} Hz, but {self._meter.measured_hz:.0f} Hz arrive"
        is_loss = self._hides_loss and self._meter.measured_hz < self._rate_hz
        if self._meter.is_wrong and self._meter.is_replay(exact_clock):
            self._warn_once(f"{measured}; this is taken for a fast replay, and not a live headset")
        elif self._meter.is_wrong and not is_loss:
            return StreamFault(Fault.RATE, f"{measured}; if that is its true rate, give it with --rate")
        if self._by_stamps.is_late and self._by_count.is_late:
            problem = f"by its timestamps the EEG is over {MAX_LAG_S:g} s old, or its rate is wrong"
            return StreamFault(Fault.LATE, f"{problem}; {RESTART}")
        if self._hides_loss:
            return self._loss_fault() if self._meter.is_wrong or self._shortfall.is_late else None
        if self._shortfall.is_late:
            causes = "they are late, or lost, or the rate is wrong (--rate)"
            return StreamFault(Fault.LATE, f"over {MAX_LAG_S:g} s of samples are overdue, so {causes}; {RESTART}")
        return None
