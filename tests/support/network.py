"""A network in simulated time, whose senders misbehave as a script says."""

from dataclasses import dataclass, field, replace

import numpy as np

from edge.sources.channels import Channel
from edge.sources.streams.discovery import Stream
from edge.sources.streams.network import StreamLost
from tests.support.signals import awake

RATE_HZ = 200
EEG = awake(400)
CLOCKS = {
    "exact": lambda t, _: t + 1000,
    "milliseconds": lambda t, _: 1.7e12 + 1000 * t[-1] + t - t[-1],
    "arrival": lambda t, now: np.full(len(t), now),
    "back-dated": lambda t, now: now + np.random.default_rng(int(1e3 * now)).uniform(0, 0.03) + (t - t[-1]),
}


def stream(uid, source_id, rate_hz=RATE_HZ, label="Cz"):
    channels = (Channel(label, "uV", rate_hz), Channel("Counter", "", rate_hz))
    return Stream("Headset", "EEG", source_id, str(uid), rate_hz, channels, 2)


@dataclass
class Outlet:
    """Every one sends EEG that looks awake. `pace` is its true rate over the declared one."""

    stream: Stream
    is_drivers: bool
    opened_at: float
    clock: str = "exact"
    chunk: int = 10
    pace: float = 1.0
    loss: float = 0.0
    queued: bool = False  # Whether it is slow because its samples wait, and not because fewer are taken.
    sending: bool = True
    sent: int = 0
    inlets: list = field(default_factory=list)

    def __post_init__(self):
        self.sent_until = self.opened_at

    def run(self, now, rng):
        while self.sent_until + (step_s := self.chunk / self.stream.rate_hz / self.pace) <= now:
            times = self.sent_until + step_s * np.arange(1, self.chunk + 1) / self.chunk
            samples = EEG.take(self.sent + np.arange(self.chunk), mode="wrap")
            self.sent_until = times[-1]
            self.sent = self.sent + self.chunk
            taken = self.opened_at + (times - self.opened_at) * self.pace if self.queued else times
            for inlet in self.inlets if self.sending and rng.random() >= self.loss else ():
                inlet.queue.append((np.column_stack([samples, taken]), CLOCKS[self.clock](taken, times[-1])))


class Inlet:
    def __init__(self, network, outlet):
        self.network = network
        self.outlet = outlet
        self.queue = []

    def pull(self, wanted, timeout_s):
        deadline = self.network.time + timeout_s
        while sum(len(rows) for rows, _ in self.queue) < wanted and self.network.time < deadline - 1e-9:
            self.network.sleep(min(0.05, deadline - self.network.time))
        if not any(outlet is self.outlet for outlet in self.network.outlets):
            raise StreamLost
        if not self.queue:
            return None, np.empty(0)
        rows, stamps = map(np.concatenate, zip(*self.queue, strict=True))
        self.queue.clear()
        self.network.last_pull = (self.outlet, rows[0, 1])
        return rows, stamps


class Network:
    """`last_pull` is the outlet that last gave samples, and when the oldest of them was taken."""

    def __init__(self, source_id, **habits):
        self.time = 100.0
        self.last_pull = None
        self._rng = np.random.default_rng(0)
        self._looked = 0.0
        self.driver = Outlet(stream(0, source_id), True, self.time, **habits)
        self.outlets = [self.driver]
        self._habits = habits
        self._count = 0

    def add(self, is_drivers, **changes):
        self._count += 1
        described = stream(self._count, **{"source_id": self.driver.stream.source_id} | changes)
        self.outlets.append(Outlet(replace(described), is_drivers, self.time, **self._habits))
        return self.outlets[-1]

    def remove(self, outlet):
        self.outlets = [other for other in self.outlets if other is not outlet]

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds
        for outlet in self.outlets:
            outlet.run(self.time, self._rng)

    def open(self, described):
        outlet = next((outlet for outlet in self.outlets if outlet.stream.uid == described.uid), None)
        inlet = Inlet(self, outlet)
        if outlet:
            outlet.inlets = [inlet]
        return inlet

    def look(self):
        if self.time < self._looked + 0.5:
            return []
        self._looked = self.time
        return [outlet.stream for outlet in self.outlets]

    def age_s(self, described):
        return self.time - next(outlet.opened_at for outlet in self.outlets if outlet.stream.uid == described.uid)
