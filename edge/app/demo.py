"""A simulated drive, sent through a real LSL outlet into the monitor."""

import math
import os
import threading
from dataclasses import dataclass, replace

import numpy as np

from edge.app.compiling import compile_kernels
from edge.app.drive import Drive
from edge.app.options import MonitorOptions
from edge.base.arrays import Floats
from edge.base.notices import Notify
from edge.decision.events import EventKind
from edge.drives.summary import Summary
from edge.outputs.dispatch import Output, Update
from edge.sources.channels import Channel
from edge.sources.simulation import simulate, simulate_lids
from edge.sources.streams.lsl import load_pylsl
from edge.sources.streams.replay import Player

RATE_HZ = 256
PATIENCE_S = 20  # For someone to open the page.
LOOSE_S = 24
LOOSE_UV = 40


@dataclass(frozen=True)
class DemoScript:
    """The points are (seconds, sleepiness). A `loose` last electrode starts as noise.

    The simulated driver answers the first alert after `answer_s`, unless the user has, and sleeps on.
    """

    speed: int
    labels: tuple[str, ...]
    points: tuple[tuple[int, int], ...]
    answer_s: int
    loose: bool = False

    def samples(self) -> Floats:
        rows = np.column_stack([simulate(self.points, RATE_HZ, seed) for seed in range(len(self.labels))])
        rows[:, [label.startswith("Fp") for label in self.labels]] += simulate_lids(self.points, RATE_HZ)[:, None]
        if self.loose:
            rows[: LOOSE_S * RATE_HZ, -1] = np.random.default_rng(0).normal(0, LOOSE_UV, LOOSE_S * RATE_HZ)
        return rows


IN_TERMINAL = DemoScript(10, ("Fp1", "Cz"), ((0, 0), (90, 0), (110, 1), (160, 1)), 3)
ON_PAGE = DemoScript(4, ("Fp1", "Fp2", "C3", "C4"), ((0, 0), (90, 0), (110, 1), (170, 1), (175, 0), (200, 0)), 20, True)


class _SleepyDriver(Output):
    name = "the simulated driver"

    def __init__(self, drive: Drive, answer_s: int) -> None:
        self._drive = drive
        self._answer_s = answer_s
        self._due_s: float | None = None

    def handle(self, update: Update) -> None:
        for event in update.events:
            if event.kind is EventKind.ALERT and self._due_s is None:
                self._due_s = event.t + self._answer_s
            elif event.kind is EventKind.CLEAR:
                self._due_s = math.inf
            elif event.t >= (self._due_s or math.inf):
                self._due_s = math.inf
                self._drive.rig.outputs.notify("The simulated driver answers the alert, but sleeps on.")
                self._drive.controls.answer()


def run_demo(options: MonitorOptions, notify: Notify) -> Summary:
    is_on_page = options.web_port is not None
    script = ON_PAGE if is_on_page else IN_TERMINAL
    introduction = (
        f"The signal is simulated, not a person's: a driver is awake for {script.points[1][0]} s, then nods off. "
        f"It plays at {script.speed} times real speed."
    )
    if is_on_page:
        introduction += f" It starts when you open the page, or in {PATIENCE_S} s. Tap the alarm to answer it."
    notify(introduction)
    name = f"simulated-driver-{os.getpid()}"
    duration_s = script.points[-1][0]
    drive = Drive(replace(options, stream=name, duration_s=duration_s, is_real=False), notify)
    drive.rig.outputs.add(_SleepyDriver(drive, script.answer_s))
    load_pylsl()
    compile_kernels(notify)

    def send() -> None:
        if is_on_page:
            drive.viewed.wait(PATIENCE_S)
        player = Player(name, [Channel(label, "uV", RATE_HZ) for label in script.labels], script.speed)
        player.wait_for_consumer()
        player.play([script.samples()])

    sender = threading.Thread(target=send, name="simulated driver", daemon=True)
    sender.start()
    summary = drive.run()
    if summary.seconds.total() + summary.break_s == duration_s:
        sender.join()
    return summary
