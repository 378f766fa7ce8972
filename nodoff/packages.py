"""Says how to mend an import: an extra is missing, or a user's own edge.py or training.py hides our package."""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXTRAS = {
    **dict.fromkeys(("sklearn", "scipy", "joblib", "threadpoolctl", "xgboost", "matplotlib"), "train"),
    **dict.fromkeys(("PIL", "pandas", "pywt", "edfio", "defusedxml"), "train"),
    "distributed": "cluster",
    **dict.fromkeys(("mne", "openpyxl", "pymatreader"), "formats"),
    **dict.fromkeys(("pooch", "requests"), "train"),
    **dict.fromkeys(("aiohttp", "filelock", "platformdirs", "psutil", "segno"), "web"),
    "brainflow": "board",
    "serial": "serial",
    "m2cgen": "export",
    "gpiozero": "pi",
}


def _require_ours(*names: str) -> None:
    """Raise ImportError, without running the user's file, if it hides one of these packages."""
    for name in names:
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(importlib.util.find_spec(name), "origin", None)
        if origin and Path(origin).resolve() != ROOT / name / "__init__.py":
            theirs = Path(origin).parent if Path(origin).name == "__init__.py" else origin
            raise ImportError(f"{theirs} hides nodoff's own package {name!r}; rename it, as to my_{name}", name=name)


@contextmanager
def require_extra(*packages: str) -> Iterator[None]:
    """For a block that imports these packages of ours, and perhaps an extra's."""
    _require_ours(*packages)
    try:
        yield
    except ModuleNotFoundError as error:
        extra = EXTRAS.get((error.name or "").partition(".")[0])
        if extra is None:
            raise
        _require_ours("edge")
        from edge.base.text import quoted

        python = quoted(sys.executable)
        cure = (
            f'this needs the extra nodoff[{extra}]; add it to this install: {python} -m pip install "nodoff[{extra}]"'
        )
        raise ModuleNotFoundError(cure, name=error.name) from None


def leave_working_folder() -> None:
    """`python -m` puts the working folder first on the path, which the command has no use for."""
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() == ROOT or Path(entry).resolve() != Path.cwd()]
