"""Compiles what every command needs in one go. The kernels are shared, so a second go would repeat most of the work."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from edge.base.timing import FEATURE_RATE_HZ
from edge.compiling.cache import cache_folder
from edge.compiling.progress import reporting_compilation
from edge.decision.detector import Detector
from edge.decision.eyes import BlinkSize
from edge.features.extraction import extract
from edge.models.storage import load_model
from edge.models.stored_windows import classify_windows
from edge.scoring.simulated_driver import fuse_all, run_policy

DONE_FILE = "all-compiled"


def _compile_detector(notify: Callable[[str], None]) -> None:
    with reporting_compilation(notify):
        detector = Detector(FEATURE_RATE_HZ)
        detector.push(np.zeros(1))
        detector.acknowledge()
        detector.intervene(BlinkSize(1.0, 1.0))


def _compile_the_rest(notify: Callable[[str], None]) -> None:
    """What training and scoring call. Once that is on disk, it is loaded only where it is needed."""
    folder = cache_folder()
    if folder is None or (folder / DONE_FILE).exists():
        return
    model = load_model()
    task = model.require_detection()
    with reporting_compilation(notify):
        windows = extract([np.zeros(1)], FEATURE_RATE_HZ, task.features)
        model.program.predict(windows.inputs(task.features))
        classify_windows(windows, task.features, model.program)
        fuse_all([np.zeros(1)], [], monitored=1)
        run_policy(task.rule("normal"), np.zeros(1))
    with suppress(OSError):
        (folder / DONE_FILE).touch()


def compile_kernels(notify: Callable[[str], None]) -> None:
    """Load or compile the kernels now, so that no sample waits for that."""
    _compile_detector(notify)
    _compile_the_rest(notify)


def compile_in_background(notify: Callable[[str], None]) -> "Future[None]":
    """It is done when the detector is ready. A driver does not wait for the rest, which follows in silence."""
    pool = ThreadPoolExecutor(1, "compiler")
    compiled = pool.submit(_compile_detector, notify)
    pool.submit(_compile_the_rest, lambda _: None)
    pool.shutdown(wait=False)
    return compiled
