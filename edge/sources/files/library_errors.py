"""Puts another library's failure to read a file in our own words, with its cure."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from edge.base.errors import InputError

CURES = {
    "BrainVision": "keep its .vhdr, .vmrk and .eeg files together, or export it again",
    "EEGLAB": "keep its .set and .fdt files together, or save it again from EEGLAB as one continuous data set",
    "FIF": "it must hold continuous data, as Raw.save writes it, and not epochs",
    "MATLAB": "download it again",
    "XDF": "copy it from the recorder again",
}

# MNE's log level and Python's warning filters are global, so two threads would restore each other's.
_READING = threading.RLock()


@contextmanager
def reading_as(path: Path | str, format: str) -> Iterator[None]:
    try:
        with _READING, warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ModuleNotFoundError):
        raise
    except Exception as error:  # These libraries raise whatever their parsing met.
        detail = (str(error).strip() or type(error).__name__).splitlines()[0][:160]
        lost = isinstance(error, FileNotFoundError)
        cause = "a file that belongs to it is missing" if lost else "it is damaged, or of a kind that is not supported"
        cure = CURES.get(format, "load it with MNE to see more")
        raise InputError(f"cannot read {path} as {format}: {cause}; {cure} ({detail})") from None
