"""Draws the rows that a detector is fitted to, by the weights of a recipe's groups."""

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from edge.base.arrays import Rows
from edge.models.evaluator import assemble
from training.classifiers.networks import fit_network
from training.classifiers.training_set import TrainingSet
from training.data.labelled_recording import LabelledRecording
from training.detection.sampling.row_groups import RowGroup, RowRecipe
from training.detection.sampling.row_shelf import RowShelf
from training.validation.job import Sample

KEPT_ROWS = 2000  # Of one subject in one group.
PLENTY_SUBJECTS = 300  # In a larger cohort fewer are kept, so that the disk that they take stays level.

POOL_ROWS = 240_000
EMPHASIS = 6.0  # Wake that the scout is sure is sleep is drawn this many more times.
SCOUT = {"members": 1, "hidden": 12, "alpha": 0.6, "learning_rate": 0.004, "steps": 500}


def with_hard_wake(pool: Sample, count: int, rng: np.random.Generator) -> Sample:
    """`count` of the pool's rows, still half of them wake, by how much a quick network mistakes them.

    False alerts come from a small part of wake. A fit to plain draws spends its few weights on the rest.
    """
    scaled = pool.inputs - pool.inputs.mean(axis=0)
    scaled /= scaled.std(axis=0) + 1e-9
    scout = assemble(fit_network(TrainingSet(scaled, pool.classes, pool.subjects, int(rng.integers(2**31))), SCOUT))
    p = np.concatenate([scout.predict(part)[:, 0] for part in np.array_split(scaled, 16)])
    wake = pool.classes == 0
    weights = np.where(wake, (1 + EMPHASIS * p) / (1 + EMPHASIS * p[wake]).sum(), 1 / (~wake).sum())
    rows = rng.choice(len(weights), count, p=weights / weights.sum())
    return replace(pool, inputs=pool.inputs[rows], classes=pool.classes[rows], subjects=pool.subjects[rows])


@dataclass(frozen=True)
class _Part:
    """A random few of one subject's `count` rows in one group."""

    group: RowGroup
    count: int
    fetch: Callable[[], Rows]

    def draw(self, count: int, rng: np.random.Generator) -> Rows:
        rows = self.fetch()
        return rows[rng.integers(len(rows), size=count)]


class Sampler:
    """Each subject's rows are gathered once, and serve every fold that has that subject's same recordings."""

    def __init__(self, recipe: RowRecipe, seed: int) -> None:
        self._recipe = recipe
        self._seed = seed
        self._kept_rows = KEPT_ROWS
        self._shelf = RowShelf()
        self._gathered: WeakKeyDictionary[LabelledRecording, tuple[list[int], list[_Part]]] = WeakKeyDictionary()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name not in ("_gathered", "_shelf")}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _gathered=WeakKeyDictionary(), _shelf=RowShelf())

    def expect(self, recordings: Sequence[LabelledRecording]) -> None:
        subjects = len({recording.entry.subject for recording in recordings})
        self._kept_rows = math.ceil(KEPT_ROWS * min(1.0, PLENTY_SUBJECTS / subjects))

    def _gather(self, recordings: Sequence[LabelledRecording]) -> list[_Part]:
        rng = np.random.default_rng([self._seed, zlib.crc32(recordings[0].entry.subject.encode())])
        groups: defaultdict[RowGroup, list[Rows]] = defaultdict(list)
        for group, rows in self._recipe.rows(recordings, rng):
            groups[group].append(rows[~np.isnan(rows[:, 0])])
        pooled = {group: np.concatenate(pieces) for group, pieces in groups.items()}
        return [
            _Part(
                group,
                min(len(rows), self._recipe.most_subject_rows),
                self._shelf.put(rows[rng.permutation(len(rows))[: self._kept_rows]]),
            )
            for group, rows in pooled.items()
            if len(rows)
        ]

    def _parts(self, recordings: Sequence[LabelledRecording]) -> list[_Part]:
        identities = list(map(id, recordings))
        known, parts = self._gathered.get(recordings[0], ([], []))
        if known != identities:
            parts = self._gather(recordings)
            self._gathered[recordings[0]] = identities, parts
        return parts

    def _full_rows(self, sizes: Counter[RowGroup]) -> dict[RowGroup, int]:
        """How many rows each group would need for its whole weight, which is at least as many as it has."""
        least, most = self._recipe.full_group_rows
        largest = {group.kind: count for group, count in reversed(sizes.most_common())}
        return {group: max(count, least, min(largest[group.kind], most)) for group, count in sizes.items()}

    def draw(self, recordings: Sequence[LabelledRecording], limit: int, rng: np.random.Generator) -> Sample:
        """Rows drawn with replacement, half of them wake and half sleep."""
        by_subject = defaultdict(list)
        for recording in recordings:
            by_subject[recording.entry.subject].append(recording)
        owned = [
            (number, part)
            for number, subjects_recordings in enumerate(by_subject.values())
            for part in self._parts(subjects_recordings)
        ]
        subjects = np.array([number for number, _ in owned])
        parts = [part for _, part in owned]
        sizes: Counter[RowGroup] = Counter()
        for part in parts:
            sizes[part.group] += part.count
        asleep = np.array([part.group.asleep for part in parts])
        full_rows = self._full_rows(sizes)
        weights = np.array([part.group.weight * part.count / full_rows[part.group] for part in parts])
        weights /= np.where(asleep, weights[asleep].sum(), weights[~asleep].sum())
        count = min(limit, max(sizes.total(), 200))
        redraws = self._recipe.stresses_hard_wake and sizes.total() > POOL_ROWS
        counts = rng.multinomial(POOL_ROWS if redraws else count, weights / weights.sum())
        order = rng.permutation(int(counts.sum()))
        drawn = [part.draw(n, rng) for part, n in zip(parts, counts, strict=True)]
        available = sum(len(recording.labelled) for recording in recordings)
        note = f"subsampled {count:,} rows, half of them sleep, from {available:,} scored windows"
        if any(part.group.made_up for part in parts):
            note += ", with made-up onsets"
        inputs = np.concatenate(drawn)[order].astype(np.float64)
        self._recipe.vary(inputs, rng)
        sample = Sample(inputs, asleep.astype(np.int8).repeat(counts)[order], subjects.repeat(counts)[order], note)
        return with_hard_wake(sample, count, rng) if redraws else sample
