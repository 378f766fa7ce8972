"""Particle swarm optimisation, with the constants of Pasieczna and Korczak."""

from collections.abc import Callable

import numpy as np

from edge.base.arrays import Floats
from training.classifiers.training_set import Settings

SWARM = {"particles": 60, "iterations": 400, "inertia": 1.0, "own_pull": 0.4, "global_pull": 0.7}
START_POSITION = 10.0
START_VELOCITY = 5.0


def minimise(errors: Callable[[Floats], Floats], dimensions: int, settings: Settings, seed: int) -> Floats:
    """The best position found. `errors` scores one position in each row.

    With an inertia of 1 a free swarm flies apart, so speeds are held to the starting range, narrowing to 1 %
    of it by the last step.
    """
    rng = np.random.default_rng(seed)
    shape = (settings["particles"], dimensions)
    positions = rng.uniform(-START_POSITION, START_POSITION, shape)
    velocities = rng.uniform(-START_VELOCITY, START_VELOCITY, shape)
    particle_best = positions.copy()
    best_errors = errors(positions)
    for speed in np.geomspace(START_VELOCITY, START_VELOCITY / 100, settings["iterations"]):
        positions += velocities
        current = errors(positions)
        better = current < best_errors
        particle_best[better] = positions[better]
        best_errors[better] = current[better]
        velocities *= settings["inertia"]
        velocities += rng.uniform(0, settings["own_pull"], shape) * (particle_best - positions)
        velocities += rng.uniform(0, settings["global_pull"], shape) * (particle_best[best_errors.argmin()] - positions)
        np.clip(velocities, -speed, speed, out=velocities)
    return np.asarray(particle_best[best_errors.argmin()])
