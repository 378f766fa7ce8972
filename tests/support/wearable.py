"""Whole drives, with lids, a dead electrode and a driver's actions, through both Python and C."""

import csv

import numpy as np
from scipy.signal import lfilter

import nodoff
from edge.sources.selection import ChannelOptions
from tests.support import needs
from tests.support.firmware import STRICT, generate, shell

MUSE = ["TP9", "AF7", "AF8", "TP10"]
FRAMES = needs.ROOT / "tests/firmware_export/board/frames.c"
COLUMNS = ("state", "cause", "urgency", "fault_sounds", "on_break", "advises_rest", "chimes")
NOTHING, ANSWER, BREAK, RESUME = range(4)
LEVELS = ("low", "normal", "high")


def muse_recordings(rate_hz=256):
    """Each shared one at this rate, in µV."""
    with (needs.DATA / "headsets.csv").open() as file:
        paths = [needs.DATA / row["recording"] for row in csv.DictReader(file) if row["dataset"].startswith("muse")]
    for recording in map(nodoff.read, paths):
        selection = recording.select(ChannelOptions(",".join(MUSE)))
        if selection.rate_hz == rate_hz:
            yield np.concatenate(list(recording.rows(selection)))


def eventful(rows, rate_hz, rng):
    """With closures and long blinks, an electrode that dies, and a spell with the headset off; and the break for it."""
    rows = rows[: len(rows) // rate_hz * rate_hz].copy()
    t = np.arange(len(rows)) / rate_hz
    lid = np.zeros(len(rows))
    for start_s in np.arange(rng.uniform(15, 25), t[-1], 23):
        held_s = rng.choice([0.9, 1.5, 5, 8])
        lid += rng.uniform(120, 300) * np.interp(t - start_s, [0, 0.3, held_s, held_s + 0.3], [0, 1, 1, 0])
    pole = np.exp(-10 / rate_hz)
    rows += lfilter([pole, -pole], [1, -pole], lid)[:, None] * [-1, 0.1, 0.1, -1][: rows.shape[1]]
    dead = t > rng.uniform(0, t[-1])
    rows[dead, rng.integers(rows.shape[1])] = rng.choice([0, np.nan, 1, 1]) * rng.normal(0, 20, dead.sum())
    off_s = int(rng.uniform(0.3, 0.9) * t[-1])
    rows[off_s * rate_hz : (off_s + 18) * rate_hz] = 0
    return rows.astype(np.float32), off_s - 2


def in_python(rows, rate_hz, model, sites, break_s, rng):
    """What the driver hears each second, and what they then do."""
    detector = nodoff.Detector(rate_hz, model, channels=sites or None, unit="uV")
    heard = []
    actions = []
    for t, second in enumerate(np.split(rows, len(rows) // rate_hz), 1):
        state = list(nodoff.State).index(detector.push(second)[0].state)
        now = detector.status
        cause = [None, "eeg", "eyes"].index(now.cause)
        sounds = now.fault_sounds and not now.quieted
        heard.append([state, cause, now.alarm + now.urgency, sounds, now.on_break, now.advises_rest, now.chimes])
        action = NOTHING
        if t == break_s:
            action = BREAK
        elif rng.random() < (0.2 if now.alarm else 0.02):
            action = rng.choice(7, p=[0, 0.7, 0.08, 0.07, 0.05, 0.05, 0.05])
        if action > RESUME:
            detector.set_sensitivity(LEVELS[action - RESUME - 1])
        elif action:
            [detector.acknowledge, detector.start_break, detector.resume][action - 1]()
        actions.append(action)
    return np.array(heard), np.array(actions)


class Wearable:
    def __init__(self, folder, model, rate_hz, sites, *flags, tables=True):
        self.folder = generate(folder, nodoff.load_model(model), rate_hz, tables, sites)
        self._settings = (rate_hz, model, sites)
        sources = sorted(folder.glob("*.c"))
        shell("cc", *STRICT, *flags, "-I.", "-Iexamples/cortex-m", FRAMES, *sources, "-lm", "-o", "frames", cwd=folder)

    def _in_c(self, script, emulated):
        if not emulated:
            return shell("./frames", cwd=self.folder, stdin=script.tobytes())
        script.tofile(self.folder / "examples/cortex-m/samples.f32")
        return shell("make", "-s", "run", f"MAIN={FRAMES}", cwd=self.folder / "examples/cortex-m")

    def compare(self, rows, break_s, rng, emulated=False):
        """Python's rows of COLUMNS, and C's."""
        heard, actions = in_python(rows, *self._settings, break_s, rng)
        script = np.column_stack([rows.reshape(len(actions), -1), actions]).astype("<f4")
        return heard, np.loadtxt(self._in_c(script, emulated).splitlines(), int, ndmin=2)
