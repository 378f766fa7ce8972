"""What to export, checked."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from edge.base.errors import require
from edge.base.options import Option
from firmware_export.electrodes import Wiring

MIN_RATE_HZ = 100
MAX_RATE_HZ = 1000
# A prefix also names a header, which must not hide one that the sources or examples include.
TAKEN_NAMES = (
    "math",
    "string",
    "strings",
    "stdio",
    "stdlib",
    "stddef",
    "stdint",
    "float",
    "limits",
    "features",
    "board",
    "arduino",
)


@dataclass(frozen=True)
class Request:
    """The options of `nodoff export`. Sizes are in bytes."""

    output: Path
    rate: float | None = None
    target: str = "c"
    prefix: str = "nodoff"
    sensitivity: str = "normal"
    max_flash: int | None = None
    max_ram: int | None = None
    tables: bool = False
    language: str | None = None
    wiring: Wiring = field(default_factory=Wiring)

    def __post_init__(self) -> None:
        valid = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,30}", self.prefix) and self.prefix.casefold() not in TAKEN_NAMES
        require(
            valid, f"the prefix {self.prefix!r} must be a C name of up to 31 characters, and not a standard header's"
        )
        require(self.target in ("c", "arduino"), f"unknown target {self.target!r}; choose c or arduino")
        if self.language:
            for_firmware = self.target != "c" or self.tables or self.max_flash or self.max_ram or self.wiring.sites
            require(
                not for_firmware,
                f"{Option.LANGUAGE} writes the classifier alone, "
                f"so it takes no {Option.SITES}, {Option.TARGET}, {Option.TABLES} or size limit",
            )
            return
        rates = f"a whole number from {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz"
        require(self.rate is not None, f"{Option.RATE} is needed: the sampling rate, {rates}")
        whole = self.rate is not None and MIN_RATE_HZ <= self.rate <= MAX_RATE_HZ and float(self.rate).is_integer()
        require(whole, f"the rate is {self.rate or 0:g} Hz, and must be {rates}")

    @property
    def rate_hz(self) -> int:
        return int(self.rate or 0)
