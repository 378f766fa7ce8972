"""The usual recipe for a detector's rows: clear wake against the first minute of sleep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from edge.base.arrays import Flags, Floats, Rows
from edge.features.extraction import Windows
from edge.features.sets import FeatureSet
from edge.scoring.labels import ONSET_S
from edge.sources.montage import Montage, montage_of, same_kind_of_site
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.detection.rows import clip_groups, electrode_counts, join_clips, windows_of
from training.detection.sampling.changed_wake import changed_wake, disturbed_wake, draw_drivers_change
from training.detection.sampling.row_groups import TRANSITION_S, RowGroup
from training.detection.trace import is_out_of_bed


class RowKind(Enum):
    CLEAR_WAKE = auto()
    OTHER_WAKE = auto()
    ONSET = auto()
    OTHER_SLEEP = auto()
    CHANGED_WAKE = auto()
    DISTURBED_WAKE = auto()
    DROWSY_DRIVER = auto()


# Each group's weight within its class. Wake near sleep weighs little, because much of it is drowsy.
SAMPLING_WEIGHTS = {
    RowKind.CLEAR_WAKE: 1.0,
    RowKind.OTHER_WAKE: 0.2,
    RowKind.ONSET: 1.0,
    RowKind.OTHER_SLEEP: 0.3,
    RowKind.CHANGED_WAKE: 0.8,
    RowKind.DISTURBED_WAKE: 0.4,
    RowKind.DROWSY_DRIVER: 2.0,
}
TABLE_WEIGHT = 2.5  # They hold nearly all the real onsets.
OTHER_SITE_WEIGHT = 0.1  # A small model cannot serve two sites well.
WAKE_KINDS = (RowKind.CLEAR_WAKE, RowKind.OTHER_WAKE, RowKind.DISTURBED_WAKE)
MADE_UP_KINDS = (RowKind.CHANGED_WAKE, RowKind.DISTURBED_WAKE, RowKind.DROWSY_DRIVER)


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
    sleep = stages > Stage.W
    if not recording.entry.is_study:  # A microsleep or a trial is over in a few seconds.
        sleep &= ~changing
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
        weight = SAMPLING_WEIGHTS[kind]
        if is_table:
            weight *= TABLE_WEIGHT
        elif elsewhere:
            weight *= OTHER_SITE_WEIGHT
        return RowGroup(kind, (is_table, elsewhere), kind not in WAKE_KINDS, weight, kind in MADE_UP_KINDS)

    def _made_up_rows(
        self, recording: LabelledRecording, windows: Windows, wake: Flags, rng: np.random.Generator
    ) -> Iterator[tuple[RowGroup, Rows]]:
        """Drivers' changes were measured on the forehead, and start from alert wake."""
        copies = {
            RowKind.CHANGED_WAKE: changed_wake(windows, wake, self.features, rng),
            RowKind.DISTURBED_WAKE: disturbed_wake(windows, wake, self.features, rng),
        }
        if is_out_of_bed(recording) and montage_of(recording.site) is Montage.FRONTAL:
            copies[RowKind.DROWSY_DRIVER] = changed_wake(windows, wake, self.features, rng, draw_drivers_change)
        for kind, copies_of_kind in copies.items():
            for rows in copies_of_kind:
                yield self._group(kind, recording), rows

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
                    yield from self._made_up_rows(recording, windows, kinds[RowKind.CLEAR_WAKE], rng)

    def vary(self, inputs: Floats, rng: np.random.Generator) -> None:
        """They are fitted as they are."""
