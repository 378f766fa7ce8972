"""Chooses the rows that a detector is fitted to."""

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from weakref import WeakKeyDictionary

import numpy as np

from edge.base.arrays import Flags, Rows
from edge.decision.alert_counting import ONSET_S, ScoredSeconds
from edge.features.sets import FeatureSet
from edge.sources.montage import Montage, same_kind_of_site
from training.data.scored import Scored
from training.data.stages import Stage
from training.detection.augmentation import changed_wake
from training.detection.rows import clip_groups, electrode_counts, join_clips, windows_of
from training.validation.job import Sample


class RowKind(Enum):
    CLEAR_WAKE = auto()
    OTHER_WAKE = auto()
    ONSET = auto()
    OTHER_SLEEP = auto()
    CHANGED_WAKE = auto()


class Source(Enum):
    TABLE = auto()
    OWN_SITE = auto()
    OTHER_SITE = auto()


# Each group's weight within its class. Wake near sleep weighs little, because much of it is drowsy.
SAMPLING_WEIGHTS = {
    RowKind.CLEAR_WAKE: 1.0,
    RowKind.OTHER_WAKE: 0.2,
    RowKind.ONSET: 1.0,
    RowKind.OTHER_SLEEP: 0.3,
    RowKind.CHANGED_WAKE: 0.5,
}
SOURCE_WEIGHTS = {Source.TABLE: 1.0, Source.OWN_SITE: 1.0, Source.OTHER_SITE: 0.5}
WAKE_KINDS = (RowKind.CLEAR_WAKE, RowKind.OTHER_WAKE)
FULL_GROUP_ROWS = 10_000  # A smaller group weighs less, or a few windows would be drawn over and over.
TRANSITION_S = 3  # Left out after an onset: the running means need this long to see the change.
KEPT_ROWS, PLENTY_SUBJECTS = 2000, 300  # Of one subject in one group; fewer in a large cohort, to keep memory level.


@dataclass(frozen=True)
class _Part:
    """A random few of one subject's `count` rows in one group."""

    group: tuple[RowKind, Source]
    count: int
    inputs: Rows


def _kinds(recording: Scored) -> dict[RowKind, Flags]:
    """A table's epochs are held for 30 s each, and every one of those seconds is a row to learn from."""
    step_s = round(recording.step_s)
    scored = ScoredSeconds(np.repeat(recording.timeline, step_s))
    stages = recording.timeline if recording.entry.is_table else recording.stages
    first_minute, changing = np.zeros((2, len(scored.stages)), bool)
    for onset in scored.onsets:
        first_minute[onset : onset + ONSET_S], changing[onset : onset + TRANSITION_S] = True, True
    clear, first_minute, changing = (own[step_s - 1 :: step_s] for own in (scored.clear_wake, first_minute, changing))
    wake, sleep = stages == Stage.W, (stages > Stage.W) & ~changing
    early = first_minute | ((stages == Stage.S1) & (not recording.entry.is_table))  # Raw onsets alone are too few.
    return {
        RowKind.CLEAR_WAKE: wake & clear,
        RowKind.OTHER_WAKE: wake & ~clear,
        RowKind.ONSET: sleep & early,
        RowKind.OTHER_SLEEP: sleep & ~early,
    }


class Sampler:
    """Each subject's rows are gathered once, and serve every fold that has that subject's same recordings."""

    def __init__(self, features: FeatureSet, augments: bool, site: Montage | None, seed: int) -> None:
        self._features, self._augments, self._site, self._seed = features, augments, site, seed
        self._kept_rows = KEPT_ROWS
        self._gathered: WeakKeyDictionary[Scored, tuple[list[int], list[_Part]]] = WeakKeyDictionary()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_gathered"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _gathered=WeakKeyDictionary())

    def expect(self, recordings: Sequence[Scored]) -> None:
        subjects = len({recording.entry.subject for recording in recordings})
        self._kept_rows = math.ceil(KEPT_ROWS * min(1.0, PLENTY_SUBJECTS / subjects))

    def _source(self, recording: Scored) -> Source:
        if recording.entry.is_table:
            return Source.TABLE
        return Source.OWN_SITE if same_kind_of_site(recording.site, self._site) else Source.OTHER_SITE

    def _rows(self, recording: Scored, rng: np.random.Generator) -> Iterator[tuple[RowKind, Rows]]:
        kinds = _kinds(recording)
        for electrode in range(electrode_counts(recording)[1]):
            windows = windows_of(recording, electrode)
            inputs = windows.inputs(self._features).astype(np.float32)
            yield from ((kind, inputs[rows]) for kind, rows in kinds.items())
            if self._augments and not recording.entry.is_table:
                copies = changed_wake(windows, kinds[RowKind.CLEAR_WAKE], self._features, rng)
                yield from ((RowKind.CHANGED_WAKE, rows) for rows in copies)

    def _gather(self, own: Sequence[Scored]) -> list[_Part]:
        rng = np.random.default_rng([self._seed, zlib.crc32(own[0].entry.subject.encode())])
        joined = [join_clips(clips) for clips in clip_groups(own) if len(clips) > 1 and self._augments]
        groups: defaultdict[tuple[RowKind, Source], list[Rows]] = defaultdict(list)
        for recording in (*own, *joined):
            for kind, rows in self._rows(recording, rng):
                groups[kind, self._source(recording)].append(rows[~np.isnan(rows[:, 0])])
        pooled = {group: np.concatenate(pieces) for group, pieces in groups.items()}
        return [
            _Part(group, min(len(rows), 3 * KEPT_ROWS), rows[rng.permutation(len(rows))[: self._kept_rows]])
            for group, rows in pooled.items()
            if len(rows)
        ]

    def _parts(self, own: Sequence[Scored]) -> list[_Part]:
        identities = list(map(id, own))
        known, parts = self._gathered.get(own[0], ([], []))
        if known != identities:
            parts = self._gather(own)
            self._gathered[own[0]] = identities, parts
        return parts

    def draw(self, recordings: Sequence[Scored], limit: int, rng: np.random.Generator) -> Sample:
        """Rows drawn with replacement, half of them wake and half sleep."""
        by_subject = defaultdict(list)
        for recording in recordings:
            by_subject[recording.entry.subject].append(recording)
        owned = [(number, part) for number, own in enumerate(by_subject.values()) for part in self._parts(own)]
        subjects, parts = np.array([number for number, _ in owned]), [part for _, part in owned]
        sizes: Counter[object] = Counter()
        for part in parts:
            sizes[part.group] += part.count
        asleep = np.array([part.group[0] not in WAKE_KINDS for part in parts])
        weights = np.array([SAMPLING_WEIGHTS[part.group[0]] * SOURCE_WEIGHTS[part.group[1]] for part in parts])
        weights *= [part.count / max(sizes[part.group], FULL_GROUP_ROWS) for part in parts]
        weights /= np.where(asleep, weights[asleep].sum(), weights[~asleep].sum())
        count = min(limit, max(sizes.total(), 200))
        counts, order = rng.multinomial(count, weights / weights.sum()), rng.permutation(count)
        drawn = [part.inputs[rng.integers(len(part.inputs), size=n)] for part, n in zip(parts, counts, strict=True)]
        available = sum(len(recording.labelled) for recording in recordings)
        note = f"subsampled {count:,} rows, half of them sleep, from {available:,} scored windows"
        note += ", and changed copies of wake" * any(part.group[0] is RowKind.CHANGED_WAKE for part in parts)
        inputs = np.concatenate(drawn)[order].astype(np.float64)
        return Sample(inputs, asleep.astype(np.int8).repeat(counts)[order], subjects.repeat(counts)[order], note)
