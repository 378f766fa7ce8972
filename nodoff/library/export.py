"""`nodoff.export`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from edge.base.timing import FEATURE_RATE_HZ
from edge.models.model import Model
from edge.models.operating_points import SensitivityName
from edge.models.storage import load_model
from nodoff.library.choices import TargetName
from nodoff.library.progress import PathLike, Progress, progress_callback
from nodoff.library.read import names
from nodoff.library.results import ReprMixin
from nodoff.packages import require_extra

if TYPE_CHECKING:
    from firmware_export.electrodes import Wiring


@dataclass(frozen=True, repr=False)
class Export(ReprMixin):
    """What `export` wrote.

    Attributes
    ----------
    folder : pathlib.Path
        Where the files are.
    lines : sequence of str
        Its size, its load on a processor, and how it was checked.

    Examples
    --------
    >>> nodoff.export("frontal", "classifier", language="python").folder.is_dir()
    True
    """

    folder: Path
    lines: Sequence[str]

    def __str__(self) -> str:
        return "\n".join(self.lines)


def wiring_of(sites: str | Sequence[str] | None, eyes: bool) -> "Wiring":
    from firmware_export.electrodes import Wiring

    listed = names(sites)
    return Wiring(tuple(site.strip() for site in listed.split(",")) if listed else (), eyes)


def export(
    model: Model | PathLike | None,
    folder: PathLike,
    sample_rate: float | None = None,
    *,
    sites: str | Sequence[str] | None = None,
    eyes: bool = True,
    target: TargetName = "c",
    prefix: str = "nodoff",
    sensitivity: SensitivityName = "normal",
    max_flash: int | None = None,
    max_ram: int | None = None,
    tables: bool = False,
    language: str | None = None,
    progress: Progress = False,
) -> Export:
    """Write a detector as dependency-free C, and check it against Python.

    Parameters
    ----------
    model : Model, path, bundled name or None
        A live model. With None, the sites choose a bundled one.
    folder : path
        Where to write.
    sample_rate : float, optional
        The device's rate, a whole number from 100 to 1000 Hz. Only a `language` does without it.
    sites : str or sequence of str, optional
        Up to four, such as "TP9,AF7,AF8,TP10", in the order of the board's samples. By default there is one electrode.
    eyes : bool
        Whether to watch the eyelids too, where the sites show them and the model has their classifier.
    target : {"c", "arduino"}
        A C project or an Arduino library.
    prefix : str
        The start of every C name and file, so that two detectors can share a program.
    sensitivity : {"low", "normal", "high"}
        The operating point that the firmware starts with.
    max_flash, max_ram : int, optional
        Refuse a model that needs more bytes than this.
    tables : bool
        Hold the classifier in constant tables, which are smaller than m2cgen's unrolled code.
    language : str, optional
        Write the classifier alone in one of m2cgen's languages, such as "python", "javascript" or "rust".
    progress : bool or callable
        Print progress to standard error, or pass each line to this function.

    Returns
    -------
    Export
        The folder, the size and the result of the check.

    Raises
    ------
    InputError
        If the model does not fit the limits, or an argument is not one of its choices.

    Examples
    --------
    >>> nodoff.export("frontal", "firmware", 256, tables=True).folder.name
    'firmware'
    """
    with require_extra("firmware_export"):
        from firmware_export.export import write_export
        from firmware_export.request import Request
    wiring = wiring_of(sites, eyes)
    choices = (target, prefix, sensitivity, max_flash, max_ram, tables, language)
    request = Request(Path(folder), sample_rate, *choices, wiring)
    if model is None:
        model = wiring.detector(None, FEATURE_RATE_HZ).model
    loaded = model if isinstance(model, Model) else load_model(model)
    return Export(request.output, write_export(loaded, request, progress_callback(progress)))
