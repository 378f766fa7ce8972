"""A wearer whose state a test sets, and a station to watch them."""

import json
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

import numpy as np

from edge.sources.channels import Channel
from edge.sources.simulation import simulate
from edge.sources.streams.replay import open_outlet
from tests.support.commands import Running, eventually

RATE_HZ = 200
LOOP_S = 300
CHUNK = 50


class Wearer:
    """Sends over LSL at `speed`. Its `state` is awake, asleep, off (the head) or silent."""

    def __init__(self, state="awake", speed=10, name="Band", label="Cz"):
        self.state = state
        self.speed = speed
        self.sent_s = 0
        self._signals = {
            "awake": simulate([(0, 0), (LOOP_S, 0)], RATE_HZ),
            "asleep": simulate([(0, 1), (LOOP_S, 1)], RATE_HZ),
            "off": np.zeros(LOOP_S * RATE_HZ),
        }
        self._outlet = open_outlet(name, [Channel(label, "uV", RATE_HZ)], f"wearer-{name}", 1.5)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._send, daemon=True)
        self._thread.start()

    def _send(self):
        count = 0
        due = time.monotonic()
        while not self._stop.wait(max(0, due - time.monotonic())):
            due += CHUNK / RATE_HZ / self.speed
            signal = self._signals.get(self.state)
            if signal is not None:
                places = count + np.arange(CHUNK)
                self._outlet.push_chunk(signal[places % len(signal), None], list((1000 + places / RATE_HZ) / 1.5))
                count += CHUNK
                self.sent_s = count / RATE_HZ

    def be(self, state, seconds=0):
        self.state = state
        until_s = self.sent_s + seconds
        eventually(lambda: self.sent_s >= until_s)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._outlet = None


class Remote:
    """A running station, by its routes."""

    def __init__(self, running):
        self.running = running
        self.link = running.wait_for("live page:").split()[-1]
        self.base, _, self._token = self.link.partition("?")
        self.port = int(self.base.rstrip("/").rpartition(":")[2])

    def ask(self, route, method="POST", **headers):
        """The status and the text of the reply."""
        address = f"{self.base}{route}{'&' if '?' in route else '?'}{self._token}"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(urllib.request.Request(address, headers=headers, method=method), timeout=60) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def post(self, route):
        status, text = self.ask(route)
        assert status == 200, text
        return text

    def get(self, route):
        return json.loads(self.ask(route, "GET")[1])

    @property
    def status(self):
        return self.get("status")

    def reach(self, **wanted):
        eventually(lambda: wanted.items() <= self.status.items())
        return self.status


@contextmanager
def station(home, *flags, port=0, sound=False, **options):
    quiet = () if sound else ("--no-sound",)
    with Running("station", "--home", home, "--web", port, *quiet, *flags, **options) as running:
        yield Remote(running)
