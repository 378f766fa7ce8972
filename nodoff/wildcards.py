"""Expands the wildcards in a command's input paths, since Windows's shells leave that to the program."""

import argparse
import glob
import os
import re
from pathlib import Path

from edge.base.errors import require

SEVERAL = ("files", "recordings", "manifest")
SINGLE = ("file", "drive", "hypnogram", "external")


def _matches(path: Path) -> list[Path]:
    """A file whose own name has such characters is itself."""
    if not re.search(r"[*?[]", str(path)) or os.path.lexists(path):
        return [path]
    found = sorted(glob.glob(str(path))) or sorted(glob.glob(str(path).replace("[", "[[]")))  # noqa: PTH207
    require(found, f"no such file: nothing matches {path}")
    return list(map(Path, found))


def expand_wildcards(arguments: argparse.Namespace) -> None:
    for name, given in vars(arguments).items():
        if name in SEVERAL:
            setattr(arguments, name, [match for path in given for match in _matches(path)])
        elif name in SINGLE and given:
            found = _matches(given)
            require(len(found) == 1, f"{given} matches {len(found)} files, and one is needed, such as {found[0]}")
            setattr(arguments, name, found[0])
