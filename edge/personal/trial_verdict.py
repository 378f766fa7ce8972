"""Says in plain words, and in a picture, what a trial showed."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from edge.base.arrays import Flags
from edge.base.text import clock, counted
from edge.models.operating_points import AlertRule, Sensitivity
from edge.personal.osler import CUE_S, Osler
from edge.personal.wearer_data import WearerRecord
from edge.scoring.alert_counting import AlertCounts
from edge.scoring.labels import SLEEP, WAKE

FEW_DOZES = 10
NOTHING_SCORED = "No light was answered, so nothing was scored."
LABELS = "Sleep here means seven missed lights in a row. These labels are behavioural: no expert has read your EEG."
UNTOLD = (
    "Where the trial ended less than a minute into a doze, or the headset gave no signal, nodoff cannot tell whether "
    "it would have caught it. Such a doze counts neither way."
)
WIDTH = 360
LEFT = 62
LANE = 26  # Of the picture, which is drawn for a phone and scales up.
COLOURS = {"awake": "#4cc38a", "asleep": "#ff5c55", "alarm": "#f2b63c", "ground": "#151c25", "text": "#dde5ee"}


def _when(delay_s: float) -> str:
    if np.isnan(delay_s):
        return "would have missed it"
    return f"would have sounded after {delay_s:.0f} s" if delay_s else "would have been sounding already"


@dataclass(frozen=True)
class TrialVerdict:
    """The detector's alerts are those of the answered protocol: a wearer who answers the light answers them too."""

    osler: Osler
    record: WearerRecord
    rules: Mapping[Sensitivity, AlertRule]

    def _rounds(self) -> Iterator[str]:
        for number, own in enumerate(self.osler.rounds, 1):
            answered = [cue.t for cue in own.cues if cue.answered]
            start = f"In round {number} you" if len(self.osler.rounds) > 1 else "You"
            if dozes := own.dozes(self.osler.t):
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
        alerts += f", and {counted(early, 'alert')} within 10 minutes of sleep" * bool(early)
        if len(counts.untold):
            alerts += f". Of {counted(len(counts.untold), 'doze')} it cannot tell"
        if len(counts.onsets) == 1:
            return f"At {level} sensitivity, nodoff {_when(counts.delays_s[0])}, with {alerts}."
        if not len(counts.onsets):
            return f"At {level} sensitivity, nodoff would have raised {alerts}."
        delays = ", ".join("missed" if np.isnan(delay) else f"after {delay:.0f} s" for delay in counts.delays_s)
        caught = f"{len(counts.caught)} of {len(counts.onsets)} dozes"
        return f"At {level} sensitivity, nodoff would have caught {caught} ({delays}), with {alerts}."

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
            yield f"{proves} little{luck * (len(counts.caught) == dozes)}. Try again on other days."
        if blind > 0.1:
            yield f"There was no usable signal for {100 * blind:.0f} % of the time, so check the headset's fit."
        yield LABELS

    def sentences(self) -> list[str]:
        levels = (self._level(level, self.record.count(rule)) for level, rule in self.rules.items())
        return [*self._rounds(), *levels, *self._caveats()]

    def _lanes(self) -> dict[str, dict[str, Flags]]:
        stages = self.record.scored.seconds
        alarms = {str(level): {"alarm": self.record.run(rule).alarms} for level, rule in self.rules.items()}
        return {"you": {"awake": stages == WAKE, "asleep": stages == SLEEP}, **alarms}

    def text(self, columns: int = 60) -> str:
        """The sentences, and the picture in characters."""
        marks = {"awake": "-", "asleep": "z", "alarm": "!"}
        lines = []
        for name, layers in self._lanes().items():
            cells = [" "] * columns
            for kind, seconds in layers.items():
                for column in np.unique(np.flatnonzero(seconds) * columns // len(seconds)):
                    cells[column] = marks[kind]
            lines.append(f"  {name:7}|{''.join(cells)}|")
        lines.append(f"  {'':7}{'start':{columns - 5}}{clock(len(self.record.p))}")
        lines.append(f"  {'':7}- awake   z asleep   ! the alarm would have sounded")
        return "\n".join([*(textwrap.fill(own, 100, subsequent_indent="  ") for own in self.sentences()), "", *lines])

    def svg(self) -> str:
        lanes = self._lanes()
        length_s = len(self.record.p)
        scale = (WIDTH - LEFT - 8) / length_s
        bottom = 8 + LANE * len(lanes)
        parts = []
        for row, (name, layers) in enumerate(lanes.items()):
            top = 8 + LANE * row
            parts.append(f'<text x="8" y="{top + 15}">{name}</text>')
            parts.append(f'<rect x="{LEFT}" y="{top}" width="{WIDTH - LEFT - 8}" height="20" fill="#0b0f14"/>')
            for kind, seconds in layers.items():
                for start, end in np.flatnonzero(np.diff(seconds, prepend=False, append=False)).reshape(-1, 2):
                    place = f'x="{LEFT + scale * start:.1f}" y="{top}" width="{max(scale * (end - start), 1):.1f}"'
                    parts.append(f'<rect {place} height="20" fill="{COLOURS[kind]}"/>')
        for x in LEFT + scale * self.record.scored.sleep_onsets:
            parts.append(f'<path d="M{x:.1f} 4V{bottom}" stroke="{COLOURS["text"]}" stroke-dasharray="3 2"/>')
        parts.append(f'<text x="{LEFT}" y="{bottom + 10}">start</text>')
        parts.append(f'<text x="{WIDTH - 8}" y="{bottom + 10}" text-anchor="end">{clock(length_s)}</text>')
        for x, (kind, words) in zip(
            (LEFT, 130, 200), [("awake",) * 2, ("asleep",) * 2, ("alarm", "would have sounded")], strict=True
        ):
            parts.append(f'<text x="{x}" y="{bottom + 30}" fill="{COLOURS[kind]}">■ {words}</text>')
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 40}" font-family="sans-serif" '
            f'font-size="12" fill="{COLOURS["text"]}"><title>Your trial, and when each sensitivity would have sounded'
            f'</title><rect width="100%" height="100%" fill="{COLOURS["ground"]}"/>{"".join(parts)}</svg>\n'
        )
