"""Says which inputs a detector leans on, what each of them is, and which of them drove an alert."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from edge.base.arrays import Floats
from edge.decision.events import Cause
from edge.decision.run import Run
from edge.features.extraction import extract
from edge.features.sets import FeatureSet
from edge.models.importance import MOST_ROWS, importance_shares
from edge.models.model import Model
from edge.models.stored_windows import classified_inputs
from edge.scoring.answered_run import alerts_among
from training.detection.rows import inputs_of
from training.detection.trace import DetectionTrace

LEADING_S = 5  # The windows before an alert that are taken to have raised it.
MOST_DRIVERS = 3
MOST_RECORDINGS = 20
LEAST_PUSH = 0.005
WAVELET_BANDS = {"D5": "1.6-3 Hz", "D4": "3-6 Hz", "D3": "6-12 Hz", "D2": "12-25 Hz"}


class Driver(NamedTuple):
    """`push` is how far the probability would have been lower with this input at its waking value."""

    name: str
    push: float
    is_higher: bool


class Explanation(NamedTuple):
    time_s: float
    cause: Cause
    electrode: str = ""
    drivers: Sequence[Driver] = ()


def _band(name: str) -> str:
    if name.startswith("hz"):
        return f"{name[2:].replace('_', '-')} Hz"
    return WAVELET_BANDS.get(name, name)


def _span(seconds: float) -> str:
    if seconds >= 3600:
        return f"{seconds / 3600:g} h"
    return f"{seconds / 60:g} min" if seconds % 60 == 0 else f"{seconds:g} s"


def describe_input(name: str, features: FeatureSet) -> str:
    if name == "burst":
        return "burstiness of the signal"
    parts = re.fullmatch(r"(fast|slow|change(\d))_(.+)", name)
    if not (parts and features.context):
        return f"power at {_band(name)}"
    context = features.context
    if not parts[2]:
        time_s = context.fast_s if parts[1] == "fast" else context.slow_s
        return f"relative power at {_band(parts[3])}, " + (f"over {_span(time_s)}" if time_s else "in this window")
    baseline = _span(context.baselines[int(parts[2]) - 1].time_s)
    measure = "overall power" if parts[3] == "middle" else f"relative power at {_band(parts[3])}"
    return f"{measure}, against the last {baseline}"


def importance_in(traces: Sequence[DetectionTrace], features: FeatureSet) -> dict[str, float]:
    """The mean over some of these recordings, each with the fit that judged it. Empty if no one fit judged any."""
    judged = [trace for trace in traces if trace.fit and trace.recording.usable.sum() > 1]
    chosen = judged[:: 1 + len(judged) // MOST_RECORDINGS]
    totals = dict.fromkeys(features.input_names, 0.0)
    for trace in chosen:
        rows = inputs_of(trace.recording, features)
        rows = rows[:: 1 + len(rows) * len(chosen) // (4 * MOST_ROWS)].astype(np.float64)
        for name, share in importance_shares(trace.predict_sleep, rows, features.input_names).items():
            totals[name] += share / len(chosen)
    return dict(sorted(totals.items(), key=lambda item: -item[1])) if chosen else {}


class _Electrode(NamedTuple):
    label: str
    inputs: Floats
    p: Floats

    def leading(self, time_s: float) -> Floats:
        rows = slice(max(int(time_s) - LEADING_S, 0), int(time_s))
        return np.asarray(self.inputs[rows][~np.isnan(self.p[rows])])


def _electrodes(run: Run) -> list[_Electrode]:
    selection = run.selection
    features = run.model.require_detection().features
    electrodes = []
    for electrode in selection.electrodes[: selection.classified]:
        blocks = run.recording.blocks(replace(selection, electrodes=(electrode,)))
        windows = extract(blocks, selection.rate_hz, features, selection.in_microvolts)
        electrodes.append(_Electrode(electrode.label, *classified_inputs(windows, features, run.model.program)))
    return electrodes


def _mean_p(model: Model, rows: Floats) -> float:
    return float(model.program.predict(rows)[:, 0].mean()) if len(rows) else 0.0


def _drivers(model: Model, electrode: _Electrode, time_s: float) -> list[Driver]:
    rows = electrode.leading(time_s)
    if not len(rows):
        return []
    awake = electrode.inputs[electrode.p < 0.5]
    waking = np.median(awake, axis=0) if len(awake) else model.mean
    p = _mean_p(model, rows)
    drivers = []
    for column, name in enumerate(model.require_detection().features.input_names):
        changed = rows.copy()
        changed[:, column] = waking[column]
        drivers.append(Driver(name, p - _mean_p(model, changed), bool(rows[:, column].mean() > waking[column])))
    strongest = sorted(drivers, key=lambda driver: -driver.push)[:MOST_DRIVERS]
    return [driver for driver in strongest if driver.push >= LEAST_PUSH]


def explain_alerts(run: Run) -> list[Explanation]:
    """An alert of the EEG is explained by its sleepiest electrode."""
    alerts = alerts_among(run.changes())
    electrodes = _electrodes(run) if any(alert.cause is Cause.EEG for alert in alerts) else []
    explanations = []
    for time_s, cause in alerts:
        if cause is Cause.EYES:
            explanations.append(Explanation(time_s, cause))
            continue
        leading_p = [_mean_p(run.model, electrode.leading(time_s)) for electrode in electrodes]
        sleepiest = electrodes[int(np.argmax(leading_p))]
        explanations.append(Explanation(time_s, cause, sleepiest.label, _drivers(run.model, sleepiest, time_s)))
    return explanations
