"""Real LSL outlets that imitate headsets."""

import threading

import numpy as np

from edge.sources.streams.lsl import load_pylsl


class Sender:
    """Sends `rows` from when a consumer comes, at `speed`. `stamp` turns a chunk's ideal times into its timestamps."""

    def __init__(
        self, rows, rate_hz=200, name="Headset", kind="EEG", labels=("Cz",), unit="microvolts",
        speed=40, chunk=12, source="", form="float32", stamp=None, times=None,
    ):  # fmt: skip
        pylsl = load_pylsl()
        self._rows = np.asarray(rows).reshape(len(rows), -1) if len(rows) else np.empty((0, max(1, len(labels))))
        info = pylsl.StreamInfo(name, kind, self._rows.shape[1], rate_hz, form, source)
        channels = info.desc().append_child("channels") if labels else None
        for label in labels:
            channel = channels.append_child("channel")
            channel.append_child_value("label", label)
            channel.append_child_value("unit", unit[label] if isinstance(unit, dict) else unit)
        self._outlet = pylsl.StreamOutlet(info, max_buffered=3600)
        self.uid = self._outlet.get_info().uid()
        self._times = np.arange(len(rows)) / (rate_hz or 1) if times is None else times
        self._speed = speed
        self._chunk = chunk
        self._stamp = stamp or (lambda t: t + 1000)
        self._clock = pylsl.local_clock
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._send, daemon=True)
        self._thread.start()

    def _send(self):
        while not self._outlet.wait_for_consumers(0.05):
            if self._stop.is_set():
                return
        start = self._clock()
        for first in range(0, len(self._rows), self._chunk):
            times = self._times[first : first + self._chunk]
            if self._stop.wait(max(0, start + times[-1] / self._speed - self._clock())):
                return
            self._outlet.push_chunk(self._rows[first : first + self._chunk].tolist(), self._stamp(times).tolist())

    def close(self):
        self._stop.set()
        self._thread.join()
        self._outlet = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
