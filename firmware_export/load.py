"""Estimates how busy a detector keeps a small processor. The costs are instruction counts from QEMU, at -O2."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from edge.base.timing import FEATURE_RATE_HZ
from edge.models.shapes import Classifier, Kernel, Trees
from firmware_export.c_classifier import members_of, weight_count

CYCLES_PER_INSTRUCTION = 1.5
MOST_BUSY = 0.8  # The rest is for the interrupt, and for following mains hum.
SPLIT_PRODUCTS = 2
EYES_PRODUCTS = 6000
EXPONENTIAL_PRODUCTS = 15  # What each costs, in products.


@dataclass(frozen=True)
class Processor:
    """Instructions for each sample, for each product in a sum, and for the rest of a second by feature stage."""

    name: str
    clock_hz: float
    sample: float
    product: float
    second: Mapping[str, float]

    def seconds(self, instructions: float) -> float:
        return instructions * CYCLES_PER_INSTRUCTION / self.clock_hz


M0 = Processor("48-MHz Cortex-M0", 48e6, 1100, 190, {"bands": 4.5e6, "spectrum": 4.1e6, "epoch": 23e6})
M4F = Processor("64-MHz Cortex-M4F", 64e6, 150, 3.5, {"bands": 80e3, "spectrum": 72e3, "epoch": 640e3})


def _products(classifier: Classifier) -> Iterator[float]:
    for member in members_of(classifier):
        if isinstance(member, Trees):  # As if the trees were balanced.
            yield SPLIT_PRODUCTS * len(member.roots) * (len(member.leaves) // len(member.roots)).bit_length()
        elif isinstance(member, Kernel):
            yield 1.6 * weight_count(member) + EXPONENTIAL_PRODUCTS * len(member.vectors)
        else:
            yield weight_count(member)


@dataclass(frozen=True)
class Load:
    """Instructions in each second, and those of them that come all at once, at its end."""

    processor: Processor
    instructions: float
    burst: float
    queue_s: float

    @property
    def share(self) -> float:
        return self.processor.seconds(self.instructions)

    @property
    def trouble(self) -> str | None:
        burst_s = self.processor.seconds(self.burst)
        if self.share > MOST_BUSY:
            return f"it needs {100 * self.share:.0f} % of the processor"
        if burst_s > self.queue_s:
            return f"a decision takes {1000 * burst_s:.0f} ms, and the queue holds {1000 * self.queue_s:.0f} ms"
        return None


def estimate_load(processor: Processor, constants: Mapping[str, Any], stage: str, classifier: Classifier) -> Load:
    taps = FEATURE_RATE_HZ * constants["TAP_COUNT"] * (1 if constants["PHASES"] == constants["UP"] else 2)
    burst = constants["SITE_COUNT"] * processor.second[stage]
    burst += constants["CLASSIFIED"] * processor.product * sum(_products(classifier))
    if constants["SIDE_COUNT"]:
        burst += EYES_PRODUCTS * processor.product
    steady = constants["SITE_COUNT"] * (processor.sample * constants["RATE_HZ"] + processor.product * taps)
    return Load(processor, steady + burst, burst, (constants["QUEUE_SLOTS"] - 1) / constants["RATE_HZ"])
