"""`nodoff.export`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from edge.models.model import Model
from edge.models.storage import load_model
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.library.results import ReprMixin
from nodoff.packages import require_extra


@dataclass(frozen=True, repr=False)
class Export(ReprMixin):
    """Where an export is, and lines on its size, its load and how it was checked."""

    folder: Path
    lines: Sequence[str]

    def __str__(self) -> str:
        return "\n".join(self.lines)


def export(
    model: Model | PathLike,
    folder: PathLike,
    sample_rate: float | None = None,
    *,
    target: str = "c",
    prefix: str = "nodoff",
    sensitivity: str = "normal",
    max_flash: int | None = None,
    max_ram: int | None = None,
    tables: bool = False,
    language: str | None = None,
    progress: Progress = False,
) -> Export:
    """Write the whole detector as C for `target` "c" or "arduino", or the classifier alone in a `language`."""
    with require_extra("firmware_export"):
        from firmware_export.export import write_export
        from firmware_export.request import Request
    request = Request(Path(folder), sample_rate, target, prefix, sensitivity, max_flash, max_ram, tables, language)
    loaded = model if isinstance(model, Model) else load_model(model)
    return Export(request.output, write_export(loaded, request, progress_callback(progress)))
