"""Runs a whole recording in threads: the caller's reads, one for each electrode conditions, and another decides."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from edge.base.arrays import Floats
from edge.base.threads import map_in_threads
from edge.decision.detector import Detector
from edge.decision.pipeline import BOTH_STAGES, FIRST_STAGE, HANDOVER, SECOND_STAGE, advance


def _one_block_ahead(
    pool: ThreadPoolExecutor, work: Callable[[int, Floats], Floats], electrode_count: int, blocks: Iterable[Floats]
) -> Iterator[list[Floats]]:
    """Each block's results for each electrode. The next block is read while the pool works on this one."""
    running: list[Future[Floats]] = []
    for block in blocks:
        rows = np.require(block, np.float64, ["C", "W"])
        results = [future.result() for future in running]
        running = [pool.submit(work, index, rows) for index in range(electrode_count)]
        if results:
            yield results
    if running:
        yield [future.result() for future in running]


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

    with ThreadPoolExecutor(min(len(electrodes), threads)) as pool:
        handovers = _one_block_ahead(pool, first_stage, len(electrodes), blocks)
        yield from map_in_threads(second_stage, handovers, threads=1)
    electrodes["good_s"] = deciding["good_s"]
    pipeline["stages"] = BOTH_STAGES
