"""The whole live path: samples in, events out."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.base.faults import Fault
from edge.base.timing import FEATURE_RATE_HZ, WINDOW_SAMPLES
from edge.decision.alarm_policy import HEADSET_OFF, Action, apply_action, set_rule
from edge.decision.alarm_status import AlarmStatus, read_status
from edge.decision.event_decoder import EventDecoder, Intervention
from edge.decision.events import Event
from edge.decision.eyes import BlinkSize, set_blinks
from edge.decision.lid_report import LidReport, report_lids
from edge.decision.pipeline import ALARM_FLAG, ELECTRODE, PIPELINE, advance, current_status
from edge.features import epoch
from edge.features.extraction import start_extraction
from edge.features.lids import start_lids
from edge.models.evaluator import Program
from edge.models.model import Model
from edge.models.operating_points import Sensitivity, SensitivityName
from edge.models.storage import load_model
from edge.signal.band_power import WHOLE
from edge.signal.faults import REASONS
from edge.sources.channels import UNKNOWN_UNIT, Channel, Role
from edge.sources.montage import bundled_model_for
from edge.sources.selection import ChannelOptions, Selection, select

BATCH_WINDOWS = 256


@dataclass(frozen=True)
class Contact:
    """How one electrode is doing, as `Detector.contacts` returns it.

    Attributes
    ----------
    label : str
        The electrode.
    reason : str or None
        What is wrong with it, or None while it is good.
    rms : float
        Its last second's amplitude, in µV if the unit is known.
    good_s : int
        Its seconds of good signal so far.
    spare : bool
        Whether it is used only while the others are bad.
    fault : enum or None
        What `reason` puts into words.

    Examples
    --------
    >>> nodoff.Detector(256, channels=["AF7", "AF8"]).contacts()[0].label
    'AF7'
    """

    label: str
    reason: str | None
    rms: float
    good_s: int
    spare: bool
    fault: Fault | None = None


def suited_to(model: Model | None, choice: ChannelOptions) -> ChannelOptions:
    """The choice of electrodes for a model. With none, a bundled one will be taken."""
    if model is None:
        return choice
    return replace(choice, montage=model.montage, eyes=choice.eyes and model.has_eyes)


def _select_labels(labels: Sequence[str], rate_hz: float, choice: ChannelOptions) -> Selection:
    if isinstance(labels, str) or not len(labels) or not all(isinstance(label, str) for label in labels):
        raise InputError(f'channels takes a label for each column, such as ["AF7", "AF8"], not {labels!r}')
    return select([Channel(label, "", rate_hz) for label in labels], choice)


class Detector:
    """Decides once a second whether a wearer is falling asleep. Use each detector from one thread.

    Parameters
    ----------
    sample_rate : float
        In Hz, from 100 up.
    model : Model, path or bundled name, optional
        By default the labels choose it, and with no labels it is "central".
    sensitivity : {"low", "normal", "high"}
        A higher one catches more onsets, and raises more false alerts.
    channels : sequence of str, optional
        A label for each column that `push` will get. Up to four suitable ones are joined. By default there is one.
    unit : str, optional
        Such as "uV" or "V". Any gain will do, but with a unit, amplitudes that EEG cannot have are faults.
    eyes : bool
        Whether to watch the eyelids too. That needs a forehead or eye electrode among `channels`, and a model that
        has the eyes' classifier, as the bundled ones do.

    Raises
    ------
    InputError
        If the rate, the model or the sensitivity cannot be used, or no label is of EEG.

    Examples
    --------
    >>> nodoff.Detector(256, channels=["AF7", "AF8"], unit="uV")
    <Detector frontal at normal sensitivity: AF7, AF8 at 256 Hz>
    """

    def __init__(
        self,
        sample_rate: float,
        model: Model | str | os.PathLike[str] | None = None,
        *,
        sensitivity: SensitivityName = "normal",
        channels: Sequence[str] | Selection | None = None,
        unit: str | None = None,
        eyes: bool = True,
    ) -> None:
        self.sample_rate = sample_rate
        given = model if isinstance(model, Model | None) else load_model(model)
        if isinstance(channels, Selection):  # Its source has already picked the columns out, and scaled them.
            self.selection = channels
            self._width = len(channels.electrodes)
            self._gain = 1.0
            columns = list(range(self._width))
        else:
            labels = [""] if channels is None else channels
            choice = suited_to(given, ChannelOptions(unit=unit or UNKNOWN_UNIT, listed=True, eyes=eyes))
            self.selection = _select_labels(labels, sample_rate, choice)
            self._width = len(labels)
            columns = [electrode.terms[0][0] for electrode in self.selection.electrodes]
            self._gain = self.selection.electrodes[0].terms[0][1]
        self.model = given or load_model(bundled_model_for(self.selection.electrodes[0].site))
        self._start(columns)
        self._take_sensitivity(sensitivity)
        self._results = np.empty(2 * BATCH_WINDOWS)
        self._least_in_second = int(sample_rate) - 1
        self._decoder = EventDecoder()

    def _start(self, columns: Sequence[int]) -> None:
        self._pipeline = np.zeros(1, PIPELINE)
        self._electrodes = np.zeros(len(columns), ELECTRODE)
        self._pipeline["monitored"] = self.selection.monitored
        self._pipeline["classified"] = self.selection.classified
        self._electrodes["column"] = columns
        self._policy = self._pipeline["policy"]
        features = self.model.require_detection().features
        program = self._start_eyes(self.model.program)
        self._pipeline["fusion"]["guarded"] = features.is_guarded
        for electrode in self._electrodes:
            taps = start_extraction(electrode["extraction"], features, self.sample_rate, self.selection.in_microvolts)
        self.kernel_arguments = (self._pipeline, self._electrodes, taps, program.code, program.data)
        self._filled, self._resampling = (self._electrodes["extraction"][name] for name in ("filled", "resampling"))

    def _start_eyes(self, program: Program) -> Program:
        """Return the program with the eyes' classifier after it, if there is one."""
        task = self.model.require_detection().eyes
        self._eyes = self._pipeline["eyes"]
        if task is None:
            return program
        start_lids(self._eyes["lids"][0], self.selection)
        self._eyes["code_at"] = len(program.code)
        self._eyes["data_at"] = len(program.data)
        return Program(np.append(program.code, task.program.code), np.append(program.data, task.program.data))

    def _take_sensitivity(self, sensitivity: SensitivityName) -> None:
        task = self.model.require_detection()
        self.rule = task.rule(sensitivity)
        self.sensitivity = sensitivity
        set_rule(self._policy[0], self.rule, task.eyes.thresholds[Sensitivity(sensitivity)] if task.eyes else 1.0)

    @property
    def watches_eyes(self) -> bool:
        """Whether it has an electrode and a classifier for the eyelids."""
        return bool(self._eyes["lids"]["side_count"][0])

    def lid_report(self) -> LidReport:
        """What has been seen of the lids."""
        return report_lids(self._eyes[0], self._pipeline["evidence"][0], self._policy[0])

    @property
    def alarm(self) -> bool:
        """Whether an alert stands. It stays raised through `no_signal`."""
        return bool(self._decoder.status & ALARM_FLAG)

    @property
    def status(self) -> AlarmStatus:
        """What should be sounding now, and what the driver should be told."""
        return read_status(self._policy[0])

    def __repr__(self) -> str:
        labels = ", ".join(electrode.label for electrode in self.selection.electrodes)
        return f"<Detector {self.model.name} at {self.sensitivity} sensitivity: {labels} at {self.sample_rate:g} Hz>"

    def push(self, samples: ArrayLike) -> list[Event]:
        """Take any number of samples, and return the events that they complete.

        Parameters
        ----------
        samples : array
            A 1-D array for one channel, or else rows with a column for each of `channels`. NaN is a missing sample.

        Returns
        -------
        list of Event
            A `window` for each second completed, and an event for each change.

        Raises
        ------
        InputError
            If the shape does not fit the channels.

        Examples
        --------
        >>> nodoff.Detector(256).push(np.zeros(256))[0].kind.value
        'window'
        """
        rows = np.asarray(samples, np.float64)
        if rows.ndim == 1 and (self._width == 1 or not len(rows)):
            rows = rows[:, None]
        elif rows.ndim != 2 or rows.shape[1] != self._width:
            wanted = "a 1-D array of one channel's samples" if self._width == 1 else f"rows of {self._width} channels"
            raise InputError(f"push takes {wanted}, not the shape {rows.shape}")
        return self._decoder.decode(self.decide(rows).tolist())

    def acknowledge(self) -> list[Event]:
        """Give the driver's answer to an alert.

        The alarm ends at once, and no other can start for about 15 s. With no alert standing, the answer quiets a
        lost signal for a minute, and changes no later event.

        Returns
        -------
        list of Event
            A `clear` event with the answer's `delay_s` if an alert stood, and otherwise nothing.

        Examples
        --------
        >>> nodoff.Detector(256).acknowledge()
        []
        """
        return self.act(Action.ANSWER)

    def start_break(self) -> list[Event]:
        """Say that the headset is coming off, which also answers an alert.

        A break excuses a lost signal, and nothing else: while the signal is good, it is judged. It ends by itself once
        the headset is on again, and lapses after a minute if the signal never goes. The waking baselines are kept.

        Returns
        -------
        list of Event
            A `break` event, after a `clear` if an alert stood. Nothing if a break was under way.

        Examples
        --------
        >>> [event.kind.value for event in nodoff.Detector(256).start_break()]
        ['break']
        """
        answer = self.acknowledge()
        return answer + self.act(Action.BREAK)

    def resume(self) -> list[Event]:
        """End a break now.

        Returns
        -------
        list of Event
            A `resume` event, or nothing if there was no break.

        Examples
        --------
        >>> nodoff.Detector(256).resume()
        []
        """
        return self.act(Action.RESUME)

    def set_sensitivity(self, sensitivity: SensitivityName) -> list[Event]:
        """Take another of the model's operating points. An alert that stands goes on.

        Parameters
        ----------
        sensitivity : {"low", "normal", "high"}
            The new one.

        Returns
        -------
        list of Event
            A `sensitivity` event.

        Raises
        ------
        InputError
            If the sensitivity is unknown.

        Examples
        --------
        >>> nodoff.Detector(256).set_sensitivity("high")[0].sensitivity
        'high'
        """
        return self.act(sensitivity)

    def act(self, action: Action | SensitivityName | BlinkSize) -> list[Event]:
        """Apply an action as a recording stores it, and return its events."""
        return self._decoder.decode_intervention(self.intervene(action))

    def intervene(self, action: Action | SensitivityName | BlinkSize) -> Intervention:
        """Apply an action, a sensitivity or an eye check's result, and make no events. It goes with `decide`."""
        if action is Action.RESUME:
            self._refit_after_unwatched_break()
        if isinstance(action, Action):
            apply_action(self._policy, action.value)
        elif isinstance(action, BlinkSize):
            set_blinks(self._eyes, action.size, action.height)
        else:
            self._take_sensitivity(action)
        t = int(self._electrodes["extraction"]["t"][0]) + math.floor(100 * self._filled[0] / self.sample_rate) / 100
        status = current_status(self._policy[0], self._electrodes[0])
        p = float(self._policy["p"][0])
        return Intervention(round(t, 2), status, p, str(action) if isinstance(action, str) else None)

    def _refit_after_unwatched_break(self) -> None:
        """Release 0.3.0 started the baselines again, and its recorded drives are repeated as they were."""
        if self._policy["unwatched"][0] and self._policy["break_phase"][0] == HEADSET_OFF:
            contexts = self._electrodes["extraction"]["context"]
            for name in ("weights", "steps_since_fitted", "refitted", "has_copies", "patience_s"):
                contexts[name] = 0

    def report_lost_stream(self) -> None:
        """Say that the samples now missing are the stream's fault and not the contact's, so that they sound at once."""
        self._policy["stream_lost"] = 1

    def decide(self, rows: Floats) -> Floats:
        """The packed status and the probability of each window that the rows complete, valid until the next call."""
        if self._gain != 1:
            rows = rows * self._gain
        if not rows.flags.carray:
            rows = rows.copy()
        room = 2 * self.most_windows(len(rows))
        results = self._results if room <= len(self._results) else np.empty(room)
        return results[: advance(*self.kernel_arguments, rows, results)]

    def most_windows(self, sample_count: int) -> int:
        """Return the most windows that this many samples can complete."""
        return sample_count // self._least_in_second + 2

    def samples_to_decision(self) -> int:
        """How many more samples complete the next window."""
        up, down, lateness = (int(self._resampling[name][0]) for name in ("up", "down", "lateness"))
        return -((lateness - FEATURE_RATE_HZ * down) // up) - int(self._filled[0])

    def contacts(self) -> list[Contact]:
        """How each electrode is doing, the best site first."""
        extraction = self._electrodes["extraction"]
        contacts = []
        for index, electrode in enumerate(self.selection.electrodes):
            fault = int(extraction["quality"]["fault"][index])
            contact = Contact(
                label=electrode.label,
                reason=REASONS[fault],
                rms=float(extraction["rhythms"]["powers"][index, WHOLE]) ** 0.5,
                good_s=int(self._electrodes["good_s"][index]),
                spare=electrode.role is Role.SPARE,
                fault=Fault(fault) if fault else None,
            )
            contacts.append(contact)
        return contacts

    def traces(self) -> Floats:
        """A copy of each electrode's latest 5 s of conditioned signal, at 100 Hz, as electrodes x samples."""
        end = (
            (int(self._electrodes["extraction"]["t"][0]) - 1) % epoch.EPOCH_S + 1
        ) * FEATURE_RATE_HZ + epoch.EPOCH_SAMPLES
        return np.array(self._electrodes["extraction"]["ring"][:, end - WINDOW_SAMPLES : end])

    def window(self) -> Floats:
        """The trace of the best electrode that is good."""
        return np.array(self.traces()[(self._electrodes["extraction"]["quality"]["fault"] != 0).argmin()])
