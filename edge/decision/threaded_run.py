"""Runs a whole recording with a thread for each electrode's first stage of the pipeline, and one for the second."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from edge.base.arrays import Floats
from edge.decision.detector import Detector
from edge.decision.pipeline import BOTH_STAGES, FIRST_STAGE, HANDOVER, SECOND_STAGE, advance


def thread_count() -> int:
    """The processor's cores, or fewer if NODOFF_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("NODOFF_THREADS", "")
    return int(limit) if limit.isascii() and limit.isdigit() else cores


def decide_in_threads(detector: Detector, blocks: Iterable[Floats], threads: int) -> Iterator[Floats]:
    """What `detector.decide` would give for the blocks. Afterwards it has its contacts and status, and is spent."""
    pipeline, electrodes, taps, code, data = detector.kernel_arguments
    conditioning = pipeline.copy()
    deciding = electrodes.copy()
    conditioning["stages"] = FIRST_STAGE
    pipeline["stages"] = SECOND_STAGE

    def first_stage(index: int, rows: Floats) -> Floats:
        handovers = np.empty(HANDOVER * detector.most_windows(len(rows)))
        count = advance(conditioning, electrodes[index : index + 1], taps, code, data, rows, handovers)
        return handovers[:count].reshape(-1, HANDOVER)

    def second_stage(handovers: list[Floats]) -> Floats:
        rows = handovers[0] if len(handovers) == 1 else np.hstack(handovers)
        results = np.empty(2 * len(rows))
        return results[: advance(pipeline, deciding, taps, code, data, rows, results)]

    running: list[Future[Floats]] = []
    with ThreadPoolExecutor(min(len(electrodes), threads)) as pool:
        for block in blocks:
            rows = np.require(block, np.float64, ["C", "W"])
            handovers = [future.result() for future in running]
            running = [pool.submit(first_stage, index, rows) for index in range(len(electrodes))]
            if handovers:
                yield second_stage(handovers)
        if running:
            yield second_stage([future.result() for future in running])
    electrodes["good_s"] = deciding["good_s"]
    pipeline["stages"] = BOTH_STAGES
