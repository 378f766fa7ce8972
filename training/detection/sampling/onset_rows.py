"""The usual recipe for a detector's rows: clear wake against the first minute of sleep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from edge.base.arrays import Flags, Floats, Rows
from edge.features.sets import FeatureSet
from edge.scoring.labels import ONSET_S
from edge.sources.montage import Montage, same_kind_of_site
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.detection.rows import clip_groups, electrode_counts, join_clips, windows_of
from training.detection.sampling.changed_wake import changed_wake
from training.detection.sampling.row_groups import TRANSITION_S, RowGroup


class RowKind(Enum):
    CLEAR_WAKE = auto()
    OTHER_WAKE = auto()
    ONSET = auto()
    OTHER_SLEEP = auto()
    CHANGED_WAKE = auto()


# Each group's weight within its class. Wake near sleep weighs little, because much of it is drowsy.
SAMPLING_WEIGHTS = {
    RowKind.CLEAR_WAKE: 1.0,
    RowKind.OTHER_WAKE: 0.2,
    RowKind.ONSET: 1.0,
    RowKind.OTHER_SLEEP: 0.3,
    RowKind.CHANGED_WAKE: 0.5,
}
OTHER_SITE_WEIGHT = 0.5
WAKE_KINDS = (RowKind.CLEAR_WAKE, RowKind.OTHER_WAKE)


def _kinds(recording: LabelledRecording) -> dict[RowKind, Flags]:
    """A table's epochs are held for 30 s each, and every one of those seconds is a row to learn from."""
    step_s = round(recording.step_s)
    scored = recording.entry.scored(np.repeat(recording.timeline, step_s))
    stages = recording.timeline if recording.entry.is_table else recording.stages
    first_minute, changing = np.zeros((2, len(scored.seconds)), bool)
    for onset in scored.sleep_onsets:
        first_minute[onset : onset + ONSET_S] = True
        changing[onset : onset + TRANSITION_S] = True
    clear, first_minute, changing = (
        flags[step_s - 1 :: step_s] for flags in (scored.clear_wake, first_minute, changing)
    )
    wake = stages == Stage.W
    sleep = (stages > Stage.W) & ~changing
    early = first_minute | ((stages == Stage.S1) & (not recording.entry.is_table))  # Raw onsets alone are too few.
    return {
        RowKind.CLEAR_WAKE: wake & clear,
        RowKind.OTHER_WAKE: wake & ~clear,
        RowKind.ONSET: sleep & early,
        RowKind.OTHER_SLEEP: sleep & ~early,
    }


@dataclass
class OnsetRows:
    features: FeatureSet
    augments: bool
    site: Montage | None
    full_group_rows: tuple[int, int] = (1500, 10_000)
    most_subject_rows: int = 6000
    stresses_hard_wake: bool = False

    def _group(self, kind: RowKind, recording: LabelledRecording) -> RowGroup:
        """Tables, raw EEG from the model's kind of site, and other raw EEG each have groups of their own."""
        is_table = recording.entry.is_table
        elsewhere = not (is_table or same_kind_of_site(recording.site, self.site))
        weight = SAMPLING_WEIGHTS[kind] * (OTHER_SITE_WEIGHT if elsewhere else 1)
        return RowGroup(kind, (is_table, elsewhere), kind not in WAKE_KINDS, weight, kind is RowKind.CHANGED_WAKE)

    def rows(
        self, recordings: Sequence[LabelledRecording], rng: np.random.Generator
    ) -> Iterator[tuple[RowGroup, Rows]]:
        joined = [join_clips(clips) for clips in clip_groups(recordings) if len(clips) > 1 and self.augments]
        for recording in (*recordings, *joined):
            kinds = _kinds(recording)
            for electrode in range(electrode_counts(recording)[1]):
                windows = windows_of(recording, electrode)
                inputs = windows.inputs(self.features).astype(np.float32)
                yield from ((self._group(kind, recording), inputs[rows]) for kind, rows in kinds.items())
                if self.augments and not recording.entry.is_table:
                    copies = changed_wake(windows, kinds[RowKind.CLEAR_WAKE], self.features, rng)
                    yield from ((self._group(RowKind.CHANGED_WAKE, recording), rows) for rows in copies)

    def vary(self, inputs: Floats, rng: np.random.Generator) -> None:
        """They are fitted as they are."""
