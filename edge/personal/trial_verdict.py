"""Says in plain words what a trial showed."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Floats
from edge.base.text import clock, counted
from edge.decision.events import Cause
from edge.models.operating_points import AlertRule, Sensitivity
from edge.personal.osler import CUE_S, Osler
from edge.personal.trial_picture import Lanes, as_characters, as_svg
from edge.personal.wearer_data import WearerRecord
from edge.scoring.alert_counting import AlertCounts
from edge.scoring.answered_run import AnsweredRun
from edge.scoring.labels import WAKE, within

FEW_DOZES = 10
EYES_AHEAD_S = 10
NOTHING_SCORED = "No light was answered, so nothing was scored."
LABELS = "Sleep here means seven missed lights in a row. These labels are behavioural: no expert has read your EEG."
UNTOLD = (
    "Where the trial ended less than a minute into a doze, or the headset gave no signal, nodoff cannot tell whether "
    "it would have caught it. Such a doze counts neither way."
)


def _when(delay_s: float) -> str:
    if np.isnan(delay_s):
        return "would have missed it"
    return f"would have sounded after {delay_s:.0f} s" if delay_s else "would have been sounding already"


def _when_shut(delays_s: Floats) -> str:
    if not len(delays_s):
        return "did not show a doze"
    if delays_s[0] < 0:
        return f"would have sounded {-delays_s[0]:.0f} s before a doze"
    return f"would have sounded {delays_s[0]:.0f} s into a doze"


@dataclass(frozen=True)
class TrialVerdict:
    """The detector's alerts are those of the answered protocol: a wearer who answers the light answers them too.

    `eyes` is a run at normal sensitivity in which only they raise alerts, or None where they were not seen.
    """

    osler: Osler
    record: WearerRecord
    rules: Mapping[Sensitivity, AlertRule]
    eyes: AnsweredRun | None = None

    def _rounds(self) -> Iterator[str]:
        for number, trial_round in enumerate(self.osler.rounds, 1):
            answered = [cue.t for cue in trial_round.cues if cue.answered]
            start = f"In round {number} you" if len(self.osler.rounds) > 1 else "You"
            if dozes := trial_round.dozes(self.osler.t):
                onset = dozes[0][0].t
                was_worn = np.isfinite(self.record.p[onset : dozes[0][-1].t]).mean() > 0.5
                ending = "fell asleep" if was_worn else "stopped answering, with no signal from the headset"
                yield f"{start} stayed awake for {clock(onset - answered[0])}, and then {ending}."
            elif answered:
                yield f"{start} stayed awake for {clock(answered[-1] + CUE_S - answered[0])}, and no sleep was seen."

    @staticmethod
    def _level(level: Sensitivity, counts: AlertCounts) -> str:
        false = len(counts.false_alerts)
        early = len(counts.other_alerts)
        alerts = counted(false, "false alert") if false else "no false alert"
        if early:
            alerts += f", and {counted(early, 'alert')} within 10 minutes of sleep"
        if len(counts.untold):
            alerts += f". Of {counted(len(counts.untold), 'doze')} it cannot tell"
        if len(counts.onsets) == 1:
            return f"At {level} sensitivity, nodoff {_when(counts.delays_s[0])}, with {alerts}."
        if not len(counts.onsets):
            return f"At {level} sensitivity, nodoff would have raised {alerts}."
        delays = ", ".join("missed" if np.isnan(delay) else f"after {delay:.0f} s" for delay in counts.delays_s)
        caught = f"{len(counts.caught)} of {len(counts.onsets)} dozes"
        return f"At {level} sensitivity, nodoff would have caught {caught} ({delays}), with {alerts}."

    def _of_the_eyes(self) -> str:
        """Eyes close before the first light is missed, so an alert a little before a doze is that doze's."""
        if self.eyes is None:
            return "Those figures are the EEG's. nodoff could not see your eyes."
        scored = self.record.scored
        alerts_s = np.array(self.eyes.alerts_s(Cause.EYES))
        leading_up = within(scored.asleep, 0, EYES_AHEAD_S)
        in_wake = sum(scored.wake[int(t) - 1] and not leading_up[int(t) - 1] for t in alerts_s if t <= len(leading_up))
        outcomes = []
        for onset in scored.sleep_onsets:
            delays_s = (
                alerts_s[(alerts_s > onset - EYES_AHEAD_S) & (alerts_s <= onset + scored.catching_s(onset))] - onset
            )
            outcomes.append(_when_shut(delays_s))
        outcomes.append(f"would have raised {counted(int(in_wake), 'alert')} while you were answering")
        return f"Those figures are the EEG's. At normal sensitivity, the eyes {', and '.join(outcomes)}."

    def _caveats(self) -> Iterator[str]:
        counts = self.record.count(self.rules[Sensitivity.NORMAL])
        dozes = len(counts.onsets)
        blind = float(np.isnan(self.record.p[self.record.scored.seconds >= WAKE]).mean())
        if len(counts.untold):
            yield UNTOLD
        elif not dozes:
            yield "Without a doze, this says nothing of whether nodoff would catch one. Try again when you are sleepy."
        if 0 < dozes < FEW_DOZES:
            luck = f": a detector that misses half of them would do as well 1 time in {2**dozes}"
            proves = "One doze proves" if dozes == 1 else f"{dozes} dozes prove"
            yield f"{proves} little{luck if len(counts.caught) == dozes else ''}. Try again on other days."
        if blind > 0.1:
            yield f"There was no usable signal for {100 * blind:.0f} % of the time, so check the headset's fit."
        yield LABELS

    def sentences(self) -> list[str]:
        levels = (self._level(level, self.record.count(rule)) for level, rule in self.rules.items())
        return [*self._rounds(), *levels, self._of_the_eyes(), *self._caveats()]

    def _lanes(self) -> Lanes:
        scored = self.record.scored
        lanes = {"you": {"awake": scored.wake, "asleep": scored.asleep}}
        for level, rule in self.rules.items():
            lanes[str(level)] = {"alarm": self.record.run(rule).alarms}
        if self.eyes:
            lanes["eyes"] = {"alarm": self.eyes.by_eyes[: len(self.record.p)]}
        return lanes

    def text(self) -> str:
        """The sentences, and the picture in characters."""
        paragraphs = [textwrap.fill(sentence, 100, subsequent_indent="  ") for sentence in self.sentences()]
        return "\n".join([*paragraphs, "", *as_characters(self._lanes(), len(self.record.p))])

    def svg(self) -> str:
        return as_svg(self._lanes(), len(self.record.p), self.record.scored.sleep_onsets)
