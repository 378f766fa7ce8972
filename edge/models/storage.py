"""Loads model files, and finds the bundled ones."""

import json
import os
import re
from pathlib import Path

import numpy as np

from edge.base.errors import InputError
from edge.base.files import read_limited
from edge.models.model import Model
from edge.models.schema import MAX_MODEL_MB, from_document

BUNDLED_FOLDER = Path(__file__).parent.parent / "bundled"
MAX_NESTING = 32


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED_FOLDER.glob("*.json"))


def _nesting(text: str) -> int:
    """How deep the brackets go, found without recursion."""
    unescaped = re.sub(r"\\.", "", text)
    characters = np.frombuffer("".join(unescaped.split('"')[::2]).encode(), np.uint8)
    steps = np.zeros(256, np.int8)
    steps[list(b"[{")] = 1
    steps[list(b"]}")] = -1
    changes = steps[characters]
    return int(np.cumsum(changes[changes != 0], dtype=np.int32).max(initial=0))


def load_model(source: str | os.PathLike[str] = "central") -> Model:
    """Load and check a model of any release. Loading runs nothing from the file.

    Parameters
    ----------
    source : path or str
        A model file, or "central", "frontal" or "stager".

    Returns
    -------
    Model
        The model.

    Raises
    ------
    InputError
        If there is no such file, or it is not a valid model.

    Examples
    --------
    >>> nodoff.load_model("central").name
    'central'
    """
    path = Path(source)
    if isinstance(source, str) and source in bundled_names():
        path = BUNDLED_FOLDER / f"{source}.json"
    elif not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name that is too long.
        raise InputError(f"model {path}: no such file; the bundled models are {', '.join(bundled_names())}")
    content = read_limited(path, MAX_MODEL_MB)
    try:
        text = content.decode(json.detect_encoding(content))
        if _nesting(text) > MAX_NESTING:
            raise InputError(f"its nesting is deeper than the limit of {MAX_NESTING}")
        return Model(**from_document(json.loads(text)))
    except InputError as error:
        raise InputError(f"cannot use the model file {path}: {error}") from None
    except ValueError as error:
        raise InputError(f"cannot use the model file {path}: it is damaged or not JSON ({error})") from None
