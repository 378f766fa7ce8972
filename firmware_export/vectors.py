"""Makes the self-test's vectors: a simulated signal, and what Python decides on it."""

import numpy as np

from edge.base.arrays import Floats, single
from edge.decision.events import EventKind, State
from edge.models.evaluator import assemble
from edge.models.model import Model
from edge.models.operating_points import Sensitivity
from edge.models.shapes import Trees, Vote
from edge.models.tasks import EyesTask
from edge.sources.simulation import simulate
from firmware_export.c_text import array, macro
from firmware_export.electrodes import Wiring

STORED_S = 6  # Of wake and of sleep; the script loops them, which keeps the vectors small.
MICROVOLTS_PER_STEP = 1 / 64
SCRIPT_FLAT = -1
SCRIPT_MISSING = -2
_AWAKE = list(range(STORED_S))
_ASLEEP = list(range(STORED_S, 2 * STORED_S))
SCRIPT = _AWAKE * 5 + _ASLEEP * 6 + [SCRIPT_MISSING] * 2 + _ASLEEP + _AWAKE * 3 + [SCRIPT_FLAT] * 3 + _AWAKE * 2
CLASSIFIER_ROWS = 12


def standard_rows(model: Model, count: int) -> Floats:
    """Rows like scaled inputs, some near the mean and some far from it."""
    rng = np.random.default_rng(0)
    return single(rng.normal(size=(count, len(model.mean))) * rng.uniform(0.2, 1.5, (count, 1)))


def _frames(seconds: Floats, count: int) -> Floats:
    """Each site takes another of the stored seconds of the same kind."""
    script = np.array(SCRIPT)
    turned = [
        np.where(script < 0, script, script // STORED_S * STORED_S + (script + site) % STORED_S)
        for site in range(count)
    ]
    return np.column_stack([seconds[rows].ravel() for rows in turned])


def _eyes_vectors(task: EyesTask) -> list[str]:
    rows = single(np.random.default_rng(0).uniform(-0.3, 1.5, (CLASSIFIER_ROWS, task.classifier.inputs)))
    return [array("float", "eyes_inputs", rows), array("float", "eyes_outputs", task.program.predict(rows)[:, 0])]


def vectors_header(model: Model, rate_hz: int, sensitivity: str, wiring: Wiring | None = None) -> str:
    wiring = wiring or Wiring()
    stored = [simulate([(0, depth), (STORED_S, depth)], rate_hz) for depth in (0, 1)]
    samples = np.rint(np.concatenate(stored) / MICROVOLTS_PER_STEP).astype(np.int16).reshape(-1, rate_hz)
    seconds = np.vstack([samples * MICROVOLTS_PER_STEP, np.full(rate_hz, np.nan), np.zeros(rate_hz)])
    detector = wiring.detector(model, rate_hz, Sensitivity(sensitivity).value)
    events = detector.push(_frames(seconds, len(detector.selection.electrodes)))
    windows = [event for event in events if event.kind is EventKind.WINDOW]
    eyes = model.require_detection().eyes if detector.watches_eyes else None
    rows = standard_rows(model, CLASSIFIER_ROWS)
    # Rounding can send a tree or a voter the other way, and smoothing carries that over several windows.
    allowed = len(SCRIPT) // 10 if isinstance(model.classifier, Trees | Vote) else 0
    parts = [
        "/* Test vectors: a simulated signal, and Python's results. Only the self-test includes this. */",
        macro("MICROVOLTS_PER_STEP", MICROVOLTS_PER_STEP),
        f"#define SCRIPT_FLAT ({SCRIPT_FLAT})\n#define SCRIPT_MISSING ({SCRIPT_MISSING})",
        macro("STORED_S", STORED_S),
        macro("ALLOWED_WRONG_WINDOWS", allowed),
        array("signed char", "script", SCRIPT),
        array("signed char", "expected_states", [list(State).index(event.state) for event in windows]),
        array("float", "expected_p", [np.nan if event.p is None else event.p for event in windows]),
        array("float", "classifier_inputs", rows),
        array("float", "classifier_outputs", assemble(model.classifier).predict(rows)[:, 0]),
        array("short", "samples", samples),
        *(_eyes_vectors(eyes) if eyes else ()),
    ]
    return "\n".join(parts) + "\n"
