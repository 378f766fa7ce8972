"""Draws again, with more of the wake that looks like sleep.

False alerts come from a small part of wake. A fit to plain draws spends its few weights on the rest.
"""

from dataclasses import replace

import numpy as np

from edge.models.evaluator import assemble
from training.classifiers.networks import fit_network
from training.classifiers.training_set import TrainingSet
from training.validation.job import Sample

POOL_ROWS = 240_000
EMPHASIS = 6.0  # Wake that the scout is sure is sleep is drawn this many more times.
SCOUT = {"members": 1, "hidden": 12, "alpha": 0.6, "learning_rate": 0.004, "steps": 500}


def with_hard_wake(pool: Sample, count: int, rng: np.random.Generator) -> Sample:
    """`count` of the pool's rows, still half of them wake, by how much a quick network mistakes them."""
    scaled = pool.inputs - pool.inputs.mean(axis=0)
    scaled /= scaled.std(axis=0) + 1e-9
    scout = assemble(fit_network(TrainingSet(scaled, pool.classes, pool.subjects, int(rng.integers(2**31))), SCOUT))
    p = np.concatenate([scout.predict(part)[:, 0] for part in np.array_split(scaled, 16)])
    wake = pool.classes == 0
    weights = np.where(wake, (1 + EMPHASIS * p) / (1 + EMPHASIS * p[wake]).sum(), 1 / (~wake).sum())
    rows = rng.choice(len(weights), count, p=weights / weights.sum())
    return replace(pool, inputs=pool.inputs[rows], classes=pool.classes[rows], subjects=pool.subjects[rows])
