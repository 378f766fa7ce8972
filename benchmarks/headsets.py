"""Real headsets: which of a Muse's sites and derivations serve best, and what is said of junk."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import butter, sosfilt

from benchmarks.measuring import Bench, Row
from benchmarks.splices import graft, light_sleep, read_rows
from nodoff import Detector, Event, load_model
from training.data.manifest import ReadOptions, list_entries

CHOICES = ("AF7,AF8,TP9,TP10", "AF7,AF8", "TP9,TP10", "AF7", "TP9", "AF7-TP9,AF8-TP10", "TP9-TP10", "AF7-AF8")
JUNK_UV = 150.0


def _windows(events: list[Event]) -> list[Event]:
    return [event for event in events if event.kind == "window"]


def sites(bench: Bench) -> Iterator[Row]:
    sleep = light_sleep(bench.data)
    paths = [e.recording for e in list_entries(bench.data / "headsets.csv", ReadOptions()) if "muse" in e.dataset]
    model = load_model("frontal")
    for channel in CHOICES:
        rng = np.random.default_rng(0)
        states = []
        alerts = 0
        caught = 0
        for path in paths:
            rows, selection = read_rows(path, channel)
            detector = Detector(selection.rate_hz, model, channels=selection)
            events = detector.push(rows)
            states += [event.state for event in _windows(events)[4:]]
            alerts += sum(event.kind == "alert" for event in events)
            later = detector.push(graft(rows, round(selection.rate_hz), sleep, rng))
            caught += any(event.kind == "alert" for event in later)
        blind = f"blind {100 * states.count('no_signal') / len(states):.1f} %"
        result = f"{3600 * alerts / len(states):.2f} false alerts an hour; {caught} of {len(paths)} grafts caught"
        yield Row(f"A Muse's {channel}", blind, result=result)


def junk(bench: Bench) -> Iterator[Row]:
    said = []
    for entry in list_entries(bench.data / "headsets.csv", ReadOptions()):
        rows, selection = read_rows(entry.recording, None)
        rate_hz = round(selection.rate_hz)
        in_band = sosfilt(butter(4, (1, 35), "band", fs=rate_hz, output="sos"), rows - rows[0], axis=0)
        windows = _windows(Detector(rate_hz, channels=selection).push(rows))
        rms = in_band[: len(windows) * rate_hz].reshape(len(windows), rate_hz, -1).std(axis=1)
        said += [event.state for event, least in zip(windows, rms.min(axis=1), strict=True) if least > JUNK_UV]
    work = f"Seconds in which every electrode of a headset exceeds {JUNK_UV:g} µV rms, from 1 to 35 Hz"
    yield Row(work, f"`awake` in {said.count('awake')} of {len(said)}")
