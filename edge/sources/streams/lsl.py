"""Loads liblsl, and keeps its discovery on this machine unless the user asks otherwise."""

import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

from edge.base.errors import InputError

QUIET = "[log]\nlevel = -3\n"  # nodoff reports lost streams itself.
# Without Interfaces, discovery fails on Linux when the other interfaces have only IPv6.
LOCAL = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
"""
MEND = 'on a Raspberry Pi run pip install "nodoff[pi]"; elsewhere install liblsl and set PYLSL_LIB to its file'

_configured: list[Any] = []


class NoLiblsl(InputError):
    def __init__(self, problem: str) -> None:
        super().__init__(f"{problem}: {MEND}")
        self.problem = problem


def users_settings() -> Path | None:
    """The user's lsl_api.cfg, from the places where liblsl looks."""
    places = (
        os.environ.get("LSLAPICFG", ""),
        "lsl_api.cfg",
        "~/lsl_api/lsl_api.cfg",
        "/etc/lsl_api/lsl_api.cfg",
    )
    return next((Path(path) for path in map(os.path.expanduser, places) if os.path.isfile(path)), None)  # noqa: PTH113


def borrowed_library() -> Path | None:
    """mne-lsl's copy of liblsl, found without importing that package."""
    spec = importlib.util.find_spec("mne_lsl")
    folders = (spec.submodule_search_locations if spec else None) or []
    return next((path for folder in folders for path in sorted(Path(folder, "lsl", "lib").glob("*lsl*"))), None)


def _import() -> Any:
    try:
        return importlib.import_module("pylsl")
    except (RuntimeError, OSError):
        library = borrowed_library()
        if library is None:
            raise
    for name in [name for name in sys.modules if name.startswith("pylsl")]:
        del sys.modules[name]
    os.environ["PYLSL_LIB"] = str(library)
    return importlib.import_module("pylsl")


def load_pylsl(network: bool = False) -> Any:
    """The pylsl module. liblsl reads its settings once, so the first call in a process decides `network`."""
    if not _configured:
        try:
            pylsl = _import()
            if users_settings() is None:
                pylsl.set_config_content(QUIET if network else LOCAL + QUIET)
        except NotImplementedError:
            raise NoLiblsl("liblsl is older than 1.17.7, which live commands need") from None
        except (RuntimeError, OSError, ImportError):
            raise NoLiblsl("live commands need liblsl, which could not be loaded") from None
        _configured.append(pylsl)
    return _configured[0]
