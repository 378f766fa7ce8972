"""The recipe for a network at the crown, where nearly all raw sleep comes from one laboratory.

Its rows are mostly segments whose context starts afresh in wake, as it does on a drive. Without the made-up stage 1 it
misses textbook onsets, without the cuts it is slow, without the artefacts it takes blinks for sleep, and without the
hard wake and the random amplifiers it does worse in other laboratories.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.signal import lfilter

from edge.base.arrays import Floats, Integers, Rows
from edge.features.bands import BANDS_HZ
from edge.features.extraction import Windows
from edge.features.sets import FeatureSet
from edge.scoring.labels import Labels, within
from edge.signal.faults import FLAT, GOOD
from training.data.feature_tables import TABLE_STEP_S
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage
from training.detection.rows import electrode_counts, inputs_of
from training.detection.sampling.made_up_stage_one import made_up_onsets
from training.detection.sampling.row_groups import TRANSITION_S, RowGroup
from training.detection.trace import is_out_of_bed

CENTRES_HZ = np.mean(BANDS_HZ, axis=1)
# What the strongest low-pass and a typical high-pass do to log10 of the power.
LOW_PASS = ((14, 18, 26.5, 34.5), (0, 0.04, 0.32, 0.72))
HIGH_PASS = ((1.3, 3), (0.12, 0))
TILT = 0.1
RIPPLE = 0.03
# With every row changed, a fit ignores the spectrum's shape, and loses a long sleep once the baselines have caught up.
CHANGED_SHARE = 0.5


def recolour(inputs: Floats, features: FeatureSet, rng: np.random.Generator) -> None:
    """Give some rows their own tilt, low-pass, high-pass and ripple. Changes from a baseline are not affected."""
    if not features.levels:
        return
    hz = CENTRES_HZ
    each = (len(inputs), 1)
    response = rng.normal(0, TILT, each) * np.log10(hz) + rng.normal(0, RIPPLE, (len(inputs), len(hz)))
    response += rng.normal(size=each) * np.interp(hz, *HIGH_PASS) - rng.random(each) ** 2 * np.interp(hz, *LOW_PASS)
    response -= response[:, slice(*features.levels.middle)].mean(axis=1, keepdims=True)
    inputs[:, : 2 * len(hz)] += np.hstack([response, response]) * (rng.random(each) < CHANGED_SHARE)


class Origin(StrEnum):
    RAW = "raw"
    RAW_IN_BED = "raw, in bed"
    MADE_UP = "made up"
    TABLE = "table"
    TABLE_NEAR_SLEEP = "table, near sleep"
    CUT = "cut"


# The weights of wake and of sleep. Wake in bed weighs little, because much of it is drowsy.
ORIGIN_WEIGHTS = {
    Origin.RAW: (1.0, 1.0),
    Origin.RAW_IN_BED: (0.1, 1.0),
    Origin.MADE_UP: (1.3, 2.0),
    Origin.TABLE: (1.5, 1.1),
    Origin.TABLE_NEAR_SLEEP: (0.2, 1.1),
    Origin.CUT: (0.3, 2.0),
}
STAGE_WEIGHTS = {Stage.W: 1.0, Stage.S1: 1.0, Stage.S3: 0.08, Stage.S4: 0.05, Stage.REM: 0.06}
OTHER_SLEEP_WEIGHT = 0.3
DAYTIME_S = 3600
DAYTIME_WEIGHT = 2.0
SHORT_WAKE_WEIGHT = 0.8  # Hours of ordinary wake raise most false alerts.
ALERT_EPOCHS = 10  # Wake this far from any sleep stands for alert wake.
WAKE_STARTS = 8
CUTS = 25
CUTS_TO_SLEEP = 0.6  # For each table.
KEEP_EVERY = 7
# How a 5-s window strays from its epoch's mean: each column by itself, all bands together, and from second to second.
WOBBLE = np.array([0.22, 0.22, 0.21, 0.21, 0.21, 0.2, 0.17, 0.13, 0.12, 0.12, 0.09])
COMMON_WOBBLE = 0.13
OVERLAP = (0.35, 0.87, 0.35)


@dataclass(frozen=True)
class AugmentedSegment:
    origin: Origin
    inputs: Rows
    stages: Integers


def _with_context(rows: Floats, features: FeatureSet) -> Rows:
    faults = np.where(np.isnan(rows[:, 0]), FLAT, GOOD).astype(np.int8)
    return Windows(rows, faults).inputs(features).astype(np.float32)


def _as_seconds(epochs: Floats, rng: np.random.Generator) -> Floats:
    """Each epoch held for its 30 s, with the unsteadiness of real windows."""
    rows = np.repeat(epochs, TABLE_STEP_S, axis=0)
    noise = lfilter(OVERLAP, 1, rng.normal(0, rng.uniform(0.7, 1.2), (len(rows), len(WOBBLE) + 1)), axis=0)
    rows += noise[:, :-1] * WOBBLE
    rows[:, :-1] += COMMON_WOBBLE * noise[:, -1:]
    return rows


def _table_segments(
    table: LabelledRecording, features: FeatureSet, rng: np.random.Generator
) -> Iterator[AugmentedSegment]:
    """Stretches that start in the wake before each onset, or in alert wake; and then the cuts."""
    epochs = table.arrays["features 0"]
    stages = table.timeline[TABLE_STEP_S - 1 :: TABLE_STEP_S]
    is_alert = (stages == Stage.W) & ~within(stages > Stage.W, ALERT_EPOCHS, ALERT_EPOCHS + 1)
    wake = np.flatnonzero(stages == Stage.W)
    alert = np.flatnonzero(is_alert)
    starts = [onset // TABLE_STEP_S - rng.integers(2, 30) for onset in Labels.from_seconds(table.timeline).sleep_onsets]
    starts += list(rng.choice(alert if len(alert) else wake, WAKE_STARTS)) if len(wake) else []
    for first in wake[np.searchsorted(wake, starts)]:
        rows = slice(first, first + rng.integers(10, 60))
        inputs = _with_context(_as_seconds(epochs[rows], rng), features)[::KEEP_EVERY]
        seconds = np.repeat(stages[rows], TABLE_STEP_S)
        changing = within(np.diff(np.sign(seconds), prepend=0) != 0, TRANSITION_S - 1, 1)
        kept_stages = np.where(changing, Stage.UNSCORED, seconds)[::KEEP_EVERY]
        near_sleep = np.repeat((stages[rows] == Stage.W) & ~is_alert[rows], TABLE_STEP_S)[::KEEP_EVERY]
        yield AugmentedSegment(Origin.TABLE, inputs[~near_sleep], kept_stages[~near_sleep])
        yield AugmentedSegment(Origin.TABLE_NEAR_SLEEP, inputs[near_sleep], kept_stages[near_sleep])
    # Alert wake is cut straight to the night's light sleep, or to other wake: a sudden change need not be sleep.
    light = np.flatnonzero((stages == Stage.S1) | ((stages == Stage.S2) & (rng.random(len(stages)) < 0.15)))
    if len(alert) and len(light):
        for last in rng.choice(alert, CUTS):
            asleep = rng.random() < CUTS_TO_SLEEP
            picked = [*range(max(0, last - rng.integers(2, 12)), last + 1), rng.choice(light if asleep else alert)]
            inputs = _with_context(_as_seconds(epochs[picked], rng), features)[TRANSITION_S - TABLE_STEP_S :: 2]
            yield AugmentedSegment(Origin.CUT, inputs, np.full(len(inputs), Stage.S1 if asleep else Stage.W))


def _groups(segment: AugmentedSegment, dataset: str = "", factor: float = 1.0) -> Iterator[tuple[RowGroup, Rows]]:
    for stage in map(Stage, np.unique(segment.stages[segment.stages != Stage.UNSCORED])):
        asleep = stage is not Stage.W
        origin = segment.origin
        weight = factor * ORIGIN_WEIGHTS[origin][asleep] * STAGE_WEIGHTS.get(stage, OTHER_SLEEP_WEIGHT)
        group = RowGroup(stage, (origin, dataset), asleep, weight, origin in (Origin.MADE_UP, Origin.CUT))
        yield group, segment.inputs[segment.stages == stage]


@dataclass
class CrownRows:
    features: FeatureSet
    full_group_rows: tuple[int, int] = (1500, 1500)
    most_subject_rows: int = 10**6
    stresses_hard_wake: bool = True

    def _raw_rows(self, recording: LabelledRecording) -> Iterator[tuple[RowGroup, Rows]]:
        """Wake out of bed has a group for each data set."""
        origin = Origin.RAW_IN_BED
        dataset = ""
        factor = 1.0
        if is_out_of_bed(recording):
            origin = Origin.RAW
            dataset = recording.entry.dataset
            factor = DAYTIME_WEIGHT if len(recording.stages) > DAYTIME_S else SHORT_WAKE_WEIGHT
        for electrode in range(electrode_counts(recording)[1]):
            segment = AugmentedSegment(origin, inputs_of(recording, self.features, electrode), recording.stages)
            yield from _groups(segment, dataset, factor)

    def rows(
        self, recordings: Sequence[LabelledRecording], rng: np.random.Generator
    ) -> Iterator[tuple[RowGroup, Rows]]:
        raw = [recording for recording in recordings if not recording.entry.is_table]
        for recording in raw:
            yield from self._raw_rows(recording)
        for rows, stages in made_up_onsets(raw, rng):
            yield from _groups(AugmentedSegment(Origin.MADE_UP, _with_context(rows, self.features), stages))
        for table in (recording for recording in recordings if recording.entry.is_table):
            for segment in _table_segments(table, self.features, rng):
                yield from _groups(segment)

    def vary(self, inputs: Floats, rng: np.random.Generator) -> None:
        recolour(inputs, self.features, rng)
