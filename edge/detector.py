"""The whole live path: samples in, events out."""

import math
import os
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from edge.alert_rule import NO_SIGNAL, RULE, WARMING_UP, decide
from edge.arrays import Floats, Integers, Struct
from edge.compiling import entry_point
from edge.errors import InputError
from edge.events import Event, EventKind, State
from edge.extraction import EXTRACTION, make_inputs, start_extraction, take_second
from edge.features import epoch
from edge.features.fft import WINDOW_SAMPLES
from edge.models.evaluator import EVALUATION, classify
from edge.models.model import Model
from edge.models.storage import load_model
from edge.quality import GOOD, REASONS
from edge.resampling import FEATURE_RATE_HZ

DETECTOR = np.dtype(
    [("extraction", EXTRACTION), ("evaluation", EVALUATION), ("rule", RULE), ("consumed", "i8")], align=True
)
BATCH_WINDOWS = 256

# A window's state, fault and alarm are packed into one number, so that "nothing changed" is one comparison.
_FAULT_UNIT, _ALARM_UNIT = 8, 64
_STATES = tuple(State)
_WINDOW = EventKind.WINDOW


@entry_point
def advance(state: Struct, taps: Floats, code: Integers, data: Floats, samples: Floats, results: Floats) -> int:
    """Write (status, p) pairs until the samples or the room run out, and return how many numbers that made."""
    detector = state[0]
    extraction, rule = detector.extraction, detector.rule
    consumed = count = 0
    while consumed < len(samples) and count < len(results):
        consumed += take_second(extraction, taps, samples[consumed:])
        if extraction.filled:
            break
        fault, p = extraction.quality.fault, results[count + 1 : count + 2]
        p[0] = math.nan
        if make_inputs(extraction.feature_set, extraction.context, extraction.features, fault, extraction.inputs):
            classify(detector.evaluation, code, data, extraction.inputs, p)
        decision = decide(rule, p[0])
        if decision != NO_SIGNAL:
            p[0] = rule.p
        elif fault == GOOD and math.isnan(extraction.features[0]):
            decision = WARMING_UP
        results[count] = decision + _FAULT_UNIT * fault + _ALARM_UNIT * rule.alarm
        count += 2
    detector.consumed = consumed
    return count


class Detector:
    """Decides once a second whether the wearer of one EEG channel is falling asleep.

    `model` is a loaded model, a path or a bundled name; the default is `central`. Samples are in µV, though
    the bundled models accept any gain. NaN marks a missing sample. Use each detector from one thread.
    """

    def __init__(
        self,
        sample_rate: float,
        model: Model | str | os.PathLike[str] | None = None,
        *,
        sensitivity: str = "normal",
    ) -> None:
        self.sample_rate = sample_rate
        self.model = model if isinstance(model, Model) else load_model("central" if model is None else model)
        detection = self.model.require_detection()
        self.rule = detection.rule(sensitivity)
        self._state = np.zeros(1, DETECTOR)
        taps = start_extraction(self._state[0]["extraction"], detection.features, sample_rate)
        self.rule.start(self._state[0]["rule"])
        self._arguments = (self._state, taps, self.model.program.code, self.model.program.data)
        self._results = np.empty(2 * BATCH_WINDOWS)
        self._t = 0.0
        self._status = 0.0
        self._current = State.WARMING_UP
        self._reason: str | None = None
        self._decided = False

    @property
    def alarm(self) -> bool:
        """Whether an alert stands. It stays raised through `no_signal`."""
        return self._status >= _ALARM_UNIT

    def push(self, samples: ArrayLike) -> list[Event]:
        """Take the next samples, a 1-D array of any length, and return the events that they complete."""
        signal = np.asarray(samples, np.float64)
        if signal.ndim != 1:
            raise InputError(f"push takes a 1-D array of one channel's samples, not the shape {signal.shape}")
        if not signal.flags.carray:
            signal = signal.copy()
        events: list[Event] = []
        while True:
            count = advance(*self._arguments, signal, self._results)
            numbers = iter(self._results[:count].tolist())
            for status in numbers:
                self._t += 1.0
                if status == self._status and self._decided:
                    events.append(Event(_WINDOW, self._t, self._current, next(numbers)))
                else:
                    events += self._changed(status, next(numbers))
            if count < 2 * BATCH_WINDOWS:
                return events
            signal = signal[self._state[0]["consumed"] :]

    def _changed(self, status: float, p: float) -> list[Event]:
        """A window's event, followed by the changes since the window before."""
        had_alarm, had_fault = self.alarm, self._current is State.NO_SIGNAL
        if status != self._status:
            fault, number = divmod(int(status) % _ALARM_UNIT, _FAULT_UNIT)
            self._status, self._current, self._reason = status, _STATES[number], None
            self._decided = number not in (WARMING_UP, NO_SIGNAL)
            if number == NO_SIGNAL:
                self._reason = REASONS[fault] or "model: the classifier's output is not a number"
        window = Event(_WINDOW, self._t, self._current, p if self._decided else None, self._reason)
        events = [window]
        if had_fault != (self._current is State.NO_SIGNAL):
            events.append(replace(window, kind=EventKind.RECOVER if had_fault else EventKind.FAULT))
        if had_alarm != self.alarm:
            events.append(replace(window, kind=EventKind.CLEAR if had_alarm else EventKind.ALERT))
        return events

    def samples_to_decision(self) -> int:
        """How many more samples complete the next window."""
        extraction = self._state[0]["extraction"]
        up, down, lateness = (int(extraction["resampling"][name]) for name in ("up", "down", "lateness"))
        return -((lateness - FEATURE_RATE_HZ * down) // up) - int(extraction["filled"])

    def window(self) -> Floats:
        """A copy of the latest 5 s of conditioned signal, at 100 Hz."""
        end = ((int(self._t) - 1) % epoch.EPOCH_S + 1) * FEATURE_RATE_HZ + epoch.EPOCH_SAMPLES
        return np.array(self._state[0]["extraction"]["ring"][end - WINDOW_SAMPLES : end])
