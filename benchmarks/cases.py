"""Runs the corpus's oracles, `cases/dozes.py` and `cases/drives.py`, with models that have not met the wearer."""

import importlib
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np

from edge.scoring.answered_run import run_answered
from nodoff import Detector, Model, read

CURVE = (0.7, 0.8, 0.9, 0.98)


class Wearers:
    """The oracles' Muse wearers who have a model here. Each detector gets that of the wearer who was given last."""

    def __init__(self, data: Path, models: Mapping[str, Model]) -> None:
        sys.dont_write_bytecode = True
        sys.path.insert(0, str(data.parent / "cases"))
        self.dozes, self.drives = (self._load(name) for name in ("dozes", "drives"))
        self._wake = [(name, rows) for name, rows in self.dozes.muse_wake(data) if name.casefold() in models]
        self._models = models
        self._data = data
        self.model = next(iter(models.values()))

    @staticmethod
    def _load(name: str) -> ModuleType:
        sys.modules.pop(name, None)
        return importlib.import_module(name)

    def _each(self, _=None):
        for name, rows in self._wake:
            self.model = self._models[name.casefold()]
            yield name, rows

    def _detector(self, sensitivity="normal", shut_on=None) -> Detector:
        model = self.model
        if shut_on:
            eyes = replace(model.task.eyes, thresholds=dict.fromkeys(model.task.rules, shut_on))
            model = replace(model, task=replace(model.task, eyes=eyes))
        return Detector(self.dozes.RATE, model, channels=self.dozes.MUSE, unit="uV", sensitivity=sensitivity)

    def eyes_line(self, **setting) -> str:
        def alerts(rows):
            return [event.t for event in self._detector(**setting).push(rows) if event.kind == "alert"]

        self.dozes.muse_wake = self._each
        delays = self.dozes.delays(self._data, alerts)
        shut = delays.pop("shut for 5 s")
        false_alerts = 0
        for _, rows in self._each():
            recording = read(rows, self.dozes.RATE, channel_names=self.dozes.MUSE)
            detector = self._detector(**setting)
            chosen = Detector(
                self.dozes.RATE, detector.model, sensitivity=detector.sensitivity, channels=detector.selection
            )
            run = run_answered(recording, chosen, np.ones(len(rows), bool))
            false_alerts += sum(alert.cause == "eyes" for alert in run.alerts)
        hours = sum(len(rows) for _, rows in self._wake) / self.dozes.RATE / 3600
        others = ", ".join(f"{name} {np.isfinite(seconds).mean():.1%}" for name, seconds in delays.items())
        caught = f"{(shut <= 4).mean():.1%} of {len(shut)} within 4 s, median {np.median(shut[shut < np.inf]):.1f} s"
        return f"{setting}: shut eyes {caught}; {others}; {false_alerts} false alerts in {hours:.1f} h"

    def eyes_lines(self, curve: bool) -> Iterator[str]:
        for sensitivity in ("low", "normal", "high"):
            yield self.eyes_line(sensitivity=sensitivity)
        if curve:
            yield from (self.eyes_line(shut_on=shut_on) for shut_on in CURVE)

    def _is_called(self, rows) -> bool:
        events = self._detector().push(rows)
        return any(event.kind == "alert" and event.t > len(rows) / self.dozes.RATE - 60 for event in events)

    def road_lines(self) -> Iterator[str]:
        minute = 60 * self.dozes.RATE
        for name, disturb in self.drives.disturbances().items():
            alerted = []
            for _, rows in self._each():
                if len(rows) >= 115 * self.dozes.RATE:
                    rows = rows[: 3 * minute]
                    alerted.append(
                        self._is_called(disturb(rows, (np.arange(len(rows)) >= len(rows) - minute)[:, None]))
                    )
            yield f"{name}: {np.mean(alerted):.1%} of {len(alerted)} alerted"
        self.drives.muse_wake = self._each
        called = [self._is_called(rows) for rows in self.drives.drowsy_drivers(self._data)]
        yield f"a drowsy driver: {np.mean(called):.1%} of {len(called)} alerted"
