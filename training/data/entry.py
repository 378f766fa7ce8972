"""Where one scored recording is."""

from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class ManifestEntry:
    """A recording and its hypnogram, or a feature table, which holds its own stages and has no hypnogram.

    One that was `found` in a folder, and not listed by the user, is left out if it cannot be used.
    """

    recording: Path
    hypnogram: Path | None
    subject: str
    dataset: str
    channel: str | None = None
    codes: str | None = None
    epoch_s: float | None = None
    rate_hz: float | None = None
    found: bool = False

    @property
    def is_table(self) -> bool:
        return self.hypnogram is None

    def absolute(self) -> "ManifestEntry":
        return replace(
            self, recording=self.recording.absolute(), hypnogram=self.hypnogram and self.hypnogram.absolute()
        )
