"""Names BrainFlow's boards, and checks what each needs before it is opened."""

import re
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edge.base.errors import InputError, require
from edge.sources.serial.ports import forbidden_port, serial_ports

ALIASES = {"playback": "playback-file", "muse2": "muse-2", "muses": "muse-s", "daisy": "cyton-daisy"}
SERIAL_BOARDS = re.compile(r"cyton(-daisy)?|ganglion|.*-bled|freeeeg\d+|ironbci.*|neuropawn.*")


@dataclass(frozen=True)
class Board:
    """`layout` is the id of the board whose rows it sends, which for a playback is the one that made the file."""

    name: str
    id: int
    layout: int
    settings: Mapping[str, Any]


def load_brainflow() -> Any:
    with warnings.catch_warnings(action="ignore"):
        import brainflow
    return brainflow


def board_ids() -> dict[str, int]:
    ids = load_brainflow().BoardIds
    return {
        board.name.removesuffix("_BOARD").lower().replace("_", "-"): board.value
        for board in ids
        if board.name != "NO_BOARD"
    }


def known_board(name: str) -> str:
    ids = board_ids()
    plain = re.sub(r"[\s_]+", "-", name.strip().lower()).removesuffix("-board")
    by_number = {str(number): known for known, number in ids.items()}
    if (plain := ALIASES.get(plain) or by_number.get(plain) or plain) in ids:
        return plain
    alike = [known for known in ids if plain in known]
    raise InputError(f"unknown board {name!r}; choose from {', '.join(sorted(alike or ids))}")


def _typed(options: Mapping[str, str]) -> dict[str, Any]:
    defaults = vars(load_brainflow().BrainFlowInputParams())
    settings = dict[str, Any](options)
    for key, value in options.items():
        require(key in defaults, f"unknown board option {key!r}; choose from {', '.join(defaults)}")
        if key == "master_board":
            settings[key] = board_ids()[known_board(value)]
        elif isinstance(defaults[key], int):
            require(re.fullmatch(r"[0-9]{1,9}", value), f"the board option {key} takes a whole number, not {value!r}")
            settings[key] = int(value)
    return settings


def find_board(name: str, port: str | None, options: Mapping[str, str]) -> Board:
    """Raises InputError, with the choices, for a wrong name, a missing port or a missing file."""
    known = known_board(name)
    settings = _typed({**options, **({"serial_port": port} if port else {})})
    port = settings.get("serial_port")
    if SERIAL_BOARDS.fullmatch(known) and not (port and (sys.platform == "win32" or Path(port).exists())):
        problem = f"there is no port {port}" if port else f"the board {known} needs its port, as --board-port PORT"
        ports = ", ".join(serial_ports())
        raise InputError(f"{problem}; {f'choose from {ports}' if ports else 'none is here, so plug its dongle in'}")
    if port and SERIAL_BOARDS.fullmatch(known) and (refusal := forbidden_port(port)):
        raise InputError(refusal)
    if known in ("playback-file", "streaming"):
        example = "as --board-option master_board=muse-2"
        require("master_board" in settings, f"the board {known} needs the board that made its data, {example}")
    if known == "playback-file":
        require("file" in settings, "the playback board needs a file that BrainFlow saved, as --board-option file=PATH")
        require(Path(settings["file"]).is_file(), f"{settings['file']}: no such file")
    number = board_ids()[known]
    return Board(known, number, settings.get("master_board", number), settings)
