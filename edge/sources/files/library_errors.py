"""Puts another library's failure to read a file in our own words, with its cure."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edge.base.errors import InputError

CURES = {
    "BrainVision": "keep its .vhdr, .vmrk and .eeg files together, or export it again",
    "EEGLAB": "keep its .set and .fdt files together, or save it again from EEGLAB as one continuous data set",
    "FIF": "it must hold continuous data, as Raw.save writes it, and not epochs",
    "XDF": "copy it from the recorder again",
}


@contextmanager
def reading_as(path: Path | str, format: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ModuleNotFoundError):
        raise
    except Exception as error:  # These libraries raise whatever their parsing met.
        detail = (str(error).strip() or type(error).__name__).splitlines()[0][:160]
        lost = isinstance(error, FileNotFoundError)
        cause = "a file that belongs to it is missing" if lost else "it is damaged, or of a kind that is not supported"
        cure = CURES.get(format, "load it with MNE to see more")
        raise InputError(f"cannot read {path} as {format}: {cause}; {cure} ({detail})") from None
