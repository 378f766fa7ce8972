"""Steps a trial's rounds by the detector's seconds, keeps their labels, and reaches the verdict."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from edge.base.files import write_text
from edge.base.notices import Notify
from edge.decision.events import Event, EventKind
from edge.models.model import Model
from edge.outputs.controls import TrialControls
from edge.outputs.dispatch import Dispatcher
from edge.outputs.trial_labels import TrialLabels
from edge.personal.osler import Osler, Phase
from edge.personal.trial_files import verdict_path
from edge.personal.trial_verdict import TrialVerdict
from edge.personal.wearer_data import WearerRecord, eyes_alone, window_probabilities
from edge.scoring.labels import UNSCORED, Labels
from edge.sources.readers import open_file
from edge.sources.selection import ChannelOptions

SAVE_S = 3


class TrialRounds:
    """`is_attended` says whether the wearer can be taken to see the light, with no page to confirm it."""

    def __init__(self, is_attended: Callable[[], bool]) -> None:
        self._is_attended = is_attended
        self.osler = Osler()
        self.controls = TrialControls(self.osler)
        self._labels: TrialLabels | None = None

    def keep_labels(self, recording: Path, subject: str, outputs: Dispatcher) -> None:
        self._labels = TrialLabels(recording, subject)
        outputs.add(self._labels)

    def add_cues(self, events: list[Event]) -> list[Event]:
        """Call it in each turn of the loop."""
        self.controls.apply()  # These answers came before the new samples' time was up.
        extended = []
        for event in events:
            extended.append(event)
            if event.kind is EventKind.WINDOW and self._step(event):
                extended.append(replace(event, kind=EventKind.CUE))
        if self.osler.phase is Phase.OVER:
            self.controls.ended.set()
        return extended

    def _step(self, window: Event) -> bool:
        lost = window.fault is not None and not window.fault.is_of_contact
        is_lit = self.osler.step(int(window.t), window.p is not None, lost, self._is_attended())
        if self._labels and window.t % SAVE_S == 0:
            self._labels.offer(self.osler.stages())
        return is_lit

    def conclude(self, model: Model, notify: Notify) -> TrialVerdict | None:
        """None if nothing was scored. The labels are written first, so that nothing which follows can lose them."""
        labels = self._labels
        stages = self.osler.stages()
        if labels is None or not labels.recording.exists() or (stages == UNSCORED).all():
            return None
        path = labels.recording
        labels.offer(stages)
        labels.save()
        notify(f"added {path.name} and its behavioural labels to {labels.manifest}")
        recording = open_file(path)
        p = window_probabilities(recording, recording.select(ChannelOptions()), model)[: len(stages)]
        record = WearerRecord.scored_as(p, Labels.from_seconds(stages[: len(p)], behavioural=True))
        eyes = eyes_alone(recording, model, record.scored.wake)
        verdict = TrialVerdict(self.osler, record, model.require_detection().rules, eyes)
        write_text(path.with_suffix(".svg"), verdict.svg())
        write_text(verdict_path(path), "\n".join(verdict.sentences()) + "\n")
        notify(f"wrote the verdict {verdict_path(path)}, and its picture {path.with_suffix('.svg')}")
        return verdict
