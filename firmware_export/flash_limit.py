"""Tells the trainer how much of a board's flash a classifier takes, and how much it may."""

from dataclasses import dataclass, field

from edge.base.errors import require
from edge.base.options import Option
from edge.models.model import Model
from firmware_export.build import Build, build_library
from firmware_export.electrodes import Wiring

SLACK_BYTES = 200  # The code around the tables changes a little with their shape, and with the alert rule.


@dataclass(frozen=True)
class BoardFlash:
    """As `export --tables` measures it. A model gets the eyes of `eyes_from`, if that is given."""

    max_bytes: int
    rate_hz: int
    wiring: Wiring
    eyes_from: Model | None = None
    _around: dict[type, int] = field(default_factory=dict)

    def _build(self, model: Model) -> Build:
        whole = model.with_eyes_of(self.eyes_from) if self.eyes_from else model
        return build_library(whole, self.rate_hz, "normal", self.wiring)

    def classifier_bytes(self, model: Model) -> int:
        return self._build(model).classifier.estimated_bytes

    def room_bytes(self, model: Model) -> int:
        """The rest of the firmware is compiled and measured once."""
        shape = type(model.classifier)
        if shape not in self._around:
            build = self._build(model)
            self._around[shape] = build.footprint().flash - build.classifier.estimated_bytes + SLACK_BYTES
        around = self._around[shape]
        problem = (
            f"{Option.MAX_FLASH} is {self.max_bytes:,} bytes, and the firmware needs {around:,} with no classifier"
        )
        require(around < self.max_bytes, problem)
        return self.max_bytes - around

    def verdict(self, model: Model) -> str:
        """Measure the finished model."""
        footprint = self._build(model).footprint()
        how = "measured" if footprint.is_measured else "estimated"
        text = (
            f"at {self.rate_hz} Hz the firmware takes {footprint.flash:,} of {self.max_bytes:,} bytes of flash ({how})"
        )
        require(footprint.flash <= self.max_bytes, f"{text}; give a lower {Option.MAX_FLASH}")
        return text
