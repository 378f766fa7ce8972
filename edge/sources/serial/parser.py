"""What the three protocols' parsers have in common."""

from typing import Protocol

from edge.base.arrays import Floats


class Parser(Protocol):
    """Takes any bytes, cut anywhere, and holds back only a bounded few. `packets` counts those that were whole."""

    packets: int

    def feed(self, data: bytes) -> Floats:
        """The samples x channels that these bytes complete, with a row of NaN for each that was lost."""
