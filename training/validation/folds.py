"""Splits recordings into folds for cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.base.arrays import Flags
from edge.base.errors import InputError
from edge.base.options import Option
from edge.base.timing import WINDOW_S
from training.data.labelled_recording import LabelledRecording
from training.data.stages import Stage


class SplitProtocol(StrEnum):
    SUBJECTS = "subjects"
    DATASETS = "datasets"
    BLOCKS = "blocks"
    SHUFFLED = "shuffled"

    @property
    def description(self) -> str:
        return {
            "subjects": "folds split by subject",
            "datasets": "leave one data set out",
            "blocks": "folds split by blocks of time (the same people are on both sides)",
            "shuffled": "shuffled folds (optimistic: neighbouring windows of one person are on both sides)",
        }[self]


DEFAULT_FOLDS = {SplitProtocol.SUBJECTS: 5, SplitProtocol.BLOCKS: 5, SplitProtocol.SHUFFLED: 4}
BLOCK_EDGE_S = 60  # Blocks end on multiples of this, which both epoch lengths divide.


@dataclass(frozen=True)
class Fold:
    """`held_out[i]` marks the rows of recording i to test on. `training` has no label for any of them."""

    name: str
    training: list[LabelledRecording]
    held_out: dict[int, Flags]


def _whole_recordings(name: str, recordings: Sequence[LabelledRecording], tested: Sequence[bool]) -> Fold:
    held_out = {i: np.ones(len(r.stages), bool) for i, r in enumerate(recordings) if tested[i]}
    subjects = {recordings[i].entry.subject for i in held_out}
    return Fold(name, [r for r in recordings if r.entry.subject not in subjects], held_out)


def _by_subject(recordings: Sequence[LabelledRecording], count: int | None, rng: np.random.Generator) -> list[Fold]:
    kinds: dict[str, tuple[bool, bool, str]] = {}
    for r in recordings:
        kind = (bool((r.stages == Stage.S1).any()), bool((r.stages > Stage.W).any()), r.entry.dataset)
        kinds[r.entry.subject] = max(kind, kinds.get(r.entry.subject, kind))
    count = count or max(2, min(DEFAULT_FOLDS[SplitProtocol.SUBJECTS], len(kinds)))
    if len(kinds) < count:
        raise InputError(
            f"too few subjects for the folds: {count} folds need {count} subjects, and the data has {len(kinds)}; "
            f"add subjects, lower {Option.FOLDS}, or split by time with {Option.BLOCKS}"
        )
    # Each subject joins the fold that has least of its data set and its kind, stage 1 first.
    members: list[list[tuple[bool, bool, str]]] = [[] for _ in range(count)]
    fold_of = {}
    for subject in sorted(map(str, rng.permutation(sorted(kinds))), key=kinds.__getitem__, reverse=True):
        kind = kinds[subject]
        loads = [
            (bool(member), sum(k[2] == kind[2] for k in member), sum(k[:2] == kind[:2] for k in member), len(member))
            for member in members
        ]
        fold_of[subject] = loads.index(min(loads))
        members[fold_of[subject]].append(kind)
    return [
        _whole_recordings(f"fold {k + 1}", recordings, [fold_of[r.entry.subject] == k for r in recordings])
        for k in range(count)
    ]


def _by_dataset(recordings: Sequence[LabelledRecording]) -> list[Fold]:
    names = list(dict.fromkeys(recording.entry.dataset for recording in recordings))
    if len(names) < 2:
        raise InputError(f"leaving one data set out needs two or more, and the data has only {names[0]!r}")
    return [
        _whole_recordings(f"fold {name}", recordings, [r.entry.dataset == name for r in recordings]) for name in names
    ]


def _by_row(
    recordings: Sequence[LabelledRecording], count: int, shuffled: bool, rng: np.random.Generator
) -> list[Fold]:
    assignments: list[NDArray[Any]] = []
    for r in recordings:
        rows = np.arange(len(r.stages))
        if not shuffled:
            edges = (rows * r.step_s + 1e-6) // BLOCK_EDGE_S
            assignments.append((edges * count // (edges[-1] + 1) + len(assignments)) % count)
        elif r.window_s > r.step_s:  # As Pasieczna and Korczak do, keep windows that do not overlap.
            assignments.append(np.where((rows + 1) % WINDOW_S, -1, rng.integers(count, size=len(rows))))
        else:
            assignments.append(rng.permutation(len(rows)) % count)
    return [
        Fold(
            f"fold {k + 1}",
            [r.without((folds == k) | (folds < 0)) for r, folds in zip(recordings, assignments, strict=True)],
            {i: folds == k for i, folds in enumerate(assignments)},
        )
        for k in range(count)
    ]


def split(recordings: Sequence[LabelledRecording], protocol: SplitProtocol, count: int | None, seed: int) -> list[Fold]:
    """The same arguments always give the same folds."""
    if count is not None and not 2 <= count <= 1000:
        raise InputError(f"{Option.FOLDS} is {count}, and must be 2 to 1000")
    rng = np.random.default_rng(seed)
    if protocol is SplitProtocol.SUBJECTS:
        return _by_subject(recordings, count, rng)
    if protocol is SplitProtocol.DATASETS:
        return _by_dataset(recordings)
    return _by_row(recordings, count or DEFAULT_FOLDS[protocol], protocol is SplitProtocol.SHUFFLED, rng)
