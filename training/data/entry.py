"""Where one scored recording is."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Entry:
    """A recording and its hypnogram, or a feature table, which holds its own stages and has no hypnogram."""

    recording: Path
    hypnogram: Path | None
    subject: str
    dataset: str
    channel: str | None = None
    codes: str | None = None
    epoch_s: float | None = None

    @property
    def is_table(self) -> bool:
        return self.hypnogram is None
